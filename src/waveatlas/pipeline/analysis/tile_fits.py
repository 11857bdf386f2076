"""Fitting the cells of a tile, or the sites, and projecting the fits on the lattice."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import xarray as xr

from waveatlas.atlas.assess import assess_fits
from waveatlas.atlas.build import build_atlas
from waveatlas.config.keys import Compute, FitSection
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import covariate_names
from waveatlas.extremes.gridded.location_fits import fit_locations
from waveatlas.extremes.specification import (
    DAILY_THRESHOLD_QUANTILE,
    SEPARATION_DAYS,
    Specification,
)
from waveatlas.pipeline.analysis.dask_engine import map_blocks
from waveatlas.pipeline.analysis.joined_maxima import NO_DAYS, read_tile, site_records
from waveatlas.pipeline.tiles import read_tiles
from waveatlas.sampling.checks import warn_of_missing_codes
from waveatlas.storage import load_result, write_netcdf
from waveatlas.variables import provenance

CELLS_PER_BLOCK = 256  # enough to hide the cost of a task, and few enough to stay in the cache
_LABELS = ("cyclone", "cyclone_passes")


def fit_tile(
    files: Any, name: str, out: Any, compute: Compute, threads: int, **settings: Any
) -> None:
    """Write the fits of one tile to `out.fits`, and their checks to `out.assessment`."""
    tile = read_tiles(files.tiles)[name]
    maxima, coverage = (read_tile([files.maxima], tile, name) for name in ("maximum", "coverage"))
    sample = read_tile(files.daily, tile) if settings["model"] == "pot" else maxima
    series = [sample, maxima, coverage]
    if files.get("cyclones"):
        series += [read_tile([files.cyclones], tile, name) for name in _LABELS]
    _fit_and_write(series, "cell", files.patterns, out, compute, threads, **settings)


def fit_sites(
    files: Any,
    out: Any,
    compute: Compute,
    threads: int,
    *,
    sites: dict[str, dict[str, float]],
    max_distance_km: float,
    **settings: Any,
) -> None:
    """Write the records of the sites to `out.records`, and fit them as a tile is fitted.

    Without named `sites`, they are all the stations of the atlas.
    """
    records = site_records(files.maxima, files.daily, sites, max_distance_km, files.get("cyclones"))
    sample = maxima = records["maximum"]
    if settings["model"] == "pot":
        if "daily_maximum" not in records:
            raise WaveAtlasError(NO_DAYS)
        sample = records["daily_maximum"].rename(day="time")
    series = [sample, maxima, records["coverage"]]
    series += [records[name] for name in _LABELS if name in records]
    _fit_and_write(series, "site", files.patterns, out, compute, threads, **settings)
    write_netcdf(records, out.records)


def project_tile(files: Any, out: str, compute: Compute, threads: int, **settings: Any) -> None:
    """Write a tile's part of the atlas. `settings` are the options of `build_atlas`."""
    fits, assessment = load_result(files.fits), load_result(files.assessment)
    lattice = load_result(files.patterns), load_result(files.weather_types)
    work = partial(_project_block, *lattice, **settings)
    blocks = _blocks([fits, assessment], "cell", compute, threads)
    write_netcdf(_join(map_blocks(work, blocks, compute, threads), "cell"), out)


def _fit_and_write(
    series: list[xr.DataArray],
    dim: str,
    patterns: str,
    out: Any,
    compute: Compute,
    threads: int,
    *,
    model: str,
    options: FitSection,
    **checks: Any,
) -> None:
    """`series` are what is fitted, the monthly maxima, their coverage, and any `_LABELS`."""
    modes = load_result(patterns)
    pcs = modes["pc"].assign_attrs(provenance(modes))
    _check_overlap(series[1], pcs)
    warn_of_missing_codes(series[0])  # a change of level was looked for over the whole grid
    blocks = _blocks(series, dim, compute, threads, 2 + checks["bootstrap"] // 2)
    work = partial(_fit_block, _specification(model, options, pcs), pcs, checks)
    fits, assessments = zip(*map_blocks(work, blocks, compute, threads), strict=True)
    write_netcdf(_join(fits, dim), out.fits)
    write_netcdf(_join(assessments, dim), out.assessment)


def _specification(model: str, options: FitSection, pcs: xr.DataArray) -> Specification:
    given = options.model_dump(exclude_none=True)
    given |= {"model": model, "covariates": covariate_names(pcs), "min_events": options.min_maxima}
    if model == "pot":
        given.setdefault("threshold_quantile", DAILY_THRESHOLD_QUANTILE)
        given.setdefault("separation_days", SEPARATION_DAYS)
    return Specification.from_options(given)


def _fit_block(
    specification: Specification,
    pcs: xr.DataArray,
    checks: dict[str, Any],
    block: tuple[xr.DataArray, ...],
) -> tuple[xr.Dataset, xr.Dataset]:
    sample, maxima, coverage, *labels = block
    counted = coverage if specification.counts_coverage else None
    cyclone = labels[0].assign_coords(cyclone_passes=labels[1].variable) if labels else None
    fits = fit_locations(sample, pcs, specification, counted, cyclone)
    return fits, assess_fits(sample, maxima, pcs, fits, coverage=counted, **checks)


def _project_block(
    patterns: xr.Dataset, types: xr.Dataset, block: tuple[xr.Dataset, xr.Dataset], **settings: Any
) -> xr.Dataset:
    return build_atlas(*block, patterns, types, **settings)


def _blocks(data: list[Any], dim: str, compute: Compute, threads: int, cost: int = 1) -> list[Any]:
    """Equal blocks, in a number that keeps every thread busy. A higher `cost` means more."""
    cells, workers = data[0].sizes[dim], threads if compute.engine == "threads" else 8
    count = min(workers * math.ceil(cells * cost / CELLS_PER_BLOCK / workers), cells)
    shares = (slice(i * cells // count, (i + 1) * cells // count) for i in range(count))
    return [tuple(whole.isel({dim: share}) for whole in data) for share in shares]


def _join(parts: Sequence[xr.Dataset], dim: str) -> xr.Dataset:
    joined = xr.concat(
        parts, dim, data_vars="minimal", coords="minimal", compat="override", join="exact"
    )
    return joined.transpose(..., dim).drop_encoding()


def _check_overlap(maxima: xr.DataArray, pcs: xr.DataArray) -> None:
    if not maxima["time"].isin(pcs["time"]).any():
        waves, pressure = (series["time"].dt.year.values for series in (maxima, pcs))
        raise WaveAtlasError(
            f"the pressure ({pressure[0]}-{pressure[-1]}) and the waves ({waves[0]}-{waves[-1]}) "
            "do not overlap; give pressure.path and waves.path files that share some years"
        )
