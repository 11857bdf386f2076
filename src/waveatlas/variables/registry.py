"""Every variable of the results, in groups that are computed together."""

from dataclasses import replace
from functools import partial

import numpy as np

from waveatlas.variables.status import Status
from waveatlas.variables.variable import DATA, Variable

_LATTICE = ("row", "col")
_NODES = ("return_period", *_LATTICE)
_FIELD = ("lat", "lon")

# Kinds of variable. All the colours stay readable with colour blindness.
_double = partial(Variable, dtype=np.float64)
_count = partial(Variable, dtype=np.int32, colours="Blues")
_flag = partial(Variable, dtype=np.int8, decimals=0)
_mark = partial(_flag, dims=_NODES, flags=("not_significant", "significant"))
_height = partial(Variable, units=DATA, dims=("return_period",), decimals=2)
_level = partial(_height, dtype=np.float64, colours="YlGnBu", layer=True)
_effect = partial(_height, dims=_NODES, colours="RdBu_r", signed=True)
_departure = partial(Variable, colours="PuOr_r", signed=True)


def _with_bounds(name: str, estimate: Variable) -> dict[str, Variable]:
    """`interval` is filled in with the confidence and the method, as in "95% delta-method"."""
    return {name: estimate} | {
        f"{name}_{side}": estimate.companion(
            f"{side} {{interval}} bound of the {estimate.long_name}"
        )
        for side in ("lower", "upper")
    }


def _calibrated(raw: Variable) -> Variable:
    label = raw.label and f"Calibrated {raw.label[0].lower()}{raw.label[1:]}"
    long_name = raw.long_name.replace("{interval} ", "")  # the factor's error is in it too
    return replace(raw, long_name=f"calibrated {long_name}", label=label)


def _model(suffix: str, model: str, term: str, label: str) -> dict[str, Variable]:
    tabled = not suffix  # the page lists the terms of the full model alone
    of_term = partial(_double, dims=(term,), decimals=4 if tabled else None)
    variables = {
        "loglik": _double(f"log-likelihood of the {model}"),
        "aic": _double(
            f"Akaike information criterion of the {model}",
            label=f"AIC, {label}",
            decimals=1,
            diagnostic=True,
        ),
        "selected": _flag(
            f"terms of the {model}",
            dims=(term,),
            flags=("left_out", "selected"),
            decimals=0 if tabled else None,
        ),
        "coefficient": of_term(f"coefficients of the {model}"),
        "standard_error": of_term(f"standard errors of the {model}"),
        "covariance": _double(f"covariance of the {model}", dims=(term, f"other_{term}")),
    }
    return {name + suffix: variable for name, variable in variables.items()}


def _skill(name: str, measure: str) -> dict[str, Variable]:
    skill = Variable(
        f"cross-validated skill {measure}",
        label=f"Skill {measure}",
        decimals=3,
        colours="BrBG",
        signed=True,
        percent=True,
        layer=True,
        diagnostic=True,
    )
    error = skill.companion(f"standard error of the skill {measure}")
    return {name: skill, f"{name}_standard_error": error}


def _score(name: str, score: str) -> dict[str, Variable]:
    return {
        name: Variable(f"cross-validated {score} of the full model", DATA),
        f"{name}_seasonal": Variable(f"cross-validated {score} of the seasonal-only model", DATA),
    }


COORDINATES = {
    "return_period": _double("return period", "year"),
    "month": _count("month"),
    "mode": _count("mode"),
    "row": _count("row of the lattice"),
    "col": _count("column of the lattice"),
    "start": _count("random start"),
    "index": Variable("climate index", "", dtype=str),
    "season": Variable("season", "", dtype=str),
    "sector": Variable("sector, by its bearings, or all directions", "", dtype=str),
    "site": Variable("site", "", dtype=str),
    "buoy": Variable("buoy", "", dtype=str),
    "comparison": Variable("what is compared with the buoy", "", dtype=str),
    "fitted_month": Variable("month that was fitted", "", dtype=np.datetime64),
    "event_time": Variable("time of the event", "", dtype=np.datetime64),
    **dict.fromkeys(
        ("term", "other_term", "seasonal_term", "other_seasonal_term"),
        Variable("model term", "", dtype=str),
    ),
}

