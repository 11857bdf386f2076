"""What every report says of a calibration, or of the lack of one."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from waveatlas.calibration.evidence_tables import basis
from waveatlas.calibration.pass_factor import TOP_SHARE
from waveatlas.calibration.spread import SHELTERED
from waveatlas.calibration.statistics import SIGNIFICANCE
from waveatlas.errors import listing
from waveatlas.report.results import Results
from waveatlas.report.text import columns, percent
from waveatlas.variables import Status


def uncalibrated(remedy: str) -> str:
    return (
        "Not calibrated against buoys or satellites. Reanalyses miss the peaks of storms, so these "
        "levels are likely to be low: off Portugal, buoys' monthly maxima are 16 to 23% above "
        f"ERA5's. Before designing on them, {remedy}."
    )


UNCALIBRATED = uncalibrated("name `buoys` or an `altimeter` under `calibration` in the config")


def is_lacking(results: Results) -> bool:
    """Whether an atlas is of a model's wave heights, without buoys. Stations may be measured."""
    stations = results.config.get("waves", {}).get("stations")
    return (
        results.calibration is None and not stations and "wave height" in results.quantity.lower()
    )


def factor_sentence(calibration: xr.Dataset) -> str:
    """Of any result that holds the factor."""
    factor = calibration.calibration_factor
    count, hours = factor.attrs["n_buoys"], factor.attrs["duration_hours"]
    sources = [f"{count} buoy{'s' if count > 1 else ''}"] if count else []
    if "n_passes" in factor.attrs:
        sources.append(f"{factor.attrs['n_passes']:,} satellite passes")
    how = f"against {' and '.join(sources)}" if sources else "by a given factor"
    lower, upper = calibration.calibration_factor_lower, calibration.calibration_factor_upper
    interval = f"{percent(factor.confidence)} interval"
    if factor.ndim:
        reach = float((upper / factor).mean()) - 1
        size = f"{factor.min():.3f} to {factor.max():.3f}, by place ({interval} about ±{reach:.0%})"
    else:
        size = f"{factor:.3f} ({interval} {lower:.3f} to {upper:.3f})"
    states = f", for {hours:.3g}-hour sea states" if np.isfinite(hours) else ""
    return f"Calibrated {how}: raw levels × {size}{states}."


def spread_sentence(calibration: xr.Dataset) -> str:
    attrs, spread = calibration.spread.attrs, f"{100 * float(calibration.spread):.2g}%"
    if attrs["source"] == "measured":
        return f"Its interval includes the spread between the buoys, of {spread}."
    if attrs["source"] == "two buoys":
        return (
            "Two buoys cannot measure how the factor varies from place to place, but these differ "
            f"by more than the default spread, so its interval assumes {spread}."
        )
    assumed = {
        "open coast": f"a default spread of {spread}, that of an open coast",
        "sheltered": f"a spread of {spread}, that of shallow or sheltered water",
        "given": f"the spread of {spread} that was given",
    }.get(attrs.get("assumed"), f"a default spread of {spread}")
    if not (count := calibration.sizes.get("buoy", 0)):
        return f"For the factor's change from place to place, its interval assumes {assumed}."
    return (
        f"{'One buoy' if count == 1 else 'Two buoys'} cannot measure how the factor varies from "
        f"place to place, so its interval assumes {assumed}."
    )


def height_sentence(calibration: xr.Dataset) -> str:
    exponent, p_value = float(calibration.height_exponent), float(calibration.height_p_value)
    verdict = "is rejected" if p_value < SIGNIFICANCE else "is not rejected"
    sentence = (
        f"One factor for all heights {verdict} (power-law exponent {exponent:.2f}, "
        f"p = {p_value:.2g})."
    )
    if "upper maxima" in basis(calibration):
        sentence += (
            " So the factor is that of the top tenth of the maxima, and the levels' intervals "
            "also allow for the power law."
        )
    return sentence


