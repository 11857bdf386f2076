"""From the pairs to the regional factor and the evidence for it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from waveatlas.calibration.pairing import paired_maxima
from waveatlas.calibration.statistics import agreement, height_test, pool, ratio_of_means
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.variables import VARIABLES, describe, provenance

DEFAULT_SPREAD = 0.05
COMPARISONS = ("all_times", "maxima", "calibrated_maxima", "predicted_maxima")

_SIGNIFICANCE = 0.05
_WILD_MONTH = 1.75  # times the buoy's factor


def estimate_factor(
    pairs: xr.Dataset, *, spread: float = DEFAULT_SPREAD, confidence: float = 0.95
) -> xr.Dataset:
    """The calibration that the result of `pair_buoys` gives."""
    if not 0 < confidence < 1:
        raise WaveAtlasError(f"confidence: is {confidence:g}; give a fraction such as 0.95.")
    if not 0 <= spread <= 0.5:
        raise WaveAtlasError(f"spread: is {spread:g}; give a fraction from 0 to 0.5, such as 0.05.")
    buoys = [pairs.isel(buoy=index) for index in range(pairs.sizes["buoy"])]
    monthly = [paired_maxima(buoy) for buoy in buoys]
    maxima = [_shared(one.model_maximum, one.buoy_maximum) for one in monthly]
    factors, errors = np.transpose([ratio_of_means(*pair) for pair in maxima])
    regional = pool(factors, errors, spread, confidence)
    predicted = np.full(factors.size, np.nan)
    if factors.size > 1:
        for index, others in enumerate(~np.eye(factors.size, dtype=bool)):
            predicted[index] = pool(factors[others], errors[others], spread, confidence).estimate

    exponent, p_value = height_test(maxima)
    exponents, p_values = np.transpose([height_test([pair]) for pair in maxima])
    measures = [
        [
            agreement(*_shared(buoy.model_value, buoy.buoy_value)),
            *(agreement(k * modelled, measured) for k in (1, regional.estimate, from_others)),
        ]
        for buoy, (modelled, measured), from_others in zip(buoys, maxima, predicted, strict=True)
    ]
    values = {
        "calibration_factor": regional.estimate,
        "calibration_factor_lower": regional.lower,
        "calibration_factor_upper": regional.upper,
        "spread": regional.spread,
        "height_exponent": exponent,
        "height_p_value": p_value,
        "n_months": np.array([one.sizes["time"] for one in monthly], np.int32),
        "buoy_factor": factors,
        "buoy_factor_standard_error": errors,
        "predicted_factor": predicted,
        "buoy_height_exponent": exponents,
        "buoy_height_p_value": p_values,
        **{name: [[one[name] for one in row] for row in measures] for name in measures[0][0]},
    }
    calibration = (
        xr.concat(monthly, "buoy", join="outer")
        .assign(pairs.drop_dims("time").variables)
        .assign({name: (VARIABLES[name].dims, value) for name, value in values.items()})
        .assign_coords(comparison=list(COMPARISONS))
    )
    calibration = describe(calibration, pairs.model_value.attrs["units"])
    calibration["spread"].attrs["source"] = regional.spread_source
    calibration["calibration_factor"].attrs |= {
        "confidence": confidence,
        "n_buoys": np.int32(factors.size),
        "duration_hours": pairs.buoy_peak.attrs["duration_hours"],
    }
    for doubt in doubts(calibration):
        warn(doubt)
    return calibration.drop_attrs(deep=False).assign_attrs(provenance(pairs))


def doubts(calibration: xr.Dataset) -> Iterator[str]:
    """What the paired maxima say against the factor."""
    exponent, p_value = float(calibration.height_exponent), float(calibration.height_p_value)
    if p_value < _SIGNIFICANCE:
        trend, side = ("grows", "low") if exponent > 1 else ("falls", "high")
        yield (
            f"One factor does not suit all heights: the buoys' excess over the model {trend} with "
            f"height (exponent {exponent:.2f}, p = {p_value:.2g}), so the calibrated levels of "
            f"long return periods may be too {side}."
        )
    for index, name in enumerate(calibration.buoy.values.tolist()):
        buoy = calibration.isel(buoy=index)
        ratio = buoy.buoy_maximum / buoy.model_maximum
        if ratio.max() > _WILD_MONTH * buoy.buoy_factor:
            month = ratio.idxmax().values.astype("datetime64[M]")
            yield (
                f"Buoy {name!r}: its maximum of {month} is {ratio.max():.1f} times the model's, "
                "and was kept as it is no lone spike. If the sensor failed, remove those values."
            )


def _shared(model: xr.DataArray, buoy: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    known = model.notnull().values
    return model.values[known].astype(float), buoy.values[known].astype(float)
