"""`make_atlas`: the stages of a run, one after another and in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
import yaml

from waveatlas import __version__
from waveatlas.atlas.assess import assess_fits
from waveatlas.atlas.build import build_atlas
from waveatlas.atlas.site_cells import FARTHEST_KM, as_own_sites, select_sites, snap_sites
from waveatlas.atlas.summaries import regional_anomaly, site_series
from waveatlas.calibration.calibrate import calibrate, check_quantity
from waveatlas.calibration.cells import FAR_KM
from waveatlas.circulation.patterns import find_patterns
from waveatlas.circulation.weather_types import find_weather_types
from waveatlas.config.data import MIN_COVERAGE
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.gridded.gev_and_pot import fit_gev, fit_pot
from waveatlas.extremes.gridded.return_levels import check_periods
from waveatlas.extremes.specification import Method, ModelName
from waveatlas.extremes.terms import check_choice
from waveatlas.finished.atlas_object import Atlas
from waveatlas.pipeline.publishing.calibrated_levels import with_calibration
from waveatlas.pipeline.result_paths import RESULTS
from waveatlas.report.results import Results
from waveatlas.sampling.cyclone_labels import label_cyclones
from waveatlas.sampling.maxima import daily_maxima, monthly_maxima
from waveatlas.sampling.user_arrays import Data, as_pressure, as_series
from waveatlas.variables import Status, provenance


def make_atlas(
    waves: Data,
    pressure: Data,
    *,
    name: str = "atlas",
    sites: Mapping[str, Mapping[str, float]] | None = None,
    return_periods: Sequence[float] = (50,),
    confidence: float = 0.95,
    model: ModelName = "gev",
    method: Method = "shrinkage",
    modes: int = 10,
    rows: int = 8,
    columns: int = 8,
    folds: int = 5,
    calibrate_with: Data | Mapping[str, Data] | None = None,
    cyclones: xr.Dataset | None = None,
) -> Atlas:
    """Make an atlas in memory, by shrinkage and on the batch lattice, as the manual recommends.

    Its numbers are those of `waveatlas run` with the same choices. For a large grid, the design
    studies or any other option, use that, or call the stages one by one.

    Parameters
    ----------
    waves
        On `time`, `lat` and `lon`, as from `open_waves`; or on `time` and `site`; or one record.
        Stations and a record need coordinates `lat` and `lon`.
    pressure
        Monthly sea level pressure, as from `read_pressure`.
    name, sites
        The title; and places of a grid by name, such as `{"lisbon": {"lat": 38, "lon": -10.5}}`.
    return_periods, confidence
        In years; and that of every interval.
    model, method
        "gev" or "pot"; and as in `fit_gev`.
    modes, rows, columns
        The number of pressure patterns, and the size of the lattice.
    folds
        Of the cross-validation, or 0 for none.
    calibrate_with
        The `buoys` of `calibrate`, or its result.
    cyclones
        Tracks from `read_tracks`, to fit cyclones as a second kind of storm.

    Examples
    --------
    >>> import waveatlas
    >>> waves = waveatlas.sample_data("waves").sel(lat=slice(38, 40), lon=slice(-12, -10))
    >>> atlas = waveatlas.make_atlas(waves, waveatlas.sample_data("pressure"), rows=3, columns=3)
    >>> atlas.atlas.anomaly.dims
    ('return_period', 'row', 'col', 'lat', 'lon')
    """
    check_choice("model", model, ("gev", "pot"))
    check_choice("method", method, tuple(MIN_COVERAGE))
    if cyclones is not None and model != "gev":
        raise WaveAtlasError("cyclones are fitted only to monthly maxima; use the model 'gev'")
    periods = sorted(set(check_periods(return_periods).tolist()))
    levels: dict[str, Any] = {"return_periods": periods, "confidence": confidence}
    field, means = _located(as_series(waves, "waves"), name), as_pressure(pressure).compute()
    if sites and "site" in field.dims:
        raise WaveAtlasError("every station is already a site; leave `sites` out")

    patterns = find_patterns(means, modes=modes)
    types = find_weather_types(patterns, means, rows=rows, columns=columns, method="batch")
    pcs = patterns["pc"].assign_attrs(provenance(patterns))
    daily = daily_maxima(field).compute()
    maxima = monthly_maxima(daily, min_coverage=MIN_COVERAGE[method])
    if model == "pot":
        sample: Data = daily["maximum"]
        fits = fit_pot(sample, pcs, method=method)
    else:
        labels = None if cyclones is None else label_cyclones(maxima, cyclones)
        sample = maxima if method == "shrinkage" else maxima["maximum"]
        fits = fit_gev(sample, pcs, method=method, cyclone=labels)
    checks = assess_fits(sample, maxima["maximum"], pcs, fits, folds=folds)
    atlas = build_atlas(fits, checks, patterns, types, **levels)

    parts = {"patterns": patterns, "weather_types": types, "maxima": maxima, "fits": fits}
    parts["pressure"] = means.to_dataset(name="pressure").assign_attrs(provenance(means))
    parts["atlas"] = atlas.assign(regional_anomaly(atlas["anomaly"]))
    if sites or "site" in field.dims:
        parts["sites"] = _at_sites(sites, atlas, fits, maxima, daily, pcs)
    if calibrate_with is not None:
        parts["calibration"] = found = _calibration(field, calibrate_with, confidence)
        parts |= {key: with_calibration(parts[key], found) for key in {"atlas", "sites"} & {*parts}}

    config = {"name": name, "model": model, "fit": {"method": method}} | levels
    about = {"config": yaml.safe_dump(config), "history": f"waveatlas {__version__} make_atlas"}
    titled = {
        key: part.assign_attrs(about, title=f"{name}: {RESULTS[f'{key}.nc']}")
        for key, part in parts.items()
    }
    return Atlas(Results(**titled))


def _located(field: xr.DataArray, name: str) -> xr.DataArray:
    """As a grid or as stations, which is all that a map can show."""
    if not {"lat", "lon"} <= set(field.coords):
        raise WaveAtlasError(
            "the waves do not say where they are; give coordinates `lat` and `lon`"
        )
    if field.dims == ("time",):
        position = {axis: ("site", [field[axis].item()]) for axis in ("lat", "lon")}
        return field.expand_dims(site=[name], axis=1).assign_coords(position)
    if set(field.dims) == {"time", "site"}:
        return field.transpose("time", "site")
    if set(field.dims) - {"time", "lat", "lon"}:
        raise WaveAtlasError(
            f"the waves run along {', '.join(map(str, field.dims))}; give them on time, lat and "
            "lon, or on time and site"
        )
    lacking = [axis for axis in ("lat", "lon") if axis not in field.dims]
    grid = field.expand_dims(lacking).transpose("time", "lat", "lon")
    unwrapped = grid["lon"].copy(data=np.unwrap(grid["lon"].values, period=360))
    return grid.assign_coords(lon=unwrapped).sortby(["lat", "lon"])


def _at_sites(
    sites: Mapping[str, Mapping[str, float]] | None,
    atlas: xr.Dataset,
    fits: xr.Dataset,
    maxima: xr.Dataset,
    daily: xr.Dataset,
    pcs: xr.DataArray,
) -> xr.Dataset:
    """Laid out as sites.nc. Without named `sites`, those are the stations."""
    names = {"maximum": "daily_maximum", "coverage": "daily_coverage"}
    parts = [atlas, fits, maxima]
    if daily.sizes["time"] > maxima.sizes["time"]:
        parts.append(daily[list(names)].rename(names | {"time": "day"}))
    if sites:
        snapped = snap_sites(fits["status"] != Status.LAND, sites, max_distance_km=FARTHEST_KM)
        parts = [select_sites(part, snapped) for part in parts]
    else:
        parts = list(map(as_own_sites, parts))
    series = site_series(parts[1], pcs, atlas["return_period"])
    return xr.merge([*parts, series], compat="override", join="exact")


def _calibration(
    field: xr.DataArray, given: Data | Mapping[str, Data], confidence: float
) -> xr.Dataset:
    is_finished = isinstance(given, xr.Dataset) and "calibration_factor" in given
    found = given if is_finished else calibrate(field, given, confidence=confidence)
    assert isinstance(found, xr.Dataset)
    check_quantity(found, field, "the waves")
    if found["calibration_factor"].attrs["confidence"] != confidence:
        raise WaveAtlasError(
            f"confidence is {confidence:g}, unlike the calibration's; make them agree"
        )
    return found.assign_attrs({"warn_beyond_km": FAR_KM} | found.attrs)
