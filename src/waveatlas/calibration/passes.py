"""Putting satellites' samples beside the model, each at its own cell and time."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.calibration.cells import own_cells, positions
from waveatlas.calibration.interpolation import HOUR
from waveatlas.calibration.screening import check_passes
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sources.quantities import find_quantity
from waveatlas.variables import describe, provenance

COAST_KM = 20.0  # nearer than this, land spoils the echo, and a cell's mean is not the local sea
FEWEST_SAMPLES = 3  # of a pass, whose median then ignores a wild one
FEWEST_PASSES = 200  # whose top 5% are ten
LONGEST_STEP = 6  # hours between the model's times

_OVERFLIGHT = 600  # seconds without a sample end one; an orbit takes 6,000
_BLOCK = 10_000_000  # values of the model that are in memory at once
_WILD = 2.0  # times the model, and as many metres above it


def pair_passes(
    stretches: Iterable[xr.DataArray],
    sea: xr.DataArray,
    samples: xr.DataArray,
    max_distance_km: float | None = None,
) -> xr.Dataset:
    """The height of each pass and the model's beside it, on `overpass`.

    `stretches` are the model's consecutive parts in time, `sea` is true where it has values, and
    `samples` come from `read_altimeter`. A pass is one overflight of a one-degree square of a
    grid, or of the water round a lone place.
    """
    table = _at_sea(samples, sea, max_distance_km)
    seconds, modelled, step = table["second"].to_numpy(), np.full(len(table), np.nan), 0.0
    notes, span = provenance(samples), []
    for model in stretches:
        times = _checked_seconds(model)
        step = max(step, float(np.median(np.diff(times))))
        _interpolate(model.transpose("time", *sea.dims), times, seconds, table["cell"], modelled)
        notes = provenance(model, xr.Dataset(attrs=notes))
        span += np.datetime_as_string(model["time"].values[[0, -1]], "M").tolist()
    passes = _medians(table.assign(model=modelled).query("model > 0"))
    if len(passes) < FEWEST_PASSES or np.ptp(passes["second"]) < 330 * 24 * HOUR:
        first, last = np.datetime_as_string(samples["time"].values[[0, -1]], "M")
        covered = f"{min(span)} to {max(span)}" if span else "none of those years"
        raise WaveAtlasError(
            f"Altimeter: too little overlap with the model: they share {len(passes)} passes, and "
            f"{FEWEST_PASSES} over a year or more are needed. The satellites cover {first} to "
            f"{last}, and the model {covered}. Give more of either."
        )
    expected = passes["model"] * (passes["height"] / passes["model"]).median()  # in any units
    wild = passes["height"] > np.maximum(_WILD * expected, expected + _WILD)
    check_passes(passes["model"][~wild].to_numpy(), passes["height"][~wild].to_numpy())
    if wild.any():
        warn(
            f"Altimeter: left out {wild.sum():,} of {len(passes):,} passes, which are over twice "
            f"the model, as in rain or ice; the highest is {passes['height'][wild].max():.3g} m."
        )
    passes = passes[~wild]
    columns = {"lat": "pass_lat", "lon": "pass_lon", "model": "pass_model", "height": "pass_height"}
    paired = xr.Dataset(
        {name: ("overpass", passes[key].to_numpy(np.float32)) for key, name in columns.items()}
    )
    paired["pass_time"] = "overpass", passes["second"].to_numpy().astype("M8[s]").astype("M8[ns]")
    paired["sea"] = sea.drop_attrs(deep=False).astype(np.int8)
    paired = describe(paired)
    paired["pass_lat"].attrs["standard_name"] = "latitude"
    paired["pass_lon"].attrs["standard_name"] = "longitude"
    paired["pass_height"].attrs["duration_hours"] = step / HOUR
    return paired.assign_attrs(notes)


def _at_sea(samples: xr.DataArray, sea: xr.DataArray, limit: float | None) -> pd.DataFrame:
    """The samples that lie in a sea cell and clear of the coast, in the order of time."""
    if not {"lat", "lon"} <= set(sea.coords) or np.isnan(positions(sea)).any():
        raise WaveAtlasError(
            "Altimeter: the model's record does not say where it is, so no pass can be set beside "
            "it. Give --lat and --lon, or in Python `model.assign_coords(lat=..., lon=...)`."
        )
    kept = samples[(samples["coast_distance"].values >= COAST_KM) & np.isfinite(samples.values)]
    lat, lon = kept["lat"].values, kept["lon"].values
    cell, is_grid, reach = own_cells(sea, lat, lon, limit)
    if not (cell >= 0).any():
        where = "in a sea cell of the grid" if is_grid else f"within {reach:g} km of the model"
        raise WaveAtlasError(
            f"Altimeter: no sample lies {where} and {COAST_KM:g} km from the coast. They cover lat "
            f"{samples['lat'].min():.1f} to {samples['lat'].max():.1f}, lon "
            f"{samples['lon'].min():.1f} to {samples['lon'].max():.1f}. Check the model's "
            "position (west is negative), and give the files of the squares round it."
        )
    columns = {
        "second": kept["time"].values.astype("M8[s]").astype(np.int64),
        "mission": pd.factorize(kept["mission"].values)[0],
        "place": (360 * np.floor(lat) + np.floor(lon)).astype(int) if is_grid else cell,
        "cell": cell,
        "lat": lat,
        "lon": lon,
        "height": kept.values,
    }
    return pd.DataFrame(columns)[cell >= 0].sort_values("second", kind="stable")


def _checked_seconds(model: xr.DataArray) -> np.ndarray:
    """The model's times, if it can stand beside an altimeter."""
    quantity, units = find_quantity(str(model.name)), model.attrs.get("units") or "m"
    if units != "m" or (quantity and quantity.name != "wave_height"):
        raise WaveAtlasError(
            f"Altimeter: it measures the significant wave height in metres, but the model is of "
            f"{model.name or 'a quantity'} in {units!r}. Calibrate that against a buoy."
        )
    if model["time"].dtype == object:
        raise WaveAtlasError(
            "The model: has a model calendar. Only a hindcast or a reanalysis follows the storms "
            "that a satellite saw."
        )
    times = model["time"].values.astype("M8[s]").astype(np.int64)
    if times.size < 2 or np.median(np.diff(times)) > LONGEST_STEP * HOUR:
        raise WaveAtlasError(
            "Altimeter: a pass sees one instant, which daily or monthly values of the model do "
            f"not give. Use the model's own series, with a value at least every {LONGEST_STEP} "
            "hours."
        )
    return times


