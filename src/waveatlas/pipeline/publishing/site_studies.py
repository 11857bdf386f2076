"""The design study of one of an atlas's sites."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
import yaml

from waveatlas.config import parse_config
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.pipeline.analysis.site_sea_states import read_sea_states
from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.storage import load_result, write_text
from waveatlas.study.finished_study import Study
from waveatlas.study.study_site import study_site
from waveatlas.variables import provenance


def write_study(
    sites: str,
    patterns: str,
    out: str,
    *,
    name: str,
    config: str,
    calibration: str | None = None,
    sea_states: str | None = None,
    tracks: str | None = None,
) -> None:
    """Study one site with the atlas's options. A site that cannot be fitted stops nothing."""
    atlas = parse_config(yaml.safe_load(config))
    site = load_result(sites).sel(site=name)
    record, coverage = site["maximum"], None
    if "daily_maximum" in site:
        record, coverage = (site[f"daily_{v}"].rename(day="time") for v in ("maximum", "coverage"))
    options = atlas.fit.model_dump(
        exclude={"search", "all_covariates", "min_maxima"}, exclude_none=True
    )
    if atlas.model == "pot":  # the atlas's own storms, whether or not the config names them
        fitted = site["coefficient"].attrs
        options |= {key: fitted[key].item() for key in ("threshold_quantile", "separation_days")}
    options |= atlas.model_dump(include={"model", "return_periods", "confidence"})
    options |= {"min_coverage": atlas.waves.min_coverage, "coverage": coverage}
    if tracks:
        options["cyclones"] = load_result(tracks)
        options |= {f"cyclone_{key}": value for key, value in atlas.cyclones.rule.items()}
    if calibration:
        options["calibrate_with"] = load_result(calibration)
    shrinks = atlas.fit.method == "shrinkage"
    if shrinks:  # the atlas's own model, so that both give the same levels
        modes = load_result(patterns)
        options["covariates"] = modes["pc"].assign_attrs(provenance(modes))
        if atlas.fit.trend:
            options["year"] = int(site["coefficient"].attrs["trend_origin"])
        if np.isfinite(threshold := float(site.get("threshold", np.nan))):
            options |= {"threshold": threshold, "threshold_quantile": None}
    with atomic_folder(out) as folder, warnings.catch_warnings(record=True) as caught:
        try:
            series = read_sea_states(sea_states, name) if sea_states else {}
            study = _study(record, series, atlas.study.sectors, name=name, **options)
        except WaveAtlasError as error:
            warn(f"there is none of {name}: {error}")
            write_text(f"There is no study of {name}: {error}\n", folder / "study.txt")
        else:
            study.write(folder, figures=atlas.outputs.figures)
    label = "Study" if shrinks else "Seasonal study"  # which has other levels than the atlas
    for warning in caught:
        warnings.warn(f"{label}: {warning.message}", warning.category, stacklevel=2)


def _study(record: xr.DataArray, series: dict[str, Any], sectors: Any, **options: Any) -> Study:
    """With design conditions if the `series` allow them. A fault in those costs nothing else."""
    if "direction" in series or "period" in series:
        design: dict[str, Any] = series | {"sectors": sectors if "direction" in series else None}
        try:
            return study_site(record, **design, **options)
        except WaveAtlasError as error:
            study = study_site(record, **options)
            warn(f"{options['name']}: there are no design conditions: {error}")
            return study
    return study_site(record, **options)