PATTERNS = {
    "pc": _double("principal component, scaled to unit variance", dims=("time", "mode")),
    "eof": _double("empirical orthogonal function", dims=("mode", *_FIELD)),
    "eof_pressure": _departure(
        "pressure anomaly for one standard deviation of the principal component",
        "hPa",
        ("mode", *_FIELD),
        np.float64,
        label="Anomaly for one standard deviation of the PC",
    ),
    "variance_fraction": _double("fraction of the variance explained", dims=("mode",)),
    "pc_amplitude": _double("standard deviation of the unscaled component", dims=("mode",)),
    "climatology": _double("mean pressure that is removed", "hPa", ("month", *_FIELD)),
    "pressure_std": _double("standard deviation of the pressure anomaly", "hPa", _FIELD),
    "weight": _double("weight of the standardised anomaly", dims=_FIELD),
    "index_correlation": _double(
        "correlation of the principal component with the index",
        dims=("index", "mode"),
        label="Pearson correlation",
        colours="RdBu_r",
    ),
    "index_months": _count("number of months that the index shares", dims=("index",)),
}

WEATHER_TYPES = {
    "weather_type": _count("weather type: row * columns + col", dims=("time",)),
    "node_distance": _double("distance of the month from its weather type", dims=("time",)),
    "month_count": _count("number of months", dims=_LATTICE),
    "probability": _double("probability of the type", dims=_LATTICE, colours="Blues"),
    "seasonal_probability": _double(
        "probability of the type within the season", dims=("season", *_LATTICE), colours="Blues"
    ),
    "pressure_mean": Variable("mean sea level pressure of the type", "hPa", (*_LATTICE, *_FIELD)),
    "pressure_anomaly": _departure(
        "mean pressure anomaly of the type", "hPa", (*_LATTICE, *_FIELD), label="Pressure anomaly"
    ),
    "reference_vector": _double("centre, in unscaled components", dims=(*_LATTICE, "mode")),
    "quantization_error": _double("mean distance from the weather type"),
    "topographic_error": _double("fraction of months whose two nearest types are not neighbours"),
    "stability": _double("correlation of lattice distances between random starts"),
    "adjusted_rand_index": _double("agreement of membership between random starts"),
    "misfit": _double("distance of the whole standardised field from its type", dims=("time",)),
    "usual_misfit": _double("root mean square misfit expected of a new month", dims=("month",)),
    "weather_type_by_start": _count("weather type under each start", dims=("start", "time")),
    "pc_mean_by_start": _departure(
        "mean principal component of the type under each start", dims=("start", *_LATTICE, "mode")
    ),
}

FITS = {
    "status": _flag(
        "outcome of the fit",
        flags=tuple(status.name.lower() for status in Status),
        label="Status of the fit",
    ),
    "n_maxima": _count(
        "number of block maxima fitted", label="Monthly maxima fitted", decimals=0, diagnostic=True
    ),
    "n_peaks": _count(
        "number of storm peaks fitted", label="Storm peaks fitted", decimals=0, diagnostic=True
    ),
    "threshold": _double(
        "threshold of the storm peaks",
        DATA,
        label="Threshold of the peaks",
        decimals=2,
        diagnostic=True,
    ),
    "years_observed": _double(
        "number of times that each calendar month was observed", dims=("month",)
    ),
    "shape_rejected": _flag(
        "whether the search refused a better model for its shape", flags=("no", "yes")
    ),
    "chance_of_largest": Variable(
        "chance that such a record holds a value as far out, for its month, as the largest",
        label="Chance of the largest value",
        decimals=3,
        percent=True,
        diagnostic=True,
    ),
    "largest_unexplained": _flag(
        "whether the largest value is beyond the model, as from a second kind of storm",
        flags=("no", "yes"),
        label="Largest value unexplained (1: yes)",
        colours="Reds",
        layer=True,
        diagnostic=True,
    ),
    "effective_terms": _double(
        "effective number of terms of the full model",
        label="Effective number of terms",
        decimals=1,
        diagnostic=True,
    ),
    **_model("", "full model", "term", "full model"),
    **_model("_seasonal", "seasonal-only model", "seasonal_term", "seasons alone"),
    "coefficient_shrinkage": _double("coefficients of the shrinkage fit", dims=("term",)),
    "covariance_shrinkage": _double("covariance of the shrinkage fit", dims=("term", "other_term")),
    "n_cyclones": _count(
        "number of monthly maxima that were fitted as cyclones",
        label="Cyclones fitted",
        decimals=0,
        diagnostic=True,
        layer=True,
    ),
    "is_cyclone": _flag(
        "kind of storm that made the month's maximum",
        dims=("fitted_month",),
        flags=("ordinary", "cyclone"),
        decimals=None,
    ),
    "cyclone_threshold": _double("median monthly maximum, over which cyclones count", DATA),
    "cyclone_season": _double("share of the cyclones in each month", dims=("month",)),
    "cyclone_rate": Variable("posterior draws of the cyclones' rate", "year-1", ("draw",)),
    "cyclone_scale": Variable("posterior draws of the cyclones' Pareto scale", DATA, ("draw",)),
    "cyclone_shape": Variable("posterior draws of the cyclones' Pareto shape", dims=("draw",)),
}

