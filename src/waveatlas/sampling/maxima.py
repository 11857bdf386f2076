"""Daily and monthly maxima, each with the fraction of its time that was observed."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling import calendars
from waveatlas.sampling.checks import holds_means, refuse_means, warn_of_missing_codes
from waveatlas.sampling.coverage import day_coverage, slot_bits
from waveatlas.sampling.shifts import warn_of_change
from waveatlas.sampling.user_arrays import Data, as_series

Array = Any  # NumPy or dask

_TRAVELLING_ATTRS = ("credit", "synthetic")


def daily_maxima(waves: Data) -> xr.Dataset:
    """Reduce a series to `maximum` and `coverage` for every UTC day from its first to its last.

    `waves` has `time` and any other dimensions; dask input stays lazy. `coverage` is the
    fraction of the day observed. A model calendar is mapped to real dates. A series with one
    value a month is returned on its own times, for `monthly_maxima` to pass through.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> waveatlas.daily_maxima(heights).maximum.values[:3].round(1)
    array([2.6, 4. , 5. ])
    """
    waves = _in_time_order(waves)
    warn_of_missing_codes(waves)
    times = waves["time"].values
    if calendars.is_monthly(times):
        refuse_means(waves, _label(waves))
        months = calendars.months_of(times)
        return _dataset(waves, months, waves.data, waves.notnull().data, "month")
    seconds = calendars.seconds_of(times)
    step = _time_step(waves, seconds)
    day_of_step = calendars.days_of(times)
    days = np.arange(day_of_step[0], day_of_step[-1] + calendars.ONE_DAY)
    bits = slot_bits(seconds)

    # A day may straddle blocks. Each block is summarised alone, and only the much smaller
    # summaries are moved about to be merged, a month at a time.
    blocks = _slices(waves.chunks[0] if waves.chunks else [times.size])
    block_days = [np.unique(day_of_step[block]) for block in blocks]
    summaries = _map_blocks(
        lambda i, values: _summarise(values[0], day_of_step[blocks[i]], bits[blocks[i]]),
        waves.data[None],
        blocks,
        map(len, block_days),
    )
    summary_days = np.concatenate(block_days)
    summary_months = calendars.months_of(summary_days)
    by_month = _runs(summary_months)
    spans = _spans(calendars.months_of(days), np.unique(summary_months))
    maximum, coverage = _map_blocks(
        lambda i, part: _merge(part, summary_days[by_month[i]], days[spans[i]], step),
        summaries,
        by_month,
        map(_length, spans),
    )
    result = _dataset(waves, days, maximum, coverage, "day")
    if times.dtype == object:
        result["coverage"].attrs["model_calendar"] = times[0].calendar
    return result


def monthly_maxima(waves: Data, *, min_coverage: float = 0.6) -> xr.Dataset:
    """Reduce a series, or the result of `daily_maxima`, to monthly `maximum` and `coverage`.

    Months are stamped on their first day and none is skipped. The maximum is NaN where less
    than `min_coverage` of the month was observed. A single series also gets `time_of_maximum`,
    and any other data its `day_of_maximum`.
    One value a month is taken to be the monthly maximum, unless the metadata call it a mean.
    One value a year, in years from any month, stays so, for `fit_gev` to take as annual maxima.

    Examples
    --------
    >>> import waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> monthly = waveatlas.monthly_maxima(heights.sel(time=slice("2006-01-20", "2006-03-31")))
    >>> monthly.maximum.values.round(1)  # too little of January was observed
    array([nan, 8.8, 6.6])
    """
    if not 0 <= min_coverage <= 1:
        raise WaveAtlasError(f"min_coverage: must be between 0 and 1, not {min_coverage}.")
    if isinstance(waves, xr.Dataset) and {"maximum", "coverage"} <= set(waves.data_vars):
        daily = waves
    else:
        waves = _in_time_order(waves)
        daily = daily_maxima(waves)
        warn_of_change(waves)
    maximum, coverage = _in_time_order(daily["maximum"]), _in_time_order(daily["coverage"])
    maximum = maximum.assign_attrs(_travelling(daily))
    times = maximum["time"].values
    month_of_day = calendars.months_of(times)
    held = np.unique(month_of_day)
    months = np.arange(held[0], held[-1] + calendars.ONE_MONTH)

    if passed_through := calendars.is_monthly(times):
        block, kind = "month", "monthly"
        if held.size > 2 and calendars.first_month_of_years(held) is not None:
            # Among empty months they would pass for a sample of monthly maxima.
            block, kind, months = "year", "annual", held
        message = f"{_label(maximum)} has one value a {block}; these are taken as {kind} maxima."
        warn(message)
        lengths = np.ones(held.size, int)
    else:
        calendar = coverage.attrs.get("model_calendar", "standard")
        lengths = np.minimum(*(calendars.days_in_months(held, c) for c in ("standard", calendar)))
    rows = list(map(_length, _spans(months, held)))
    runs, day = _runs(month_of_day), 1 + (calendars.days_of(times) - month_of_day).astype(int)
    largest, observed, when = _map_blocks(
        lambda i, days: _month(days, day[runs[i]], lengths[i], rows[i], min_coverage),
        np.stack([maximum.data, coverage.transpose(*maximum.dims).data]),
        runs,
        rows,
        results=3,
    )
    result = _dataset(maximum, months, largest, observed, "month")
    if isinstance(waves, xr.DataArray) and waves.ndim == 1 and not passed_through:
        result["time_of_maximum"] = _time_of_maximum(waves, result["maximum"])
    elif not passed_through:
        about = {"long_name": "day of the month of the maximum", "units": "1"}
        result["day_of_maximum"] = maximum.dims, when.astype(np.float32), about
    return result


def _summarise(values: np.ndarray, days: np.ndarray, bits: np.ndarray) -> np.ndarray:
    """Each day's maximum and observed slots, within one block of (time, locations)."""
    if flipped := tuple(axis for axis in range(1, values.ndim) if values.strides[axis] < 0):
        # Latitudes that were stored north first: NumPy is twice as fast in the order of memory.
        summary = _summarise(np.flip(values, flipped), days, bits)
        return np.flip(summary, tuple(axis + 1 for axis in flipped))
    starts = np.unique(days, return_index=True)[1]
    maximum, slots = summary = np.empty((2, starts.size, *values.shape[1:]), values.dtype)
    bits = bits.reshape(-1, *(1,) * (values.ndim - 1))
    if values[0].size < 256:  # with few places the cost is in the Python loop, so avoid it
        maximum[:] = np.fmax.reduceat(values, starts)
        slots[:] = np.bitwise_or.reduceat(bits * ~np.isnan(values), starts)
        return summary
    for row, day in enumerate(_runs(days)):  # a day at a time stays in the processor's cache
        np.fmax.reduce(values[day], out=maximum[row])
        observed = (values[day] == values[day]).view(np.uint8)
        slots[row] = np.bitwise_or.reduce(np.multiply(observed, bits[day], out=observed))
    return summary


