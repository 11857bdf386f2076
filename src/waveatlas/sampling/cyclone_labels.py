"""Telling which monthly maxima are a cyclone's, by the distance and time of its track."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sampling.basins import BASINS, basin_of, covered_months
from waveatlas.sampling.calendars import months_of
from waveatlas.sampling.distances import EARTH_RADIUS_KM, on_sphere

DISTANCE_KM, HOURS, MIN_WIND_KNOTS = 600.0, 24.0, 34.0
NOON = np.timedelta64(12, "h")  # stands for a maximum of which only the day is known
_PLACES_AT_ONCE = 256


def label_cyclones(
    maxima: xr.Dataset,
    tracks: xr.Dataset,
    *,
    distance_km: float = DISTANCE_KM,
    hours: float = HOURS,
    min_wind_knots: float = MIN_WIND_KNOTS,
) -> xr.DataArray:
    """Whether each monthly maximum is a cyclone's, for the `cyclone` of `fit_gev`.

    It is if a tropical system with winds of `min_wind_knots` or more was within `distance_km` of
    the place, within `hours` of the maximum. On a grid, a maximum is taken at noon of its day.

    Parameters
    ----------
    maxima
        The whole result of `monthly_maxima`, with coordinates `lat` and `lon`.
    tracks
        From `read_tracks`. Months of the maxima that they do not cover are an error.

    Returns
    -------
    Booleans laid out as the maxima, and lazy if they are. The coordinate `cyclone_passes` counts
    the storms that came so near in each calendar month, from which the fit takes their season.

    Examples
    --------
    >>> import pathlib, tempfile, waveatlas
    >>> heights = waveatlas.sample_data("hindcast").wave_height.sel(time="2020")
    >>> maxima = waveatlas.monthly_maxima(heights)
    >>> peak = maxima.time_of_maximum[8].dt.strftime("%Y-%m-%d %H:%M").item()
    >>> path = pathlib.Path(tempfile.mkdtemp(), "synthetic.csv")
    >>> _ = path.write_text(f"SID,ISO_TIME,LAT,LON,USA_WIND\\nA,{peak},36,-14,70\\n")
    >>> waveatlas.label_cyclones(maxima, waveatlas.read_tracks(path)).values.nonzero()
    (array([8]),)
    """
    when = _times_of_maxima(maxima)
    lat, lon = position_of(maxima)
    fixes = Fixes.of(tracks, distance_km, hours, min_wind_knots)
    months, values = months_of(maxima["time"].values), maxima["maximum"]
    held = np.ones(len(months), bool)
    if values.chunks is None:
        held = values.notnull().any([dim for dim in values.dims if dim != "time"]).values
    else:
        when = when.chunk(time=-1)
    if (missed := months[held & ~tracked(tracks, lat, lon, months)]).size:
        raise WaveAtlasError(
            f"the tracks do not cover {month_ranges(missed)}, so nothing tells which of those "
            "maxima are a cyclone's; give tracks that do, or leave those months out of the waves"
        )
    labels, passes = xr.apply_ufunc(
        partial(_label, fixes, months),
        when,
        lat,
        lon,
        input_core_dims=[["time"], [], []],
        output_core_dims=[["time"], ["time"]],
        dask="parallelized",
        output_dtypes=[bool, np.int16],
        keep_attrs=False,
    )
    labels = (labels & values.notnull()).transpose(*values.dims).rename("cyclone")
    labels.attrs = {"long_name": "whether the maximum is a cyclone's", "rule": fixes.rule}
    labels.attrs |= {
        key: tracks.attrs[key] for key in ("credit", "synthetic") if key in tracks.attrs
    }
    return labels.assign_coords(cyclone_passes=passes.transpose(*values.dims).variable)


@dataclass(frozen=True)
class Fixes:
    """The positions at which a storm counts, storm by storm, and how near they must come."""

    storm: np.ndarray
    time: np.ndarray  # datetime64[s]
    point: np.ndarray  # (fix, 3) on the unit sphere
    radius: float  # in radians
    window: np.timedelta64
    rule: str

    @classmethod
    def of(
        cls, tracks: xr.Dataset, distance_km: float, hours: float, min_wind_knots: float
    ) -> "Fixes":
        if not isinstance(tracks, xr.Dataset) or "fix_time" not in tracks:
            raise WaveAtlasError("the cyclones' tracks must be the result of `read_tracks`")
        if not (10 <= distance_km <= 5000 and 1 <= hours <= 240 and 0 <= min_wind_knots <= 200):
            raise WaveAtlasError(
                f"a cyclone's distance is {distance_km} km, its time {hours} hours and its least "
                f"wind {min_wind_knots} knots; give 10 to 5000, 1 to 240 and 0 to 200"
            )
        is_weak = tracks["fix_wind"].values < min_wind_knots  # an unknown wind counts
        counts = (tracks["fix_is_tropical"].values == 1) & ~is_weak
        storm, time = tracks["storm"].values, tracks["fix_time"].values.astype("M8[s]")
        point = on_sphere(tracks["fix_lat"].values, tracks["fix_lon"].values)
        radius = distance_km / EARTH_RADIUS_KM

        # A fast storm must not slip through between two fixes, so long steps are divided.
        joined = np.append(counts[:-1] & counts[1:] & (np.diff(storm) == 0), False)
        joined[:-1] &= np.diff(time) <= np.timedelta64(1, "D")
        start = np.flatnonzero(counts)
        end = start + joined[start]
        steps = 1 + (4 * np.linalg.norm(point[end] - point[start], axis=1) // radius).astype(int)
        part = (np.arange(steps.sum()) - (steps.cumsum() - steps).repeat(steps)) / steps.repeat(
            steps
        )
        start, end = start.repeat(steps), end.repeat(steps)
        between = point[start] + part[:, None] * (point[end] - point[start])
        rule = (
            f"a tropical storm of {min_wind_knots:g} knots or more within {distance_km:g} km and "
            f"{hours:g} hours of the maximum"
        )
        return cls(
            storm[start],
            time[start] + part * (time[end] - time[start]),
            between / np.linalg.norm(between, axis=1, keepdims=True),
            radius,
            np.timedelta64(round(3600 * hours), "s"),
            rule,
        )

    def near(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The fixes that may be near any of some `places`, and a mask `(place, those fixes)`."""
        spread = np.arccos((places @ places[0]).clip(-1, 1).min())
        farthest = min(spread + self.radius + 1e-6, np.pi)
        some = np.flatnonzero(self.point @ places[0] >= np.cos(farthest))
        return some, places @ self.point[some].T >= np.cos(self.radius)

    def passes(self, some: np.ndarray, is_near: np.ndarray) -> np.ndarray:
        """From the result of `near`: how many storms came so near, `(place, calendar month)`."""
        month = months_of(self.time[some]).astype(int) % 12
        starts = np.flatnonzero(np.diff(12 * self.storm[some] + month, prepend=-1))
        came = np.logical_or.reduceat(is_near, starts, axis=1)
        return came @ (month[starts, None] == np.arange(12)).astype(np.float32)


