"""A one-line caption for each figure and table."""

import re

CAPTIONS = {
    "overview": "The atlas at a glance: the annual return level, its anomaly under each weather "
    "type, and the two types that raise and lower extremes most.",
    "domain": "The pressure grid with its mean sea level pressure, the region and the sites.",
    "eofs": "Pressure anomaly for one standard deviation of each principal component.",
    "indices": "Correlation of each principal component with the climate indices.",
    "weather_types": "The lattice of weather types: mean pressure and its anomaly in each.",
    "weather_type_probability": "How often each weather type occurs, in all months and by season.",
    "lattice_stability": "How far the lattice and its anomalies differ between trainings.",
    "annual_return_level": "The level exceeded once in the return period, and the width of its "
    "confidence interval.",
    "monthly_return_level": "The level exceeded once in as many Januaries, Februaries and so on.",
    "calibration": "The map of factors, or else the distance to the nearest buoy or pass; and "
    "the factors of the buoys and satellites beside the regional one.",
    "calibration_passes": "Quantiles of the satellite passes and of the model, and their ratio.",
    "calibration_pairs": "Paired monthly maxima of each buoy and the model, before and after "
    "calibration: scatter, quantiles, and their ratio by height.",
    "anomaly_maps": "Mean anomaly of the monthly return level under each weather type, dotted "
    "where the calibrated test finds an effect of circulation.",
    "status": "Outcome of the fit at each location, the size of its sample and its mean shape.",
    "skill": "Cross-validated skill of the full model over the seasonal-only one.",
    "fit_quality": "Goodness of fit, serial dependence and exceedances of the 10-year level.",
    "site_series": "Daily and monthly maxima at each site.",
    "site_seasons": "The seasonal model at each site, and the anomaly of its monthly return level "
    "through time.",
    "site_lattices": "Mean anomaly of the monthly return level at each site under each weather "
    "type, dotted where the calibrated test finds an effect of circulation.",
    "storm_kinds": "The annual return level of the ordinary storms, of the cyclones, and of both.",
    "cyclones": "How many monthly maxima were a cyclone's, and where cyclones govern the level.",
    "largest_unexplained": "Where the largest value is beyond the model, as from a second kind of "
    "storm.",
    "edition_levels": "Change in the annual return level since the previous edition, beside the "
    "width of its interval, with the places that have a new record.",
    "edition_weather_types": "Change in each weather type's frequency and regional mean anomaly "
    "since the previous edition.",
    # Tables
    "sites": "Position, distance from its cell, status and sample size of each site.",
    "site_return_levels": "Annual and monthly return levels at each site, with their intervals.",
    "site_anomalies": "Anomaly, circulation effect and its test for each site and weather type.",
    "site_coefficients": "The terms of the full and seasonal-only models at each site.",
    "site_skill": "Cross-validated scores and skill at each site.",
    "site_fit_quality": "Goodness of fit, serial dependence and exceedances at each site.",
    "design_conditions": "Height, period (s) and wind (m/s) for each site, return period, season "
    "and sector. Directions are coming from, clockwise from north. The bounds of period and wind "
    "are the range of a single storm.",
    "equal_risk": "The same for sector levels that together meet the return period.",
    "sectors_combined": "The return period of exceeding any sector's own level, and that of each "
    "level of equal risk.",
    "individual_waves": "The highest single wave and crest at each site, with their intervals.",
    "calibration_factor": "The regional factor, with its interval and the test of heights.",
    "calibration_altimeter": "The factor of the satellite passes, its errors, and what a map of "
    "factors gains in held-out years.",
    "calibration_patches": "The factor of the passes in each patch of the region.",
    "calibration_buoys": "The factor of each buoy, that of the others, and its cell.",
    "calibration_statistics": "Agreement of the model with each buoy: at all times, and for "
    "monthly maxima when raw, calibrated, and predicted from the other buoys.",
    "calibration_maxima": "The paired monthly maxima of each buoy and the model.",
    "weather_type_frequencies": "Months and probability of each weather type, also by season.",
    "weather_type_calendar": "The weather type and the principal components of each month.",
    "index_correlations": "Correlation of each principal component with each climate index.",
}


def caption(stem: str) -> str:
    """The caption of a file in `figures/` or `tables/`, such as `site_lattices_50yr_page2`."""
    return CAPTIONS[kind_of(stem)]


def kind_of(stem: str) -> str:
    return re.sub(r"(_[\d.]+yr)?(_page\d+)?$", "", stem)