TRACKS = {
    "cyclone": _flag(
        "whether a cyclone was near at the time of the month's maximum",
        dims=("time",),
        flags=("no", "yes"),
        decimals=None,
    ),
    "cyclone_passes": _count("number of storms that came near in that calendar month"),
    "storm": _count("number of the storm", dims=("fix",)),
    "fix_time": Variable("time of the fix", "", ("fix",), np.datetime64),
    "fix_lat": Variable("latitude of the storm's centre", "degree", ("fix",)),
    "fix_lon": Variable("longitude of the storm's centre", "degree", ("fix",)),
    "fix_wind": Variable("maximum sustained wind", "knot", ("fix",)),
    "fix_is_tropical": _flag(
        "whether the system was tropical", dims=("fix",), flags=("no", "yes"), decimals=None
    ),
}

ORDINARY_ANOMALY = (
    "The anomaly is that of the ordinary storms' level. The weather type is not taken to change "
    "the cyclones, so where they govern it moves the level of both kinds by much less."
)

STORM_KINDS = {
    **_with_bounds(
        "ordinary_return_level",
        _level(
            "annual return level of the ordinary storms alone",
            label="Level of the ordinary storms alone",
            diagnostic=True,
        ),
    ),
    **_with_bounds(
        "cyclone_return_level",
        _level(
            "annual return level of the cyclones alone",
            label="Level of the cyclones alone",
            diagnostic=True,
        ),
    ),
    "cyclone_share": Variable(
        "share of the exceedances of the annual return level that cyclones make; "
        "they govern where it is over a half",
        dims=("return_period",),
        label="Cyclones' share of the exceedances",
        decimals=2,
        colours="PuOr_r",
        percent=True,
        layer=True,
        diagnostic=True,
    ),
}

LEVELS = {
    **_with_bounds(
        "annual_return_level", _level("annual return level", label="Annual return level")
    ),
    **_with_bounds(
        "monthly_return_level",
        _level(
            "monthly return level", dims=("return_period", "month"), label="Monthly return level"
        ),
    ),
    "shrinkage_annual_return_level": _level(
        "annual return level of the shrinkage fit",
        label="Annual return level by shrinkage",
        diagnostic=True,
    ),
    "months_covered": _count(
        "number of calendar months that the annual level covers", dtype=np.int8, decimals=0
    ),
}

BOOTSTRAP = {
    f"{kind}_return_level_bootstrap_{side}": _height(
        f"{side} bootstrap bound of the {kind} return level",
        dims=LEVELS[f"{kind}_return_level"].dims,
    )
    for kind in ("annual", "monthly")
    for side in ("lower", "upper")
} | {"n_bootstrap": _count("number of bootstrap samples that were fitted")}

CALIBRATED_LEVELS = {
    f"calibrated_{name}": _calibrated(raw)
    for name, raw in (LEVELS | BOOTSTRAP).items()
    if "return_level" in name
}

FACTOR = {
    "calibration_factor": _double(
        "factor that calibrates the extremes",
        label="Calibration factor",
        decimals=3,
        layer=True,
        diagnostic=True,
    ),
    "calibration_factor_lower": _double("lower bound of the factor, for a place without a buoy"),
    "calibration_factor_upper": _double("upper bound of the factor, for a place without a buoy"),
}