def position_of(data: xr.Dataset | xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Latitudes and longitudes, in one shape."""
    for names in (("lat", "lon"), ("latitude", "longitude")):
        if set(names) <= set(data.coords):
            lat, lon = xr.broadcast(*(data[name].compute() for name in names))
            if (abs(lat) <= 90).all() and (abs(lon) <= 360).all() and "time" not in lat.dims:
                return lat, lon
    raise WaveAtlasError(
        "cyclones are found by their distance, and the waves have no position; give --lat and "
        "--lon, or in Python the coordinates `lat` and `lon`, as with `assign_coords`"
    )


def tracked(
    tracks: xr.Dataset, lat: xr.DataArray, lon: xr.DataArray, months: np.ndarray
) -> np.ndarray:
    """Which `months` the tracks cover, in every basin in which one of the places lies."""
    time, storm = tracks["fix_time"].values, tracks["storm"].values
    of_fix = basin_of(tracks["fix_lat"].values, tracks["fix_lon"].values)
    covered = np.isin(months, covered_months(time, storm))
    for index in set(np.unique(basin_of(lat.values, lon.values))) - {-1}:
        if (own := of_fix == index).any():
            covered &= np.isin(months, covered_months(time[own], storm[own]))
        else:
            warn(
                f"the tracks hold no storm of the {list(BASINS)[index]} basin, so the levels there "
                "leave its cyclones out; give tracks of that basin",
                stacklevel=3,
            )
    return covered


def month_ranges(months: np.ndarray) -> str:
    """Ascending months, as in "1978-01 to 1979-12, 2019-01 to 2021-12"."""
    runs = np.split(months, np.flatnonzero(np.diff(months).astype(int) > 12) + 1)
    return ", ".join(f"{run[0]} to {run[-1]}" for run in runs)


def _times_of_maxima(maxima: xr.Dataset) -> xr.DataArray:
    given = maxima.data_vars if isinstance(maxima, xr.Dataset) else ()
    if "maximum" in given and "time_of_maximum" in given:
        when = maxima["time_of_maximum"]
        is_daily = ((when == when.dt.floor("D")) | when.isnull()).all()
        return when + NOON if is_daily else when
    if "maximum" in given and "day_of_maximum" in given:
        days = (maxima["day_of_maximum"].fillna(1) - 1).astype(int) * np.timedelta64(24, "h")
        return days + (maxima["time"] + NOON)
    raise WaveAtlasError(
        "cyclones are found by the time of each maximum; give the whole result of "
        "`monthly_maxima`, of daily or finer waves"
    )


def _label(
    fixes: Fixes, months: np.ndarray, when: np.ndarray, lat: np.ndarray, lon: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From the times of the maxima `(..., month)`, their labels and the passes in each month."""
    times = when.reshape(-1, len(months)).astype("M8[s]").view(np.int64)  # compared faster
    places = on_sphere(*(np.broadcast_to(axis, when.shape[:-1]).ravel() for axis in (lat, lon)))
    labels, passes = np.zeros(times.shape, bool), np.zeros((len(times), 12), np.int16)
    order = np.argsort(months)
    # A window may reach into the next month, so each fix is tried against those of both its ends.
    ends = (fixes.time + fixes.window * np.array([[-1], [1]])).astype("M8[s]")
    columns = order[np.searchsorted(months[order], months_of(ends)).clip(max=len(months) - 1)]
    earliest, latest = ends.view(np.int64)[..., None]
    for first in range(0, len(times), _PLACES_AT_ONCE):
        block = slice(first, first + _PLACES_AT_ONCE)
        some, is_near = fixes.near(places[block])
        passes[block] = fixes.passes(some, is_near)
        by_month, by_fix = times[block].T.copy(), is_near.T.copy()
        is_new = np.diff(columns[:, some], axis=0, prepend=-1) != 0
        for column, tried in zip(columns, is_new & is_near.any(axis=0), strict=True):
            fix = some[tried]
            at = by_month[column[fix]]
            hits = by_fix[tried] & (at >= earliest[fix]) & (at <= latest[fix])
            row, place = np.divmod(np.flatnonzero(hits), hits.shape[1])
            labels[first + place, column[fix[row]]] = True
    return labels.reshape(when.shape), passes[:, months.astype(int) % 12].reshape(when.shape)
