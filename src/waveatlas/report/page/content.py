"""Everything that the page's scripts draw, as one JSON object."""

from typing import Any

import numpy as np
import xarray as xr

from waveatlas.extremes.gridded.fits_dataset import terms_of
from waveatlas.report.coastlines import MapExtent, land_rings
from waveatlas.report.figures import geography, scales, wording
from waveatlas.report.figures.panels import covers_land
from waveatlas.report.page.array_packing import pack
from waveatlas.report.page.design_rows import design_content
from waveatlas.report.page.layers import describe_scale, map_layers
from waveatlas.report.page.place_cautions import cautions
from waveatlas.report.page.places import PagePlaces
from waveatlas.report.page.plain_summary import describe_weather
from waveatlas.report.results import Results
from waveatlas.report.tables import term_units
from waveatlas.report.text import sentence_case
from waveatlas.sampling.calendars import MONTH_NAMES
from waveatlas.variables import OUTCOMES, VARIABLES, Status

_PRESSURE_POINTS = 48  # along a side: more would not show in so small a map
_TREND_DECIMALS = 7  # a trend is per year, or per year squared


def page_content(results: Results, places: PagePlaces) -> dict[str, Any]:
    terms, model = terms_of(results.fits), results.fits.coefficient.attrs
    region = geography.extent(places.values if places.sea is None else places.sea)
    return {
        "name": results.name,
        "quantity": results.quantity,
        "cell": results.cell,
        "coversLand": covers_land(results),
        "units": results.units,
        "provenance": results.provenance,
        "confidence": results.confidence,
        "significanceLevel": float(results.atlas.significant.attrs["level"]),
        "periods": results.return_periods,
        "mainPeriod": results.return_periods.index(wording.main_period(results)),
        "months": MONTH_NAMES,
        "statuses": [
            {
                "name": status.name.lower(),
                "label": sentence_case(OUTCOMES[status].label),
                "colour": OUTCOMES[status].colour,
            }
            for status in Status
        ],
        "cautions": [
            {"clause": clause, **pack(where, 0)}
            for clause, where in cautions(places.values).items()
        ],
        "model": {
            "terms": terms.names,
            "termUnits": list(term_units(terms, results.units).values()),
            "scaleLink": terms.scale_link,
            "how": "fitted by shrinkage"
            if results.shrinks
            else f"chosen by {model['criterion'].upper()}",
            "trendNote": wording.trend_note(results),
        },
        "places": {
            "cellCount": places.cell_count,
            "names": places.names,
            "lat": pack(places.values.lat, 4),
            "lon": pack(region.west + (places.values.lon - region.west) % 360, 4),
        },
        "variables": {
            name: _variable(variable, has_trend=bool(terms.trend))
            for name, variable in places.values.data_vars.items()
        },
        "design": design_content(results, places.names),
        "layers": map_layers(places.values, len(results.return_periods)),
        "map": _backdrop(geography.well_proportioned(region), detail=1500),
        "grid": None if places.sea is None else _grid(places.sea),
        "weather": _weather(results, region),
    }


def _variable(variable: xr.DataArray, *, has_trend: bool) -> dict[str, Any]:
    """Packed with the places last. A lattice's rows and columns count as one dimension."""
    declared = VARIABLES[str(variable.name)]
    decimals = declared.decimals or 0
    if decimals and has_trend and "term" in variable.dims:
        decimals = _TREND_DECIMALS
    dims = ["weather_type" if dim == "row" else dim for dim in variable.dims if dim != "col"]
    return {
        "dims": dims[:-1],
        "units": variable.attrs.get("units", ""),
        **{key: getattr(declared, key) for key in ("label", "signed", "percent", "diagnostic")},
        **pack(variable, decimals),
    }


def _backdrop(box: MapExtent, detail: int) -> dict[str, Any]:
    decimals = max(2, int(np.log10(detail / (box.east - box.west))) + 2)
    return {
        "box": {side: float(degrees) for side, degrees in box._asdict().items()},
        "aspect": geography.aspect(box),
        "land": [ring.T.round(decimals).tolist() for ring in land_rings(box, detail)],
    }


def _grid(sea: xr.DataArray) -> dict[str, Any]:
    lon, lat = geography.cell_edges(sea)
    return {"lonEdges": lon.tolist(), "latEdges": lat.tolist(), "sea": pack(sea, 0)}


def _weather(results: Results, region: MapExtent) -> dict[str, Any]:
    types = results.weather_types
    stride = -(-max(types.sizes["lat"], types.sizes["lon"]) // _PRESSURE_POINTS)
    thinned = {"lat": slice(None, None, stride), "lon": slice(None, None, stride)}
    fields = types[["pressure_mean", "pressure_anomaly"]].isel(thinned)
    fields = fields.transpose("row", "col", "lat", "lon")
    box = geography.centres_extent(fields)
    frequency = scales.of("probability", np.append(100 * types.probability, 0), steps=8)
    return {
        "rows": results.lattice[0],
        "columns": results.lattice[1],
        "descriptions": describe_weather(types),
        "monthCount": types.month_count.values.ravel().tolist(),
        "percent": pack(100 * types.probability, 1),
        "seasons": types.season.values.tolist(),
        "seasonalPercent": pack(100 * types.seasonal_probability.transpose(..., "season"), 1),
        "frequencyScale": describe_scale(frequency),
        "lon": fields.lon.values.tolist(),
        "lat": fields.lat.values.tolist(),
        "mean": pack(fields.pressure_mean, 1),
        "anomaly": pack(fields.pressure_anomaly, 1),
        "scale": describe_scale(scales.of("pressure_anomaly", fields.pressure_anomaly.values)),
        "map": _backdrop(box, detail=300),
        "waveRegion": [float(side) for side in geography.beside(region, box)],
    }
