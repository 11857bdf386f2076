"""What every report says of a calibration, or of the lack of one."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from waveatlas.report.results import Results
from waveatlas.report.text import columns, percent
from waveatlas.variables import Status

UNCALIBRATED = (
    "Not calibrated against buoys. Reanalyses miss the peaks of storms, so these levels are likely "
    "to be low: off Portugal, buoys' monthly maxima are 16 to 23% above ERA5's. Before designing "
    "on them, name buoys under `calibration` in the config."
)


def is_lacking(results: Results) -> bool:
    """Whether an atlas is of a model's wave heights, without buoys. Stations may be measured."""
    stations = results.config.get("waves", {}).get("stations")
    return (
        results.calibration is None and not stations and "wave height" in results.quantity.lower()
    )


def factor_sentence(calibration: xr.Dataset) -> str:
    """Of any result that holds the factor."""
    factor = calibration.calibration_factor
    count = factor.attrs["n_buoys"]
    lower, upper = calibration.calibration_factor_lower, calibration.calibration_factor_upper
    return (
        f"Calibrated against {count} buoy{'s' if count > 1 else ''}: raw levels × {factor:.3f} "
        f"({percent(factor.confidence)} interval {lower:.3f} to {upper:.3f}), for "
        f"{factor.duration_hours:.3g}-hour sea states."
    )


def spread_sentence(calibration: xr.Dataset) -> str:
    spread = f"{100 * float(calibration.spread):.2g}%"
    few = "One buoy" if calibration.sizes["buoy"] == 1 else "Two buoys"
    cannot = f"{few} cannot measure how the factor varies from place to place"
    return {
        "default": f"{cannot}, so its interval assumes a default spread of {spread}.",
        "two buoys": f"{cannot}, but these differ by more than the default spread, so its "
        f"interval assumes {spread}.",
        "measured": f"Its interval includes the spread between the buoys, of {spread}.",
    }[calibration.spread.attrs["source"]]


def height_sentence(calibration: xr.Dataset) -> str:
    exponent, p_value = float(calibration.height_exponent), float(calibration.height_p_value)
    verdict = "is rejected" if p_value < 0.05 else "is not rejected"
    return (
        f"One factor for all heights {verdict} (power-law exponent {exponent:.2f}, "
        f"p = {p_value:.2g})."
    )


def sentences(calibration: xr.Dataset) -> list[str]:
    return [say(calibration) for say in (factor_sentence, spread_sentence, height_sentence)]


def far_from_buoys(distance: xr.DataArray) -> tuple[str, xr.DataArray]:
    """A caution as a clause, and the places to which it applies."""
    limit = distance.attrs["warn_beyond_km"]
    clause = f"the nearest buoy is over {limit:g} km away, and the calibration may not hold"
    return clause, distance > limit


def far_note(results: Results) -> str:
    clause, far = far_from_buoys(results.atlas.buoy_distance)
    fitted = results.fits.status == Status.OK
    count, places = int((far & fitted).sum()), "stations" if results.is_stations else "cells"
    return f"At {count:,} of {int(fitted.sum()):,} {places} {clause}." if count else ""


def buoy_rows(calibration: xr.Dataset) -> list[list[str]]:
    """A heading, and for each buoy its factor and how the model's monthly maxima miss its own."""
    units = calibration.rms_error.attrs["units"]
    rows = [["Buoy", "Months", "Factor", "Raw bias", "Calibrated", "From the others"]]
    rows[0] += [f"RMS error ({units})", "Scatter index", "Correlation"]
    for index, name in enumerate(calibration.buoy.values.tolist()):
        buoy = calibration.isel(buoy=index)
        kinds = ("maxima", "calibrated_maxima", "predicted_maxima")
        raw, after, _ = compared = [buoy.sel(comparison=kind) for kind in kinds]
        biases = [float(one.relative_bias) for one in compared]
        rows.append(
            [
                name,
                str(int(buoy.n_months)),
                f"{buoy.buoy_factor:.3f} ± {buoy.buoy_factor_standard_error:.3f}",
                *("-" if np.isnan(bias) else f"{bias:+z.1%}" for bias in biases),
                f"{raw.rms_error:.2f} to {after.rms_error:.2f}",
                f"{after.scatter_index:.2f}",
                f"{raw.correlation:.2f}",
            ]
        )
    return rows


def lines(calibration: xr.Dataset) -> Iterator[str]:
    """The sentences and the table, for the terminal."""
    yield from sentences(calibration)
    yield from (f"  {line}" for line in columns(buoy_rows(calibration)))
