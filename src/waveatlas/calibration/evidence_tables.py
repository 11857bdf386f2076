"""A calibration as tables, for an atlas and a study alike."""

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
}
_STATISTICS = ["bias", "relative_bias", "rms_error", "scatter_index", "correlation"]


def regional_values(calibration: xr.Dataset) -> dict[str, float | str]:
    factor = calibration.calibration_factor
    return {
        "factor": float(factor),
        "lower": float(calibration.calibration_factor_lower),
        "upper": float(calibration.calibration_factor_upper),
        "confidence": float(factor.attrs["confidence"]),
        "duration_hours": float(factor.attrs["duration_hours"]),
        "spread": float(calibration.spread),
        "spread_source": calibration.spread.attrs["source"],
        "height_exponent": float(calibration.height_exponent),
        "height_p_value": float(calibration.height_p_value),
    }


def calibration_tables(calibration: xr.Dataset) -> dict[str, pd.DataFrame]:
    def rows(names: list[str], *dims: str) -> pd.DataFrame:
        return calibration[names].to_dataframe(["buoy", *dims]).reset_index()

    units = calibration.bias.attrs["units"]
    statistics = rows(_STATISTICS, "comparison").dropna(subset="bias")
    maxima = rows(["model_maximum", "buoy_maximum"], "time").dropna()
    return {
        "calibration_factor": pd.DataFrame([regional_values(calibration)]),
        "calibration_buoys": rows(list(_BY_BUOY)).rename(columns=_BY_BUOY),
        "calibration_statistics": statistics.assign(units=units),
        "calibration_maxima": maxima.rename(columns={"time": "month"}).assign(units=units),
    }