_of_buoy = partial(_double, dims=("buoy",))
_paired = partial(Variable, units=DATA, dims=("buoy", "time"))
_agreement = partial(_double, dims=("buoy", "comparison"))

PAIRS = {
    "model_value": _paired("value of the model at the buoy"),
    "buoy_value": _paired("mean of the buoy over the model's time step"),
    "buoy_peak": _paired("buoy's highest sea state within the model's time step"),
    "buoy_lat": _of_buoy("latitude of the buoy", "degrees_north"),
    "buoy_lon": _of_buoy("longitude of the buoy", "degrees_east"),
    "cell_lat": _of_buoy("latitude of the buoy's cell", "degrees_north"),
    "cell_lon": _of_buoy("longitude of the buoy's cell", "degrees_east"),
    "cell_distance": _of_buoy("distance from the buoy to its cell", "km"),
    "n_spikes": _count("number of lone spikes left out", dims=("buoy",)),
}

CALIBRATION = {
    **FACTOR,
    "spread": _double("standard deviation from place to place of the factor's logarithm"),
    "height_exponent": _double("exponent of the power law from the model's maxima to the buoys'"),
    "height_p_value": _double("p-value of the test that one factor suits all heights"),
    "model_maximum": _paired("model's monthly maximum over the shared times"),
    "buoy_maximum": _paired("buoy's monthly maximum over the shared times"),
    "n_months": _count("number of paired months", dims=("buoy",)),
    "buoy_factor": _of_buoy("ratio of the buoy's mean monthly maximum to the model's"),
    "buoy_factor_standard_error": _of_buoy("standard error of the buoy's factor"),
    "predicted_factor": _of_buoy("factor of the other buoys"),
    "buoy_height_exponent": _of_buoy("exponent of the power law at the buoy"),
    "buoy_height_p_value": _of_buoy("p-value of the test that one factor suits the buoy's heights"),
    "bias": _agreement("mean of the model less the buoy", DATA),
    "relative_bias": _agreement("bias over the buoy's mean"),
    "rms_error": _agreement("root mean square of the model less the buoy", DATA),
    "scatter_index": _agreement("standard deviation of the error over the buoy's mean"),
    "correlation": _agreement("correlation of the model with the buoy"),
}

_of_pass = partial(Variable, dims=("overpass",))
_of_patch = partial(_double, dims=("patch",))
_quantile = partial(_double, units=DATA, dims=("pass_probability",))

CALIBRATION |= {
    "buoy_upper_factor": _of_buoy("ratio of the buoy's upper monthly maxima to the model's"),
    "buoy_upper_factor_standard_error": _of_buoy("standard error of the ratio of upper maxima"),
    "applied_factor": _of_buoy("factor that calibrates the extremes at the buoy"),
    "pass_time": _of_pass("time of the satellite pass", "", dtype=np.datetime64),
    "pass_lat": _of_pass("latitude of the pass", "degrees_north"),
    "pass_lon": _of_pass("longitude of the pass", "degrees_east"),
    "pass_height": _of_pass("median of the altimeter's samples in the pass", DATA),
    "pass_model": _of_pass("median of the model at the samples of the pass", DATA),
    "sea": _flag("whether the model has values", flags=("land", "sea"), decimals=None),
    "pass_distance": Variable("distance to the nearest satellite pass", "km"),
    "altimeter_factor": _double("ratio of the top 5% of the passes to the model's"),
    "altimeter_factor_standard_error": _double("sampling error of the altimeters' factor"),
    "altimeter_systematic_error": _double("systematic error allowed in the altimeters' factor"),
    "altimeter_relative_bias": _double("mean of the model less the passes, over the passes' mean"),
    "altimeter_scatter_index": _double("standard deviation of the error over the passes' mean"),
    "altimeter_correlation": _double("correlation of the model with the passes"),
    "map_gain": _double(
        "share of the squared error in held-out years that a map of factors removes"
    ),
    "map_length": _double("correlation length of the map of factors, if one is used", "km"),
    "pass_probability": _double("share of the passes that lie below the quantile"),
    "model_quantile": _quantile("quantile of the model at the passes"),
    "altimeter_quantile": _quantile("quantile of the passes"),
    "patch_lat": _of_patch("mean latitude of the patch's passes", "degrees_north"),
    "patch_lon": _of_patch("mean longitude of the patch's passes", "degrees_east"),
    "patch_passes": _count("number of passes in the patch", dims=("patch",)),
    "patch_factor": _of_patch("ratio of the top 5% of the patch's passes to the model's"),
    "patch_error": _of_patch("sampling error of the patch's factor"),
}