def _interpolate(
    model: xr.DataArray, times: np.ndarray, seconds: np.ndarray, cells: pd.Series, out: np.ndarray
) -> None:
    """Fill in the model at each sample's cell and time, reading a block of times at once."""
    length = max(_BLOCK * times.size // model.size, 1)
    for start in range(0, times.size - 1, length):
        block = times[start : start + length + 1]
        inside = slice(*np.searchsorted(seconds, [block[0], block[-1] + 1]))
        if inside.start == inside.stop:
            continue
        part = model[start : start + length + 1].compute(scheduler="synchronous")
        values, cell = part.values.reshape(block.size, -1), cells.to_numpy()[inside]
        after = np.searchsorted(block, seconds[inside]).clip(min=1)
        gap = block[after] - block[after - 1]
        share = (seconds[inside] - block[after - 1]) / gap
        between = (1 - share) * values[after - 1, cell] + share * values[after, cell]
        out[inside] = np.where(gap <= LONGEST_STEP * HOUR, between, np.nan)


def _medians(samples: pd.DataFrame) -> pd.DataFrame:
    """A row for each pass that has enough samples."""
    samples = samples.sort_values(["mission", "place", "second"])
    steps = samples[["mission", "place", "second"]].diff()
    begins = (steps["mission"] != 0) | (steps["place"] != 0) | (steps["second"] > _OVERFLIGHT)
    grouped = samples.groupby(begins.cumsum())
    passes = grouped[["lat", "model", "height"]].median()
    # A median of longitudes fails across the date line.
    passes["lon"] = grouped["lon"].quantile(0.5, interpolation="nearest")
    passes["second"] = grouped["second"].first()
    return passes[grouped.size() >= FEWEST_SAMPLES].sort_values("second", kind="stable")
