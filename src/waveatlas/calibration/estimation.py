"""From the pairs to the factor and the evidence for it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.calibration.cells import distance_to, in_space, positions
from waveatlas.calibration.doubts import doubts
from waveatlas.calibration.pairing import paired_maxima
from waveatlas.calibration.pass_factor import SYSTEMATIC_ERROR, PassFactor, pass_factor
from waveatlas.calibration.spread import AssumedSpread, assume_spread, signs_at_buoys
from waveatlas.calibration.statistics import (
    Pooled,
    agreement,
    height_test,
    pool,
)
from waveatlas.calibration.upper_maxima import BuoyFactors, Pair, as_storms_support
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.variables import FACTOR, VARIABLES, describe, provenance

COMPARISONS = ("all_times", "maxima", "calibrated_maxima", "predicted_maxima")

_PROBABILITIES = 1 - np.geomspace(0.95, 0.001, 40)  # of the passes' quantiles


def estimate_factor(
    pairs: xr.Dataset,
    *,
    spread: float | None = None,
    confidence: float = 0.95,
    signs: Sequence[str] = (),
) -> xr.Dataset:
    """The calibration that the result of `pair_buoys`, of `pair_passes` or of both gives.

    `signs` are further reasons to doubt that the factor is that of an open coast.
    """
    _check_confidence(confidence)
    assumed = assume_spread(spread, [*signs_at_buoys(pairs), *signs])
    buoys = _Buoys(pairs)
    passes = pass_factor(pairs) if "overpass" in pairs.dims else None
    hours = pairs["buoy_peak" if buoys.count else "pass_height"].attrs["duration_hours"]
    storms, satellites, at_buoys = buoys.factors.upper, None, np.ones(buoys.count)
    if passes:
        measured = buoys.shortening() * np.array([passes.estimate, passes.error])
        satellites = measured[0], np.hypot(measured[1], SYSTEMATIC_ERROR * measured[0])
        storms = np.column_stack([storms, measured])
        if passes.variation and buoys.count:
            points = in_space(pairs["buoy_lat"].values, pairs["buoy_lon"].values)
            at_buoys = np.exp(passes.variation.at(points)[0])

    # A buoy tells of the region's factor once the map's value at its place is taken out.
    factors, errors = buoys.factors.used / at_buoys
    pooled = pool(factors, errors, assumed.value, confidence, satellites)
    predicted = np.full(buoys.count, np.nan)
    for index, rest in enumerate(~np.eye(buoys.count, dtype=bool)):
        if rest.any() or satellites:
            others = pool(factors[rest], errors[rest], assumed.value, confidence, satellites)
            predicted[index] = others.estimate * at_buoys[index]

    attrs = {"confidence": confidence, "n_buoys": np.int32(buoys.count), "duration_hours": hours}
    if buoys.factors.is_rejected:
        attrs["basis"] = "upper maxima"
    if law := buoys.factors.doubt(assumed.value):
        attrs |= law._asdict()
    regional = as_storms_support(pooled, storms, buoys.factors.growth)
    if regional.estimate > 1.001 * pooled.estimate:
        attrs["raised_from"] = pooled.estimate

    parts = [_factor(regional, assumed)]
    if buoys.count:
        parts.append(buoys.evidence(regional.estimate * at_buoys, predicted))
    if passes:
        parts[0] = parts[0].assign(_mapped(regional, passes, pairs["sea"]))
        parts.append(_pass_evidence(pairs, passes))
        attrs["n_passes"] = np.int32(pairs.sizes["overpass"])
    modelled = pairs["model_value" if buoys.count else "pass_model"].attrs
    calibration = describe(xr.merge(parts, combine_attrs="override"), modelled["units"])
    attrs["data_units"] = modelled["units"]
    if quantity := modelled.get("quantity", "wave_height" if passes else ""):
        attrs["quantity"] = quantity
    calibration["calibration_factor"].attrs |= attrs
    for doubt in doubts(calibration):
        warn(doubt)
    return calibration.drop_attrs(deep=False).assign_attrs(provenance(pairs))


def known_factor(
    factor: float,
    *,
    duration_hours: float,
    spread: float | None = None,
    confidence: float = 0.95,
    signs: Sequence[str] = (),
) -> xr.Dataset:
    """The calibration of a factor found elsewhere, taken as that of one buoy without error."""
    _check_confidence(confidence)
    if not 0.5 <= factor <= 2:
        raise WaveAtlasError(
            f"the calibration factor is {factor:g}; give the ratio of the sea's extremes to the "
            "model's, from 0.5 to 2, such as 1.16"
        )
    assumed = assume_spread(spread, signs)
    pooled = pool(np.array([float(factor)]), np.zeros(1), assumed.value, confidence)
    calibration = describe(_factor(pooled, assumed))
    calibration["calibration_factor"].attrs |= {
        "confidence": confidence,
        "n_buoys": np.int32(0),
        "duration_hours": float(duration_hours),
    }
    for doubt in doubts(calibration):
        warn(doubt)
    return calibration


class _Buoys:
    """The paired monthly maxima of any number of buoys, and the factors that they give."""

    def __init__(self, pairs: xr.Dataset) -> None:
        self.pairs, self.count = pairs, pairs.sizes.get("buoy", 0)
        self.each = [pairs.isel(buoy=index) for index in range(self.count)]
        self.monthly = [paired_maxima(buoy) for buoy in self.each]
        self.maxima = [_shared(one.model_maximum, one.buoy_maximum) for one in self.monthly]
        self.factors = BuoyFactors.of(self.maxima)

    def shortening(self) -> float:
        """How much higher the sea states that were asked for are than those of the model's step."""
        if not self.count:
            return 1.0
        whole = [paired_maxima(buoy.assign(buoy_peak=buoy.buoy_value)) for buoy in self.each]
        ratios = [
            asked.buoy_maximum.mean() / over_step.buoy_maximum.mean()
            for asked, over_step in zip(self.monthly, whole, strict=True)
        ]
        return float(np.mean(ratios))

    def evidence(self, applied: np.ndarray, predicted: np.ndarray) -> xr.Dataset:
        """Each buoy's factors, and its agreement with the model under the `applied` ones."""
        exponent, p_value = height_test(self.maxima)
        exponents, p_values = np.transpose([height_test([pair]) for pair in self.maxima])
        measures = [
            [
                agreement(*_shared(buoy.model_value, buoy.buoy_value)),
                *(agreement(k * modelled, measured) for k in (1, *factors)),
            ]
            for buoy, (modelled, measured), *factors in zip(
                self.each, self.maxima, applied, predicted, strict=True
            )
        ]
        values = {
            "height_exponent": exponent,
            "height_p_value": p_value,
            "n_months": np.array([one.sizes["time"] for one in self.monthly], np.int32),
            "buoy_factor": self.factors.mean[0],
            "buoy_factor_standard_error": self.factors.mean[1],
            "buoy_upper_factor": self.factors.upper[0],
            "buoy_upper_factor_standard_error": self.factors.upper[1],
            "applied_factor": applied,
            "predicted_factor": predicted,
            "buoy_height_exponent": exponents,
            "buoy_height_p_value": p_values,
            **{name: [[one[name] for one in row] for row in measures] for name in measures[0][0]},
        }
        of_buoys = [name for name, one in self.pairs.variables.items() if one.dims == ("buoy",)]
        return (
            xr.concat(self.monthly, "buoy", join="outer")
            .assign({name: self.pairs.variables[name] for name in of_buoys})
            .assign(_on_their_dims(values))
            .assign_coords(comparison=list(COMPARISONS))
        )


