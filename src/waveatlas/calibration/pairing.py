"""Putting each buoy beside the model, like with like, over the times that both have."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from waveatlas.calibration.interpolation import DAY, HOUR, Series
from waveatlas.calibration.screening import check_agreement, correlation, find_spikes
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.calendars import as_time_coordinate
from waveatlas.sampling.checks import holds_means
from waveatlas.sampling.distances import great_circle_km
from waveatlas.sampling.maxima import monthly_maxima
from waveatlas.sources.quantities import find_quantity
from waveatlas.variables import describe, provenance

MIN_COVERAGE = 0.6  # of a month, by the times that both have
MIN_MONTHS = 10  # fewer could all be of the calm season
LONGEST_HOURS = 24


def pair_buoys(
    models: Mapping[str, xr.DataArray],
    buoys: Mapping[str, xr.DataArray],
    duration_hours: float | None = None,
) -> xr.Dataset:
    """The pairs of each buoy and the model's series of the same name, on `(buoy, time)`.

    `buoy_peak` is of sea states that last `duration_hours`: by default, the model's time step.
    If either record has one value a day, they are paired by the highest values of UTC days.
    """
    check_duration(duration_hours)
    series = {}
    for name, buoy in buoys.items():
        both = _as_series(name, models[name], buoy)
        means = holds_means(models[name]), holds_means(buoy)
        series[name] = _by_day_if_daily(name, *both, *means, duration_hours)
    hours = duration_hours or max(model.step for model, _ in series.values()) / HOUR
    paired = [
        _pair(name, *series[name], hours * HOUR).merge(_positions(models[name], buoys[name]))
        for name in buoys
    ]
    joined = xr.concat(paired, "buoy", data_vars="all", join="outer")
    model = next(iter(models.values()))
    pairs = describe(joined.assign_coords(buoy=list(buoys)), model.attrs.get("units") or "1")
    for whose in ("buoy", "cell"):
        pairs[f"{whose}_lat"].attrs["standard_name"] = "latitude"
        pairs[f"{whose}_lon"].attrs["standard_name"] = "longitude"
    pairs["buoy_peak"].attrs["duration_hours"] = float(hours)
    if quantity := find_quantity(str(model.name)):
        pairs["model_value"].attrs["quantity"] = quantity.name
    return pairs.assign_attrs(provenance(*models.values(), *buoys.values()))


def check_duration(hours: float | None) -> None:
    if hours is not None and not 0 < hours <= LONGEST_HOURS:
        raise WaveAtlasError(
            f"duration_hours: is {hours:g}; a sea state lasts more than 0 and at most "
            f"{LONGEST_HOURS} hours."
        )


def paired_maxima(pair: xr.Dataset) -> xr.Dataset:
    """One buoy's `model_maximum` and `buoy_maximum`, in the months that both cover well."""
    shared = pair[["model_value", "buoy_peak"]].reset_coords(drop=True).dropna("time")
    both = shared.to_dataarray("source")
    maxima = monthly_maxima(both, min_coverage=MIN_COVERAGE)["maximum"].dropna("time")
    apart = maxima.drop_attrs(deep=False).to_dataset("source")
    return apart.rename(model_value="model_maximum", buoy_peak="buoy_maximum")


def _as_series(name: str, model: xr.DataArray, buoy: xr.DataArray) -> tuple[Series, Series]:
    both = []
    for whose, record in (("The model", model), (f"Buoy {name!r}", buoy)):
        if record.ndim > 1:
            raise WaveAtlasError(f"{whose}: must be one series, but has {dict(record.sizes)}.")
        if record["time"].dtype == object:
            raise WaveAtlasError(
                f"{whose}: has a model calendar. Only a hindcast or a reanalysis follows the "
                "storms that a buoy saw."
            )
        both.append(Series.of(record))
    modelled, measured = both
    if min(modelled.seconds.size, measured.seconds.size) < 2:
        raise _little_overlap(name, modelled, measured, 0)
    if (step := max(modelled.step, measured.step)) > 1.5 * DAY:
        whose = "the model" if modelled.step > measured.step else "it"
        raise WaveAtlasError(
            f"Buoy {name!r}: {whose} has a value every {step / DAY:.0f} days, so their storms "
            "cannot be paired. Calibration needs daily or finer records of both."
        )
    units = [record.attrs.get("units") for record in (buoy, model)]
    if all(units) and units[0] != units[1]:
        raise WaveAtlasError(
            f"Buoy {name!r}: its units are {units[0]!r} and the model's are {units[1]!r}. "
            "Check its `variable` and `units`."
        )
    return modelled, measured