SKILL = {
    **_skill("quantile_skill", "at the 0.9 quantile"),
    **_score("quantile_score", "0.9 quantile score"),
    **_skill("crps_skill", "by CRPS"),
    **_score("crps", "CRPS"),
    "n_scored": _count("number of months scored out of sample"),
}

QUALITY = {
    "anderson_darling": Variable("Anderson-Darling statistic of the Gumbel residuals"),
    "fit_p_value": Variable(
        "p-value of the Anderson-Darling statistic, allowing for the fit",
        label="Goodness of fit (Anderson–Darling)",
        decimals=3,
        diagnostic=True,
    ),
    "lag1_correlation": _departure(
        "lag-1 correlation of the residuals",
        label="Lag-1 correlation of residuals",
        decimals=3,
        diagnostic=True,
    ),
    "lag1_p_value": Variable("p-value of the lag-1 correlation", decimals=3),
    "exceedances_observed": Variable(
        "observed exceedances of the annual 10-year level",
        label="Exceedances of the 10-year level",
        decimals=0,
        diagnostic=True,
    ),
    "exceedances_expected": Variable(
        "expected exceedances of the annual 10-year level", decimals=1
    ),
}

TEST_MODEL = {
    "test_coefficient": Variable("coefficients of the all-PCs model", dims=("term",)),
    "test_covariance": Variable("covariance of the all-PCs model", dims=("term", "other_term")),
    "test_degrees_of_freedom": Variable("events less coefficients of the all-PCs model"),
}

LATTICE = {
    "anomaly": _effect(
        "mean return-level anomaly of the weather type", label="Anomaly", layer=True
    ),
    "circulation_effect": _effect(
        "mean circulation effect of the weather type", label="Circulation effect", layer=True
    ),
    "tested_effect": Variable("mean circulation effect in the all-PCs model", DATA, _NODES),
    "tested_effect_standard_error": Variable("standard error of the tested effect", DATA, _NODES),
    "p_value": Variable(
        "p-value of the Wald test of the circulation effect", dims=_NODES, decimals=3
    ),
    "significant": _mark("whether the Wald test finds a circulation effect"),
    "significant_t_test": _mark(
        "t-test of the anomaly, which marks too much: for comparison only", decimals=None
    ),
    "anomaly_mean": _effect(
        "mean of the anomaly over all months",
        dims=("return_period",),
        label="Mean anomaly of all months",
        diagnostic=True,
    ),
    "anomaly_std": _height("standard deviation of the anomaly", decimals=None),
    "anomaly_seed_spread": _height(
        "standard deviation between SOM starts of a month's node-mean anomaly",
        label="Spread between lattices",
        diagnostic=True,
    ),
}

# These depend on all the locations at once, so a tile cannot know them.
WHOLE_MAP = {
    "significant_fdr": _mark("the Wald test, with the false-discovery rate of each map controlled"),
    "buoy_distance": Variable(
        "distance to the nearest calibration buoy",
        "km",
        label="Distance to the nearest buoy or pass",
        decimals=0,
        layer=True,
        diagnostic=True,
    ),
    "sheltered": _flag(
        "whether the coastline shows a place to be inshore or enclosed", flags=("open", "sheltered")
    ),
    "anomaly_regional_mean": Variable("mean of the anomaly over the region", DATA, _NODES),
}

SITES = {
    "distance": _double("distance to the cell", "km", decimals=1),
    "location_seasonal": _double("location of the seasonal-only model", DATA, ("month",)),
    "scale_seasonal": _double("scale of the seasonal-only model", DATA, ("month",)),
    "anomaly_series": Variable(
        "return-level anomaly of the month", DATA, ("return_period", "pressure_time")
    ),
}

