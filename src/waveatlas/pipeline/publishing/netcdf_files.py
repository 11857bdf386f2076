"""Putting the finished NetCDF files in the results folder, each stamped with the run's config."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import yaml

from waveatlas import __version__
from waveatlas.atlas.build import build_atlas
from waveatlas.atlas.significance import control_false_discoveries
from waveatlas.atlas.site_cells import select_sites
from waveatlas.atlas.summaries import regional_anomaly, site_series
from waveatlas.circulation.patterns import correlate_indices
from waveatlas.crs import state_crs
from waveatlas.pipeline.analysis.joined_maxima import join_years, write_streamed
from waveatlas.pipeline.publishing.calibrated_levels import add_calibration
from waveatlas.pipeline.publishing.tile_merging import merge_tiles, open_raw
from waveatlas.pipeline.result_paths import RESULTS
from waveatlas.pipeline.software import describe_environment
from waveatlas.storage import atomic_path, load_result, open_result, write_netcdf, write_text
from waveatlas.variables import DESIGN, VARIABLES, provenance


@contextmanager
def _publishing(path: str, config: str) -> Iterator[Path]:
    """Yield a scratch file, which becomes `path` with the config, a title and a history."""
    resolved = Path(config).read_text(encoding="utf-8")
    with atomic_path(path) as scratch:
        yield scratch
        state_crs(scratch)
        made = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} waveatlas {__version__} run"
        with open_raw(scratch, "r+") as dataset:
            label = " (synthetic data)" if "synthetic" in dataset.ncattrs() else ""
            title = f"{yaml.safe_load(resolved)['name']}: {RESULTS[Path(path).name]}{label}"
            dataset.setncatts({"title": title, "history": made, "config": resolved})


def publish_copies(files: Any, out: Any) -> None:
    """Publish what needs no merging: each output but the records is the input of its name."""
    for name, path in out.items():
        if path.endswith(".nc"):
            with _publishing(path, files.config) as scratch:
                if name == "patterns" and out.get("indices"):
                    _correlate(files.patterns, files.indices, scratch)
                elif name == "daily_maxima":
                    write_streamed(join_years(files.daily_maxima), scratch)
                else:
                    shutil.copyfile(files[name], scratch)
    read = [entry for path in files.inputs for entry in json.loads(Path(path).read_text())]
    write_text(json.dumps(read, indent=1) + "\n", out.inputs)
    write_text(Path(files.config).read_text(encoding="utf-8"), out.config)
    write_text(json.dumps(describe_environment(), indent=1) + "\n", out.environment)


def _correlate(patterns: str, indices: str, scratch: Path) -> None:
    """Add the correlations only now, so that another index causes no new fit."""
    with open_result(patterns) as modes, open_result(indices) as series:
        write_netcdf(modes.merge(correlate_indices(modes, series), compat="override"), scratch)


def publish_fits(files: Any, out: str) -> None:
    with _publishing(out, files.config) as scratch:
        merge_tiles(files.fits, files.maxima, scratch)


def publish_atlas(files: Any, out: Any, *, named: bool, **settings: Any) -> None:
    """Merge atlas.nc and, if there are sites, write sites.nc. `settings` are `build_atlas`'s."""
    with _publishing(out.atlas, files.config) as scratch:
        merge_tiles(files.parts, files.maxima, scratch)
        _control_false_discoveries(scratch, settings["level"])
        _add_regional_anomaly(scratch)
        _calibrate(scratch, files)
    if out.get("sites"):
        with _publishing(out.sites, files.config) as scratch:
            write_netcdf(_sites(files, out.atlas, named, settings), scratch)
            _calibrate(scratch, files)


def publish_design(files: Any, out: str, *, names: list[str]) -> None:
    """Gather the design conditions of the studies. A site that has none gets missing values."""
    parts, studies = [], []
    for name, folder in zip(names, files.studies, strict=True):
        if (path := Path(folder, "study.nc")).exists():
            studies.append(study := load_result(path))
            if held := [variable for variable in DESIGN if variable in study]:
                parts.append(study[held].drop_attrs(deep=False).expand_dims(site=[name]))
    design = xr.Dataset(coords={"site": names})
    if parts:
        # The fullest first, since it sets the order of the sectors.
        parts.sort(key=lambda part: -len(part.data_vars))
        labels = {dim: parts[0][dim].values for dim in ("season", "sector")} | {"site": names}
        design = xr.concat(parts, "site", data_vars="all", join="outer").reindex(labels)
        for note in {"design_note", "equal_risk_note", "design_warnings"} & set(design.data_vars):
            design[note] = design[note].fillna("").astype(str)
    with _publishing(out, files.config) as scratch:
        design["site"].attrs = VARIABLES["site"].attributes()
        write_netcdf(design.drop_encoding().assign_attrs(provenance(*studies)), scratch)


def _calibrate(scratch: Path, files: Any) -> None:
    if files.get("calibration"):
        add_calibration(scratch, load_result(files.calibration))


def _control_false_discoveries(atlas: Path, level: float) -> None:
    """Mark discoveries over each whole map: a block of cells could only judge its own share."""
    with open_raw(atlas, "r+") as dataset:
        p_value = dataset["p_value"]
        for row in np.ndindex(p_value.shape[:2]):  # of the lattice, for one return period
            maps = xr.DataArray(p_value[row], dims=p_value.dimensions[2:])
            dataset["significant_fdr"][row] = control_false_discoveries(maps, level).values


def _add_regional_anomaly(atlas: Path) -> None:
    with open_result(atlas) as whole:
        regional = regional_anomaly(whole["anomaly"])
    regional.to_netcdf(atlas, mode="a", engine="netcdf4")


def _sites(files: Any, atlas: str, named: bool, settings: dict[str, Any]) -> xr.Dataset:
    records, fits = load_result(files.records), load_result(files.site_fits)
    assessment, patterns = load_result(files.site_assessment), load_result(files.patterns)
    sites = build_atlas(fits, assessment, patterns, load_result(files.weather_types), **settings)
    series = site_series(fits, patterns.pc, sites.return_period)
    if named:  # these few cells are part of a map, and are judged with it
        with open_result(atlas) as whole:
            marks = select_sites(whole[["significant_fdr"]], records[["distance"]])
            sites["significant_fdr"] = marks["significant_fdr"].variable.load()
    merged = xr.merge([sites, series, fits, records], compat="override", join="exact")
    return merged.drop_encoding()
