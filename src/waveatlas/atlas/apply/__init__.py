"""Weather types and return levels under new pressure fields, from a finished atlas."""

import xarray as xr

from waveatlas.atlas.apply.calibrated import with_calibration
from waveatlas.atlas.apply.change import compare_windows
from waveatlas.atlas.apply.monthly import monthly_maps
from waveatlas.atlas.apply.stored import Parts, StoredAtlas, open_parts
from waveatlas.atlas.apply.window import Window
from waveatlas.circulation.new_fields import nearest_types, on_grid_of, project_fields
from waveatlas.circulation.reference_climate import ReferenceClimate, span, within_years
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.specification import INTERVAL_NAMES
from waveatlas.sampling.user_arrays import Data, as_fields
from waveatlas.sources.ensembles import by_start, lead_of, on_shared_months, start_of
from waveatlas.sources.grids.files import Paths
from waveatlas.sources.pressure import read_starts
from waveatlas.variables import APPLIED, ORDINARY_ANOMALY, describe, provenance

_ROUNDING = 1e-6  # of a PC, so that the atlas's own extreme months are not flagged


def apply_atlas(
    results: Parts,
    pressure: Paths | Data,
    *,
    variable: str | None = None,
    period: tuple[int, int] | None = None,
    reference_period: tuple[int, int] | None = None,
    reference: Paths | Data | None = None,
    window: tuple[int, int] | None = None,
    reference_window: tuple[int, int] | None = None,
) -> xr.Dataset:
    """Project new pressure fields onto a finished atlas. Nothing is refitted.

    Parameters
    ----------
    results
        The folder that `waveatlas run` wrote; or what `find_patterns`, `find_weather_types`,
        `fit_gev` (or `fit_pot`) and `build_atlas` returned, in any order or as a mapping.
    pressure
        Files, read as by `read_pressure` with `variable` and `period`; or monthly means in hPa on
        `time`, `lat` and `lon`. Any grid that covers the atlas's will do. Further dimensions, such
        as a forecast's `start` and the members of an ensemble, are kept. Either may hold only some
        months of each year.
    reference_period
        First and last year of the new data's own climate, from which anomalies are then taken:
        by lead for forecasts with several starts, and otherwise each member's from its own. This
        removes a model's bias. By default they are taken from the atlas's climate.
    reference
        Other pressure of the same model that holds its climate, such as hindcasts or a historical
        run. All its years are used, unless `reference_period` says which.
    window, reference_window
        First and last years over which to compare the return level and the weather types'
        frequencies. The second is by default the reference period, or else the atlas's own
        pressure. Only the change that monthly pressure explains is included.

    Returns
    -------
    For each field its `pc`, `weather_type` and `outside_range` flag, and at each location its
    `anomaly`, `circulation_effect` and `conditional_return_level`, for the atlas's return periods.
    These three are lazy if they are large. With a `window`, also `annual_return_level` and
    `frequency`, each with its `_change` and the `_change_spread` between members. Any trend is
    held at the end of the fitted record. A calibrated atlas adds `calibrated_` twins of the levels.

    Examples
    --------
    >>> import waveatlas
    >>> pressure = waveatlas.sample_data("pressure").sel(lat=slice(35, 65), lon=slice(-40, 0))
    >>> patterns = waveatlas.find_patterns(pressure, modes=3)
    >>> types = waveatlas.find_weather_types(patterns, pressure, rows=3, columns=3, starts=1)
    >>> heights = waveatlas.sample_data("hindcast").wave_height
    >>> maxima = waveatlas.monthly_maxima(heights).maximum
    >>> fits = waveatlas.fit_gev(maxima, patterns.pc, method="shrinkage")
    >>> checks = waveatlas.assess_fits(maxima, patterns.pc, fits, folds=0)
    >>> atlas = waveatlas.build_atlas(fits, checks, patterns, types)
    >>> winter = pressure.sel(time=slice("2019-12", "2020-02"))
    >>> applied = waveatlas.apply_atlas([patterns, types, fits, atlas], winter)
    >>> print(applied.conditional_return_level.sel(return_period=50).values.round(1))
    [8.5 9.4 9.1]
    """
    if reference_window is not None and window is None:
        raise WaveAtlasError("a reference window needs a window to compare with it; give both")
    from_files = [not isinstance(one, Data | None) for one in (pressure, reference)]
    if (variable is not None and not any(from_files)) or (period is not None and not from_files[0]):
        raise WaveAtlasError("`variable` and `period` are for files; select from the array itself")
    with open_parts(results) as stored:
        patterns = stored.patterns
        starts = baseline = _read(stored, pressure, variable, period)
        if reference is not None:
            baseline = _read(stored, reference, variable, None)
            reference_period = reference_period or span(baseline)
        climate = None
        if reference_period is not None:
            climate = ReferenceClimate.of(baseline, reference_period, patterns)
        projected = [project_fields(patterns, fields, climate) for fields in starts]
        applied = _by_month(stored, projected)

        attrs = {"reference_period": _years(reference_period)}
        if window is not None:
            reference_window = reference_window or reference_period
            now = within_years([one.pc for one in projected], window, "window")
            before = [patterns.pc.transpose("time", "mode")]
            if reference_window is not None:
                fields = within_years(baseline, reference_window, "reference window")
                before = [project_fields(patterns, one, climate).pc for one in fields]
            windows = Window.of(now, stored.fits), Window.of(before, stored.fits)
            paired = len(starts) == len(baseline) == 1  # no member goes on from start to start
            applied.update(compare_windows(stored, *windows, paired=paired))
            attrs |= {"window": _years(window), "reference_window": _years(reference_window)}
        applied = with_calibration(applied, stored.atlas)
        return _described(applied, stored, provenance(stored.atlas, *starts, *baseline) | attrs)