def _merge(summaries: np.ndarray, held: np.ndarray, days: np.ndarray, step: float) -> np.ndarray:
    """Merge one month's summaries, of the days `held`, into maximum and coverage on `days`."""
    maximum, coverage = merged = np.empty((2, days.size, *summaries.shape[2:]), summaries.dtype)
    slots = np.zeros(maximum.shape, np.uint8)
    rows = (held - days[0]).astype(int)
    maximum[:] = np.nan
    maximum[rows], slots[rows] = summaries[0], summaries[1]
    for at in np.flatnonzero(np.bincount(rows)[rows] > 1):  # a day that two blocks share
        maximum[rows[at]] = np.fmax(maximum[rows[at]], summaries[0, at])
        slots[rows[at]] |= summaries[1, at].astype(np.uint8)
    coverage[:] = day_coverage(slots, step)
    return merged


def _month(daily: np.ndarray, day: np.ndarray, length: int, rows: int, least: float) -> np.ndarray:
    """Maximum, coverage and its day in a month of `length` days; then `rows - 1` empty months."""
    maximum, coverage = daily
    largest, observed, when = monthly = np.zeros((3, rows, *maximum.shape[1:]), maximum.dtype)
    observed[0] = np.minimum(np.nansum(coverage, axis=0, dtype=float) / length, 1)
    largest[0] = np.where(observed[0] >= least - 1e-6, np.fmax.reduce(maximum), np.nan)
    when[0] = np.where(np.isnan(largest[0]), np.nan, day[(maximum == largest[0]).argmax(axis=0)])
    largest[1:] = when[1:] = np.nan
    return monthly


