"""The design study of one of an atlas's sites."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
import yaml

from waveatlas.config import Config, parse_config
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.pipeline.analysis.site_sea_states import read_sea_states
from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.report.calibration_text import place_doubts
from waveatlas.report.text import sentence_case
from waveatlas.storage import load_result, write_text
from waveatlas.study.finished_study import Study
from waveatlas.study.report.design_report import write_failure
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
    record = record.assign_coords(distance=site["distance"].variable)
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
            study = _study(record, _design(series, atlas, name), name=name, **options)
        except WaveAtlasError as error:
            warn(f"there is none of {name}: {error}")
            write_text(f"There is no study of {name}: {error}\n", folder / "study.txt")
            write_failure(name, f"{sentence_case(str(error))}.", folder)
        else:
            doubts = [f"Here {clause}." for clause, holds in place_doubts(site).items() if holds]
            study = replace(study, warnings=[*doubts, *study.warnings])
            study.write(folder, figures=atlas.outputs.figures)
    label = "Study" if shrinks else "Seasonal study"  # which has other levels than the atlas
    for warning in caught:
        warnings.warn(f"{label}: {warning.message}", warning.category, stacklevel=2)


def _design(series: dict[str, Any], atlas: Config, name: str) -> dict[str, Any]:
    """The arguments of `study_site` for those design conditions that the `series` allow."""
    keys, design = atlas.study, dict(series)
    if "direction" in series:
        design["sectors"] = keys.sectors
    if "period" in series:
        design["contours"] = keys.contours
    if keys.individual_waves and series:
        design |= {"individual_waves": True, "depth": atlas.depths[name]}
    return design if {"direction", "period", "individual_waves"} & set(design) else {}


def _study(record: xr.DataArray, design: dict[str, Any], **options: Any) -> Study:
    """A fault in the `design` conditions costs nothing else."""
    if design:
        try:
            return study_site(record, **design, **options)
        except WaveAtlasError as error:
            study = study_site(record, **options)
            warn(f"{options['name']}: there are no design conditions: {error}")
            return study
    return study_site(record, **options)