def _read(
    stored: StoredAtlas,
    pressure: Paths | Data,
    variable: str | None,
    period: tuple[int, int] | None,
) -> list[xr.DataArray]:
    """An array for each start, on the grid of the atlas's pressure."""
    if isinstance(pressure, Data):
        starts = by_start(as_fields(pressure))
    else:
        starts = read_starts(pressure, variable, period=period, grid=stored.patterns, seasons=True)
    own_dims = {*stored.fits.dims, "mode", "return_period", "row", "col"} - {"lat", "lon"}
    if clash := own_dims.intersection(starts[0].dims):
        raise WaveAtlasError(f"the atlas has its own dimension `{clash.pop()}`; rename the new one")
    return [on_grid_of(stored.patterns, fields) for fields in starts]


def _by_month(stored: StoredAtlas, projected: list[xr.Dataset]) -> xr.Dataset:
    """The variables that have a value for each field."""
    if start_of(projected[0]) is not None:
        projected = [one.assign(lead=("time", lead_of(one))) for one in projected]
    applied = xr.Dataset(
        {name: on_shared_months([one[name] for one in projected]) for name in projected[0]}
    )
    applied.update(nearest_types(stored.patterns, stored.lattice, applied.pc))
    applied["outside_range"] = _flag_outside(applied.pc, stored.fitted_pc)
    for name in {"weather_type", "outside_range", "lead"} & set(applied):
        applied[name] = _as_integers(applied[name], APPLIED[name].dtype)
    return applied.assign(monthly_maps(applied.pc, stored.fits, stored.atlas["return_period"]))


def _flag_outside(pc: xr.DataArray, fitted: xr.DataArray) -> xr.DataArray:
    beyond = (pc < fitted.min("time") - _ROUNDING) | (pc > fitted.max("time") + _ROUNDING)
    outside = beyond.any("mode").where(pc.notnull().any("mode"))
    if count := int(outside.sum()):
        # A new month sets a record in one direction of one PC once in n + 1 times.
        chance = 1 - (1 - 2 / (fitted.sizes["time"] + 1)) ** fitted.sizes["mode"]
        warn(
            f"{count} of {int(outside.count())} fields lie outside the range that was fitted, so "
            f"their anomalies are extrapolated: see `outside_range`. About {chance:.0%} of new "
            "months do by chance; if far more do, the data may be biased and need a reference "
            "period.",
            stacklevel=4,
        )
    return outside


def _as_integers(values: xr.DataArray, dtype: type) -> xr.DataArray:
    """Where some are missing, they are integers only in the file."""
    if values.notnull().all():
        return values.astype(dtype)
    values.encoding = {"dtype": dtype, "_FillValue": -127}
    return values


def _years(period: tuple[int, int] | None) -> str:
    return "atlas" if period is None else "{}-{}".format(*period)


def _described(applied: xr.Dataset, stored: StoredAtlas, attrs: dict[str, str]) -> xr.Dataset:
    if "forecast_start" in applied.pc.attrs:
        attrs["forecast_start"] = applied.pc.attrs["forecast_start"]
    for values in applied.data_vars.values():
        values.attrs.pop("forecast_start", None)
    units = stored.fits.coefficient.attrs["data_units"]
    method = INTERVAL_NAMES[stored.interval] if "window" in attrs else ""
    applied = describe(
        applied,
        units,
        APPLIED,
        stored.confidence,
        interval=f"{100 * stored.confidence:g}% {method}",
    )
    rows, columns, _ = stored.lattice.reference_vector.shape
    applied.weather_type.attrs |= {"rows": rows, "columns": columns}
    for name in ("anomaly", "circulation_effect") if "n_cyclones" in stored.fits else ():
        applied[name].attrs["comment"] = ORDINARY_ANOMALY
    applied["status"] = stored.fits.status
    applied.attrs = attrs | {
        "title": "weather types and return-level anomalies of new pressure fields",
        "history": "projected onto an atlas by waveatlas, without refitting",
    }
    if stored.quantity:
        applied.attrs["quantity"] = stored.quantity
    if "config" in stored.atlas.attrs:
        applied.attrs["config"] = stored.atlas.attrs["config"]
    return applied
