"""A calibration as tables, for an atlas and a study alike."""

import numpy as np
import pandas as pd
import xarray as xr

_BY_BUOY = {
    "buoy_factor": "factor",
    "buoy_factor_standard_error": "standard_error",
    "predicted_factor": "predicted_factor",
    "buoy_height_exponent": "height_exponent",
    "buoy_height_p_value": "height_p_value",
    "n_months": "n_months",
    "n_spikes": "n_spikes",
    "buoy_lat": "lat",
    "buoy_lon": "lon",
    "cell_lat": "cell_lat",
    "cell_lon": "cell_lon",
    "cell_distance": "cell_distance_km",
    "buoy_upper_factor": "upper_factor",
    "buoy_upper_factor_standard_error": "upper_standard_error",
    "applied_factor": "applied_factor",
}
_OF_PASSES = {
    "altimeter_factor": "factor",
    "altimeter_factor_standard_error": "standard_error",
    "altimeter_systematic_error": "systematic_error",
    "altimeter_relative_bias": "relative_bias",
    "altimeter_scatter_index": "scatter_index",
    "altimeter_correlation": "correlation",
    "map_gain": "map_gain",
    "map_length": "map_length_km",
}
_BY_PATCH = {
    "patch_lat": "lat",
    "patch_lon": "lon",
    "patch_passes": "n_passes",
    "patch_factor": "factor",
    "patch_error": "standard_error",
}
_MAXIMA = ["model_maximum", "buoy_maximum"]
_STATISTICS = ["bias", "relative_bias", "rms_error", "scatter_index", "correlation"]


def regional_values(calibration: xr.Dataset) -> dict[str, float | str]:
    """The factor and how it was found. A map of factors is given by its mean over the places."""
    factor, spread = calibration.calibration_factor, calibration.spread
    return {
        "factor": float(factor.mean()),
        "lower": float(calibration.calibration_factor_lower.mean()),
        "upper": float(calibration.calibration_factor_upper.mean()),
        "confidence": float(factor.attrs["confidence"]),
        "duration_hours": float(factor.attrs["duration_hours"]),
        "spread": float(spread),
        "spread_source": spread.attrs["source"],
        "spread_assumed": spread.attrs.get("assumed", "given"),
        "basis": basis(calibration),
        "height_exponent": float(calibration.get("height_exponent", np.nan)),
        "height_p_value": float(calibration.get("height_p_value", np.nan)),
    }


def basis(calibration: xr.Dataset) -> str:
    attrs = calibration.calibration_factor.attrs
    parts = [attrs.get("basis", "monthly maxima")] if attrs["n_buoys"] else []
    parts += ["satellite passes"] if "n_passes" in attrs else []
    return " and ".join(parts) or "given"


def calibration_tables(calibration: xr.Dataset) -> dict[str, pd.DataFrame]:
    def rows(columns: dict[str, str], *dims: str) -> pd.DataFrame:
        held = [name for name in columns if name in calibration]  # earlier releases lack some
        chosen = calibration[held].reset_coords(drop=True)
        return chosen.to_dataframe(dims).reset_index().rename(columns=columns)

    tables = {"calibration_factor": pd.DataFrame([regional_values(calibration)])}
    if "buoy" in calibration.dims:
        units = calibration.bias.attrs["units"]
        statistics = rows({name: name for name in _STATISTICS}, "buoy", "comparison")
        maxima = rows({name: name for name in _MAXIMA}, "buoy", "time").dropna()
        tables["calibration_buoys"] = rows(_BY_BUOY, "buoy")
        tables["calibration_statistics"] = statistics.dropna(subset="bias").assign(units=units)
        tables["calibration_maxima"] = maxima.rename(columns={"time": "month"}).assign(units=units)
    if "altimeter_factor" in calibration:
        whole = {"n_passes": calibration.calibration_factor.attrs["n_passes"]}
        whole |= {column: float(calibration[name]) for name, column in _OF_PASSES.items()}
        tables["calibration_altimeter"] = pd.DataFrame([whole])
        tables["calibration_patches"] = rows(_BY_PATCH, "patch")
    return tables