def pass_sentences(calibration: xr.Dataset) -> Iterator[str]:
    yield (
        f"The top {TOP_SHARE:.0%} of the passes give {calibration.altimeter_factor:.3f}, with a "
        f"sampling error of {calibration.altimeter_factor_standard_error:.3f} and a systematic one "
        f"of {calibration.altimeter_systematic_error:.3f}. Over all passes the model's bias is "
        f"{float(calibration.altimeter_relative_bias):+z.1%}, and its correlation "
        f"{calibration.altimeter_correlation:.2f}."
    )
    if np.isfinite(calibration.map_length):
        yield (
            "The factor varies over the region: in held-out years, a smooth map removes "
            f"{float(calibration.map_gain):.0%} of one factor's squared error."
        )
    elif np.isfinite(calibration.map_gain):
        yield "A factor that varies over the region predicts held-out years no better than one."
    yield (
        "ERA5 and WAVERYS assimilate many of these passes, which flatters the agreement: between "
        "passes, a reanalysis may miss storms by more."
    )


def sentences(calibration: xr.Dataset) -> list[str]:
    said = [factor_sentence(calibration), spread_sentence(calibration)]
    if "buoy" in calibration.dims:
        said.append(height_sentence(calibration))
    if "raised_from" in (attrs := calibration.calibration_factor.attrs):
        said.append(
            f"It is raised from {attrs['raised_from']:.3f}, which the storms do not support."
        )
    if "altimeter_factor" in calibration:
        said += pass_sentences(calibration)
    return said


def place_doubts(places: xr.Dataset) -> dict[str, xr.DataArray]:
    """Cautions as clauses, and the places to which each applies."""
    doubts = {}
    if "buoy_distance" in places:
        distance = places.buoy_distance
        limit = distance.attrs["warn_beyond_km"]
        nearest = f"the nearest {distance.attrs.get('nearest', 'buoy')}"
        clause = f"{nearest} is over {limit:g} km away, and the calibration may not hold"
        doubts[clause] = distance > limit
    if "sheltered" in places:
        clause = (
            f"the sea is inshore or enclosed by land, where the factor varies by about "
            f"{SHELTERED:.0%}, which is more than the interval allows for"
        )
        doubts[clause] = places.sheltered == 1
    return doubts


def place_notes(results: Results) -> list[str]:
    """How many cells each caution applies to, and which named sites."""
    fitted = results.fits.status == Status.OK
    places = "stations" if results.is_stations else "cells"
    notes = [
        f"At {count:,} of {int(fitted.sum()):,} {places} {clause}."
        for clause, where in place_doubts(results.atlas).items()
        if (count := int((where & fitted).sum()))
    ]
    if results.sites is not None and not results.is_stations:
        for clause, where in place_doubts(results.sites).items():
            if names := results.sites.site.values[where.values].tolist():
                notes.append(f"At {listing(names, most=10)} {clause}.")
    return notes


def buoy_rows(calibration: xr.Dataset) -> list[list[str]]:
    """A heading, and for each buoy its factor and how the model's monthly maxima miss its own."""
    if "buoy" not in calibration.dims:
        return []
    units = calibration.rms_error.attrs["units"]
    rows = [["Buoy", "Months", "Factor", "Raw bias", "Calibrated", "From the others"]]
    rows[0] += [f"RMS error ({units})", "Scatter index", "Correlation"]
    own = used_factors(calibration)
    if own != "buoy_factor":
        rows[0][2] = "Upper factor"
    for index, name in enumerate(calibration.buoy.values.tolist()):
        buoy = calibration.isel(buoy=index)
        kinds = ("maxima", "calibrated_maxima", "predicted_maxima")
        raw, after, _ = compared = [buoy.sel(comparison=kind) for kind in kinds]
        biases = [float(one.relative_bias) for one in compared]
        rows.append(
            [
                name,
                str(int(buoy.n_months)),
                f"{buoy[own]:.3f} ± {buoy[own + '_standard_error']:.3f}",
                *("-" if np.isnan(bias) else f"{bias:+z.1%}" for bias in biases),
                f"{raw.rms_error:.2f} to {after.rms_error:.2f}",
                f"{after.scatter_index:.2f}",
                f"{raw.correlation:.2f}",
            ]
        )
    return rows


def used_factors(calibration: xr.Dataset) -> str:
    """The name of the buoys' own factors that were pooled."""
    return "buoy_upper_factor" if "upper maxima" in basis(calibration) else "buoy_factor"


def lines(calibration: xr.Dataset) -> Iterator[str]:
    """The sentences and the table, for the terminal."""
    yield from sentences(calibration)
    if rows := buoy_rows(calibration):
        yield from (f"  {line}" for line in columns(rows))