def _map_blocks(
    function: Callable[[int, np.ndarray], np.ndarray],
    stacked: Array,
    blocks: list[slice],
    lengths: Iterable[int],
    results: int = 2,
) -> Array:
    """Join `function(i, stacked[:, blocks[i]])` along time, lazily for dask.

    Arrays are (results, time, locations): stacked so that they are computed in one pass.
    """
    if isinstance(stacked, np.ndarray):
        ends = np.cumsum([0, *lengths])
        joined = np.empty((results, ends[-1], *stacked.shape[2:]), stacked.dtype)
        for i, block in enumerate(blocks):
            joined[:, ends[i] : ends[i + 1]] = function(i, stacked[:, block])
        return joined
    return stacked.rechunk({0: -1, 1: tuple(map(_length, blocks))}).map_blocks(
        lambda values, block_id: function(block_id[1], values),
        chunks=((results,), tuple(lengths), *stacked.chunks[2:]),
        meta=np.empty((0,) * stacked.ndim, stacked.dtype),
    )


def _slices(lengths: Iterable[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *lengths]).tolist())]


def _runs(labels: np.ndarray) -> list[slice]:
    """The slices over which sorted labels are equal."""
    return _slices(np.unique(labels, return_counts=True)[1])


def _spans(months: np.ndarray, held: np.ndarray) -> list[slice]:
    """Cut `months` where each month with data starts; empty months join the one before."""
    return _slices(np.diff([*np.searchsorted(months, held), months.size]))


def _length(block: slice) -> int:
    return block.stop - block.start


def _in_time_order(data: Data) -> xr.DataArray:
    waves = as_series(data, "waves")
    if not waves.indexes["time"].is_monotonic_increasing:
        waves = waves.sortby("time")
    return waves.transpose("time", ...).astype(np.result_type(waves.dtype, np.float32), copy=False)


def _time_step(waves: xr.DataArray, seconds: np.ndarray) -> float:
    """The usual spacing in seconds, with a notice or an error where it is too wide for maxima."""
    gaps = np.diff(np.unique(seconds))
    step = float(np.median(gaps)) if gaps.size else 3600
    if step > 1.5 * 86400:
        raise WaveAtlasError(
            f"{_label(waves)} has a value every {step / 86400:.0f} days, which would miss most "
            "storms. Use daily or finer data, or one maximum a month."
        )
    if step > 0.75 * 86400 and holds_means(waves):
        message = f"{_label(waves)} holds daily means, whose maxima understate the storm peaks."
        warn(message, stacklevel=3)
    return step


def _time_of_maximum(record: xr.DataArray, maximum: xr.DataArray) -> xr.DataArray:
    times = record["time"].values
    month = (calendars.months_of(times) - calendars.months_of(times[:1])).astype(int)
    peaks = np.flatnonzero(record.values == maximum.values[month])
    found, first = np.unique(month[peaks], return_index=True)
    instants = np.full(maximum.size, np.datetime64("NaT", "s"), maximum["time"].dtype)
    time_of_day = (calendars.seconds_of(times) % 86400).astype("timedelta64[s]")
    instants[found] = (calendars.days_of(times) + time_of_day)[peaks[first]]
    return xr.DataArray(instants, dims="time", attrs={"long_name": "time of the monthly maximum"})


def _label(waves: xr.DataArray) -> str:
    return f"The {_quantity(waves, 'series')}"


def _quantity(source: xr.DataArray, default: str) -> str:
    name = str(source.attrs.get("long_name", source.name or default))
    return name.removeprefix("daily maximum ").removeprefix("monthly maximum ")


def _travelling(source: xr.DataArray | xr.Dataset) -> dict[str, str]:
    return {key: source.attrs[key] for key in _TRAVELLING_ATTRS if key in source.attrs}


def _dataset(
    source: xr.DataArray, times: np.ndarray, maximum: Array, coverage: Array, block: str
) -> xr.Dataset:
    quantity = _quantity(source, "value")
    maximum_attrs = {
        "long_name": f"{'daily' if block == 'day' else 'monthly'} maximum {quantity}",
        "units": source.attrs.get("units", "m"),
        "cell_methods": "time: maximum",
        **_travelling(source),
    }
    coverage_attrs = {"long_name": f"fraction of the {block} observed", "units": "1"}
    coords = {name: c.variable for name, c in source.coords.items() if "time" not in c.dims}
    return xr.Dataset(
        {
            "maximum": (source.dims, maximum, maximum_attrs),
            "coverage": (source.dims, coverage.astype(np.float32, copy=False), coverage_attrs),
        },
        coords={"time": calendars.as_time_coordinate(times), **coords},
        attrs=_travelling(source),
    )


def fill_months(monthly: xr.Dataset) -> xr.Dataset:
    """Put back any month that is skipped, as one that was not observed."""
    times = monthly["time"].values
    months = xr.date_range(times.min(), times.max(), freq="MS").values.astype(times.dtype)
    if months.size == times.size:
        return monthly
    return monthly.reindex(time=months, fill_value={"coverage": 0})