def _check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise WaveAtlasError(f"confidence: is {confidence:g}; give a fraction such as 0.95.")


def _factor(pooled: Pooled, assumed: AssumedSpread) -> xr.Dataset:
    factor = xr.Dataset(dict(zip(FACTOR, pooled[:3], strict=True)))
    notes = {"source": pooled.spread_source, "assumed": assumed.kind}
    if assumed.reason:
        notes["reason"] = assumed.reason
    return factor.assign(spread=((), pooled.spread, notes))


def _mapped(regional: Pooled, passes: PassFactor, sea: xr.DataArray) -> dict[str, xr.DataArray]:
    """The factor and its bounds at each of the model's places, if it varies between them."""
    if passes.variation is None:
        return {}
    departure, variance = passes.variation.at(in_space(*positions(sea)))
    logs = np.log(regional[:3])
    below, above = np.hypot(abs(logs[1:] - logs[0])[:, None], regional.quantile * np.sqrt(variance))
    maps = np.exp(logs[0] + departure + [0 * below, -below, above])
    like = sea.drop_attrs(deep=False)
    return {
        name: like.copy(data=one.reshape(sea.shape)).where(like == 1)
        for name, one in zip(FACTOR, maps, strict=True)
    }


def _pass_evidence(pairs: xr.Dataset, passes: PassFactor) -> xr.Dataset:
    modelled, measured = (
        pairs[name].values.astype(float) for name in ("pass_model", "pass_height")
    )
    measures = agreement(modelled, measured)
    probabilities = _PROBABILITIES[(1 - _PROBABILITIES) * modelled.size >= 2]
    values = {
        "altimeter_factor": passes.estimate,
        "altimeter_factor_standard_error": passes.error,
        "altimeter_systematic_error": SYSTEMATIC_ERROR * passes.estimate,
        "altimeter_relative_bias": measures["relative_bias"],
        "altimeter_scatter_index": measures["scatter_index"],
        "altimeter_correlation": measures["correlation"],
        "map_gain": passes.gain,
        "map_length": passes.variation.length_km if passes.variation else np.nan,
        "model_quantile": np.quantile(modelled, probabilities),
        "altimeter_quantile": np.quantile(measured, probabilities),
        **{f"patch_{name}": column.to_numpy() for name, column in passes.patches.items()},
    }
    evidence = xr.Dataset(_on_their_dims(values), {"pass_probability": probabilities})
    evidence["patch_lat"].attrs["standard_name"] = "latitude"
    evidence["patch_lon"].attrs["standard_name"] = "longitude"
    nearest = distance_to(pairs["sea"], pairs["pass_lat"].values, pairs["pass_lon"].values)
    return evidence.assign(pass_distance=nearest)


def _on_their_dims(values: dict[str, Any]) -> dict[str, Any]:
    return {name: (VARIABLES[name].dims, value) for name, value in values.items()}


def _shared(model: xr.DataArray, buoy: xr.DataArray) -> Pair:
    known = model.notnull().values
    return model.values[known].astype(float), buoy.values[known].astype(float)