STUDY = {
    "event_value": _double("{sample} of {quantity}", DATA, ("event",)),
    "covariates": _double("covariates of the fit", dims=("time", "mode")),
    "report_count": _count("number of reports of the site"),
}


def _conditions(prefix: str, kind: str, dims: tuple[str, ...]) -> dict[str, Variable]:
    quantities = {"height": DATA, "period": "s", "wind": "m s-1"}
    variables = {f"{prefix}_note": Variable(f"remark on the {kind} conditions", "", dims, str)}
    for name, units in quantities.items():
        estimate = _double(f"{kind} {name}", units, dims)
        bound = "confidence bound" if name == "height" else "end of a single storm's range"
        variables[f"{prefix}_{name}"] = estimate
        for side in ("lower", "upper"):
            about = f"{side} {bound} of the {estimate.long_name}"
            variables[f"{prefix}_{name}_{side}"] = estimate.companion(about)
    return variables | {
        f"calibrated_{name}": _calibrated(variable)
        for name, variable in variables.items()
        if "height" in name or "period" in name
    }


_of_sector = partial(_double, dims=("sector",))
_of_sectors = partial(_double, units="year", dims=("return_period",))

SINGLE_WAVES = {
    "maximum_wave_height": _double(
        "highest individual wave", DATA, ("return_period",), label="Highest wave"
    ),
    "crest_height": _double(
        "highest crest above still water", DATA, ("return_period",), label="Highest crest"
    ),
}
_SINGLE_WAVES = {
    key: variable
    for name, estimate in SINGLE_WAVES.items()
    for key, variable in _with_bounds(name, estimate).items()
}

DESIGN = {
    **_SINGLE_WAVES,
    **{f"calibrated_{name}": _calibrated(variable) for name, variable in _SINGLE_WAVES.items()},
    **_conditions("design", "design", ("return_period", "season", "sector")),
    **_conditions("equal_risk", "equal-risk", ("return_period", "sector")),
    "design_warnings": Variable("warnings about the design conditions", "", dtype=str),
    "sector_direction": _of_sector("centre of the sector", "degree"),
    "sector_width": _of_sector("width of the sector", "degree"),
    "sector_share_of_time": _of_sector("share of the time spent in the sector"),
    "sector_largest": _of_sector("largest value in the sector", DATA),
    "sector_storms": _of_sector("number of storms over the sector's threshold"),
    "sector_threshold": _of_sector("threshold of the sector's storms", DATA),
    "sectors_combined": _of_sectors("number of sectors that have a level", units="1"),
    "combined_return_period": _of_sectors("return period of exceeding any sector's own level"),
    "combined_return_period_shared": _of_sectors(
        "combined return period if sectors share storms as they do at their 2-year levels"
    ),
    "equal_risk_return_period": _of_sectors("return period of each sector's level of equal risk"),
}


def _between_editions(name: str, what: str, new: Variable, change: Variable) -> dict[str, Variable]:
    return {
        f"{name}_previous": new.companion(f"{what} in the previous edition"),
        f"{name}_change": replace(change, long_name=f"change in the {what} between the editions"),
    }


def _level_changes(prefix: str, kind: str) -> dict[str, Variable]:
    name, what = f"{prefix}annual_return_level", f"{kind}annual return level"
    level = _height(what, decimals=None)
    label, width = f"Change in the {what}", f"width of the interval of the {what}"
    change = _effect("", dims=("return_period",), label=label, layer=True)
    return {
        **_between_editions(name, what, level, change),
        f"{name}_interval_width": level.companion(width),
        f"{name}_interval_width_previous": level.companion(f"{width} in the previous edition"),
        f"{prefix}monthly_return_level_change": _height(
            f"change in the {kind}monthly return level between the editions",
            dims=("return_period", "month"),
            decimals=None,
        ),
    }