def _by_day_if_daily(
    name: str,
    model: Series,
    buoy: Series,
    model_has_means: bool,
    buoy_has_means: bool,
    hours: float | None,
) -> tuple[Series, Series]:
    """Daily values as those of whole days. Nothing in daily maxima tells how long they lasted."""
    if buoy.is_daily and not buoy_has_means and not model.is_daily and _are_readings(buoy, model):
        warn(
            f"Buoy {name!r}: its one value a day follows the model at that hour, so it is taken "
            "as a single reading, and not as the day's maximum or mean."
        )
        return model, buoy
    if not (model.is_daily or buoy.is_daily):
        return model, buoy
    are_means = buoy_has_means if buoy.is_daily else model_has_means
    if hours is None and not are_means and model.is_daily and buoy.is_daily:
        warn(
            f"Buoy {name!r}: it and the model have one value a day, which are taken as 24-hour sea "
            "states. If its values are daily maxima, the factor is the same, but give the length "
            "of their sea states as `duration_hours` (--duration-hours)."
        )
    elif hours is None and not are_means:
        raise WaveAtlasError(
            f"Buoy {name!r}: {'it' if buoy.is_daily else 'the model'} has one value a day, which "
            "does not tell how long a sea state lasts. Give that as `duration_hours` "
            "(--duration-hours): for daily maxima, the time step of the series that they were "
            "taken from, such as 3; for daily means, 24."
        )
    if buoy.is_daily and are_means and (hours or LONGEST_HOURS) < LONGEST_HOURS:
        raise WaveAtlasError(
            f"Buoy {name!r}: it holds daily means, and so misses the peaks of {hours:g}-hour sea "
            "states. Give its full record, or ask for a duration of 24 hours."
        )
    return model.daily_maxima(), buoy.daily_maxima() if buoy.is_daily else buoy


def _are_readings(buoy: Series, model: Series) -> bool:
    """Whether daily values are read at a fixed hour, by their following the model best there."""
    if np.mean(np.diff(buoy.seconds) % DAY == 0) < 0.9:
        return False
    noons = buoy.seconds // DAY * DAY + DAY // 2
    at_instant, *over_day = (
        correlation(buoy.values, modelled)
        for modelled in (
            model.mean_around(buoy.seconds, model.step),
            model.mean_around(noons, DAY),
            model.daily_maxima().mean_around(noons, DAY),
        )
    )
    return at_instant > max(over_day)


def _pair(name: str, whole_model: Series, whole_buoy: Series, duration: float) -> xr.Dataset:
    step = whole_model.step
    model = whole_model.where(np.isfinite(whole_buoy.mean_around(whole_model.seconds, step)))
    if model.seconds.size < 28:  # not a month, even of daily values
        raise _little_overlap(name, whole_model, whole_buoy, 0)
    are_days = step == whole_buoy.step == DAY  # whose sea states last as long as was said
    if duration < min(step, 0.9 * whole_buoy.step) and not are_days:
        raise WaveAtlasError(
            f"Buoy {name!r}: it reports every {whole_buoy.step / HOUR:.3g} hours, and so misses "
            f"the peaks of {duration / HOUR:g}-hour sea states. Ask for a longer duration."
        )
    buoy = whole_buoy.where(np.isfinite(model.mean_around(whole_buoy.seconds, step + 1)))
    spikes = find_spikes(buoy, whole_model)
    screened = whole_buoy.where(~np.isin(whole_buoy.seconds, buoy.seconds[spikes]))

    # Sea states shorter than the model's step tile it, and the highest of them counts.
    count = math.ceil(step / duration)
    offsets = (np.arange(count) - (count - 1) / 2) * step / count
    states = [screened.mean_around(model.seconds + offset, duration) for offset in offsets]
    values = {
        "model_value": model.values,
        "buoy_value": screened.mean_around(model.seconds, step),
        "buoy_peak": np.fmax.reduce(states),
    }
    if step == DAY:
        # The model's value is the day's highest, which a buoy that saw part of the day can miss.
        whole = np.isin(model.seconds, screened.daily_maxima().seconds)
        values["buoy_value"] = values["buoy_peak"] = np.where(whole, values["buoy_peak"], np.nan)
        screened = Series(model.seconds, values["buoy_peak"], DAY)
        screened = screened.where(np.isfinite(screened.values))
    pair = xr.Dataset(
        {key: ("time", array.astype(np.float32)) for key, array in values.items()},
        {"time": as_time_coordinate(model.seconds.astype("datetime64[s]"))},
    ).dropna("time")
    if (months := paired_maxima(pair).sizes["time"]) < MIN_MONTHS:
        raise _little_overlap(name, whole_model, whole_buoy, months)
    check_agreement(name, screened, model)
    if spikes.any():
        _report_spikes(name, buoy.where(spikes))
    return pair.assign(n_spikes=np.int32(spikes.sum()))


def _positions(model: xr.DataArray, buoy: xr.DataArray) -> xr.Dataset:
    """Where the buoy and its cell are: NaN for a record that does not say."""
    lat, lon, cell_lat, cell_lon = (
        np.float64(record.coords.get(axis, np.nan))
        for record in (buoy, model)
        for axis in ("lat", "lon")
    )
    distance = great_circle_km(lat, lon, np.array(cell_lat), np.array(cell_lon))
    cell = {"cell_lat": cell_lat, "cell_lon": cell_lon, "cell_distance": distance}
    return xr.Dataset({"buoy_lat": lat, "buoy_lon": lon, **cell})


def _little_overlap(name: str, model: Series, buoy: Series, months: int) -> WaveAtlasError:
    return WaveAtlasError(
        f"Buoy {name!r}: too little overlap with the model: they share {months} of the "
        f"{MIN_MONTHS} months needed, each {MIN_COVERAGE:.0%} observed. The buoy covers "
        f"{buoy.span}, and the model {model.span}. Give more of either, or leave the buoy out."
    )


def _report_spikes(name: str, spikes: Series) -> None:
    highest, count = spikes.values.argmax(), spikes.values.size
    when = spikes.seconds[highest].astype("datetime64[s]").astype("datetime64[m]")
    warn(
        f"Buoy {name!r}: left out {count:,} lone spike{'s' if count > 1 else ''}, far above both "
        f"the neighbouring reports and the model; the highest is {spikes.values[highest]:.4g} "
        f"at {when}."
    )