# What changes.nc adds. There the locations' variables have twins for the sites, named `site_...`.
CHANGES = {
    **_level_changes("calibrated_", "calibrated "),
    **_level_changes("", ""),
    "calibration_factor_previous": _double("calibration factor of the previous edition"),
    "record": Variable("largest monthly maximum", DATA),
    "record_previous": Variable("largest monthly maximum in the previous edition", DATA),
    "record_month": _count("month of the largest monthly maximum, as YYYYMM; 0 if there is none"),
    "new_record": _flag(
        "whether another month now holds a higher record", flags=("no", "yes"), decimals=None
    ),
    "revised_months": _count("number of shared months whose maximum differs between the editions"),
    "previous_weather_type": _count("type's number in the previous edition", dims=_LATTICE),
    "type_distance": _double(
        "root mean square difference of the type's centre from the previous edition's",
        "hPa",
        _LATTICE,
    ),
    "share_in_same_type": _double("share of the shared months that stay in the matched type"),
    "share_within_one_node": _double("share of the shared months in it or a neighbouring type"),
    **_between_editions(
        "probability",
        "probability of the type",
        WEATHER_TYPES["probability"],
        _departure("", dims=_LATTICE),
    ),
    **_between_editions(
        "anomaly_regional_mean",
        "regional mean anomaly",
        WHOLE_MAP["anomaly_regional_mean"],
        _effect("", decimals=None),
    ),
    "anomaly_change": _effect("change in the type's anomaly between the editions", decimals=None),
}

VARIABLES = {
    **COORDINATES,
    **PATTERNS,
    **WEATHER_TYPES,
    **FITS,
    **CALIBRATED_LEVELS,  # ahead of the raw ones, so that reports lead with them
    **LEVELS,
    **STORM_KINDS,
    **TRACKS,
    **BOOTSTRAP,
    **PAIRS,
    **CALIBRATION,
    **SKILL,
    **QUALITY,
    **TEST_MODEL,
    **LATTICE,
    **WHOLE_MAP,
    **SITES,
    **STUDY,
    **DESIGN,
    **CHANGES,
}


def _over_a_window(name: str, level: str) -> dict[str, Variable]:
    change = partial(_effect, dims=("return_period",))
    return {
        **_with_bounds(name, _level(f"{level} in the window", label="Return level")),
        f"{name}_reference": _level(f"{level} in the reference window"),
        **_with_bounds(
            f"{name}_change",
            change(f"change in the {level} that monthly pressure explains", label="Change"),
        ),
        f"{name}_by_member": _height(f"{level} of each member in the window"),
        f"{name}_change_by_member": change(f"change in the {level} of each member"),
        f"{name}_change_spread": _height(
            f"standard deviation between members of the change in the {level}",
            label="Standard deviation",
        ),
        f"{name}_share_rising": _departure(
            f"share of the members in which the {level} rises", label="Members with a rise"
        ),
    }


_frequency = partial(_double, dims=_LATTICE, colours="Blues")
_frequency_change = partial(_frequency, colours="PuOr_r", signed=True)

WINDOW = {
    **_over_a_window("annual_return_level", "annual return level"),
    **_over_a_window("season_return_level", "return level of the season"),
    "frequency": _frequency("frequency of the weather type in the window"),
    "frequency_reference": _frequency("frequency of the weather type in the reference window"),
    "frequency_change": _frequency_change("change in the frequency of the weather type"),
    "frequency_change_by_member": _frequency_change("change in the frequency in each member"),
    "frequency_change_spread": _frequency(
        "standard deviation between members of the change in the frequency", colours="YlOrBr"
    ),
}

# What `apply_atlas` returns. There a name stands for one field's value, not a weather type's mean.
APPLIED = VARIABLES | {
    **WINDOW,
    "start": Variable("first month of the forecast", "", dtype=np.datetime64),
    "lead": _count("month of the forecast, from 1 in the month of its start"),
    "pc": _double("principal component, in the atlas's standard deviations"),
    "unexplained_fraction": _double("share of the standardised anomaly that the patterns miss"),
    "outside_range": _flag(
        "whether a principal component lies beyond those of the fitted months",
        flags=("inside", "outside"),
    ),
    "conditional_return_level": _height("monthly return level under this pressure"),
    "anomaly": _height("monthly return level less that of the seasonal-only model"),
    "circulation_effect": _height("monthly return level less that at zero PCs"),
}
APPLIED |= {
    f"calibrated_{name}": _calibrated(APPLIED[name])
    for name in ("conditional_return_level", *WINDOW)
    if "return_level" in name
}
