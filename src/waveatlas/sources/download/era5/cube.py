"""One variable of ECMWF's store, on time, latitude and longitude."""

import logging
import re
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import requests
import xarray as xr

from waveatlas.config.downloads import ADDRESSES
from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.calendars import years_of
from waveatlas.sources.download.backlog import Order
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.cds_account import Account, licence_advice
from waveatlas.sources.download.chunks import Index, Store, cached_chunk
from waveatlas.sources.download.cutting import positions
from waveatlas.sources.download.era5.catalogue import FINAL_AFTER, HOURLY
from waveatlas.sources.download.progress import Progress, in_bytes
from waveatlas.sources.download.request import Fetched, Request, digest, today
from waveatlas.sources.download.retry import PassingFailure
from waveatlas.sources.download.web import KeyedSession, NotFound, Refused

AXES = ["time", "latitude", "longitude"]
# ECMWF keeps each group of variables twice: `geo` in long series, and `time` in global maps.
PATH = "cadl-arco-{cut}-{number}/arco/reanalysis_era5_single_levels/{group}/{cut}Chunked.zarr"
WAVES, SURFACE = {"number": "003", "group": "wav"}, {"number": "002", "group": "sfc"}

log = logging.getLogger(__name__)


class Cube:
    def __init__(self, store: Store, order: Order) -> None:
        self.store, self.order = store, order
        self.array = array = store.array(order.request.variable)
        self.chunks = array.layout.chunks
        self.cache = Cache(
            order.settings.cache_folder() if order.keep else order.folder / ".chunks"
        )
        packed = array.layout.dtype.kind != "f" or {"scale_factor", "add_offset"} & set(array.attrs)
        if packed or array.attrs.get("_ARRAY_DIMENSIONS") != AXES or "units" not in array.attrs:
            raise WaveAtlasError(f"its {array.layout.name} is not laid out as expected")
        self.attrs = {key: array.attrs[key] for key in ("units", "long_name") if key in array.attrs}
        self.times, self.lat, self.lon = self._read_times(), *map(store.axis, AXES[1:])
        if (self.times.size, self.lat.size, self.lon.size) != array.shape:
            raise WaveAtlasError(f"its {array.layout.name} does not fit its coordinates")

    @classmethod
    def open(cls, order: Order, address: str, account: Account) -> Self:
        """`address` is that of the host, or of a mirror's one store."""
        session = KeyedSession(address, "Authorization", f"Bearer {account.key}")
        session.verify = account.verify
        session.hooks["response"].append(_raise_for_licence)

        def store_at(url: str) -> Store:
            return Store(url, session, order.folder, order.settings)

        if address.endswith(".zarr"):
            return cls(store_at(address), order)
        group = SURFACE if order.request.variable in ("u10", "v10") else WAVES
        url = f"{address}/{PATH.format(cut='geo', **group)}"
        try:
            return cls(store_at(url), order)
        except NotFound:
            store = None
        if address != ADDRESSES["era5_store"][1]:
            with suppress(Refused):
                store = store_at(address)
        if store is None:
            raise NotFound(
                f"there is no store at {url}. If it has moved, give its new address as "
                "downloads.urls.era5_store."
            )
        return cls(store, order)

    def locate(self, lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return positions(self.lat, lat, "latitude"), positions(self.lon, lon, "longitude")

    def fetch(self, steps: np.ndarray, rows: np.ndarray, columns: np.ndarray, what: str) -> None:
        """Get the chunks of some cells into the cache, several at a time."""
        wanted = {
            index: self._request(index, steps) for index in self.indices(steps, rows, columns)
        }
        lacking = [index for index, request in wanted.items() if not self.cache.holds(request)]
        settings, progress, received, absent = self.order.settings, Progress(what), 0, []

        def fetch_one(index: Index) -> int | None:
            with Cache(settings.cache_folder()).turn("era5-store", settings.max_requests, what):
                try:
                    return self._fetch_chunk(index, wanted[index])
                except NotFound:
                    return None

        pool = ThreadPoolExecutor(settings.max_requests)
        try:
            sizes = pool.map(fetch_one, lacking)
            for count, (index, size) in enumerate(zip(lacking, sizes, strict=True), start=1):
                absent += [index] if size is None else []
                received += size or 0
                progress.report(received, received / count * len(lacking))
        finally:
            pool.shutdown(cancel_futures=True)
        log.info(
            "%s: %s came, for %d of %d chunks", what, in_bytes(received), len(lacking), len(wanted)
        )
        for number in sorted({index[0] for index in absent}):
            self._record_land({index: wanted[index] for index in absent if index[0] == number})

    def read(self, steps: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The fetched values of some cells, with time first."""
        values = np.empty((steps.size, rows.size), np.float32)
        chunk_of, within = zip(
            *map(np.divmod, (steps, rows.ravel(), columns.ravel()), self.chunks), strict=True
        )
        for index in self.indices(steps, rows, columns):
            when = slice(*np.searchsorted(chunk_of[0], [index[0], index[0] + 1]))
            where = (chunk_of[1] == index[1]) & (chunk_of[2] == index[2])
            chunk = self.chunk(index, steps)
            values[when, where] = chunk[within[0][when]][:, within[1][where], within[2][where]]
        return self.without_codes(values).reshape(steps.size, *rows.shape)

    def without_codes(self, values: np.ndarray) -> np.ndarray:
        """With NaN for each of the store's codes for no value."""
        stated = [self.array.attrs.get(key) for key in ("GRIB_missingValue", "missing_value")]
        codes = [np.float32(code) for code in (self.array.fill_value, *stated) if code is not None]
        return np.where(np.isin(values.astype(np.float32, copy=False), codes), np.nan, values)

    def cells(self, index: Index) -> tuple[slice, slice]:
        """The rows and columns of a chunk."""
        (_, row, column), (_, height, width) = index, self.chunks
        return slice(row * height, (row + 1) * height), slice(column * width, (column + 1) * width)

    def reopen(self, index: Index, steps: np.ndarray) -> None:
        """Have a chunk fetched again, unless it came today."""
        self.cache.reopen(self._request(index, steps))

    def map_of_values(self, time: np.datetime64) -> np.ndarray:
        """The cells that have a value at a time, by the store's other copy, in global maps."""
        maps = self._maps
        if maps is None or not (steps := np.flatnonzero(maps.times == time)).size:
            raise WaveAtlasError(f"there is no map for {time}")
        index = (int(steps[0]), 0, 0)
        has_value = ~np.isnan(maps.without_codes(maps.chunk(index, steps)[0]))
        if not has_value.any():
            maps.reopen(index, steps)
            raise WaveAtlasError(f"the map for {time} is empty")
        return has_value

    @cached_property
    def _maps(self) -> "Cube | None":
        url = self.store.url.replace("-geo-", "-time-").replace("geoChunked", "timeChunked")
        try:
            store = Store(url, self.store.session, self.store.folder, self.store.settings)
            maps = Cube(store, self.order)
        except WaveAtlasError as error:
            log.debug("The global maps cannot be read: %s", error)
            return None
        same_grid = np.array_equal(maps.lat, self.lat) and np.array_equal(maps.lon, self.lon)
        return maps if same_grid and maps.chunks == (1, self.lat.size, self.lon.size) else None

    def keep_only(self, steps: list[np.ndarray]) -> None:
        """Delete the cached chunks that hold none of these steps."""
        needed = {str(number) for some in steps for number in np.unique(some // self.chunks[0])}
        for folder in (self.cache.root / self._shelf).glob("*"):
            if folder.name not in needed:
                shutil.rmtree(folder)

    def _read_times(self) -> np.ndarray:
        attrs = self.store.array("time").attrs
        clock = {key: attrs[key] for key in ("units", "calendar") if key in attrs}
        stored = xr.Dataset({"times": ("step", self.store.axis("time"), clock)})
        try:
            times = xr.decode_cf(stored)["times"].values
        except ValueError:
            times = np.empty(0)
        if times.dtype.kind != "M" or not (times[1:] > times[:-1]).all():
            raise WaveAtlasError("its times cannot be read")
        return times.astype("M8[s]")

    @cached_property
    def _shelf(self) -> str:
        """A folder of the cache, which is another if the store is ever cut differently."""
        grid = [str(self.times[0]), self.lat.tolist(), self.lon.tolist()]
        return f"era5-store/{self.array.layout.name}-{digest([repr(self.array.layout), grid])}"

    def indices(self, steps: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> Iterator[Index]:
        places = np.stack([rows.ravel() // self.chunks[1], columns.ravel() // self.chunks[2]])
        for row, column in np.unique(places, axis=1).T.tolist():
            for number in np.unique(steps // self.chunks[0]).tolist():
                yield number, row, column

    def _request(self, index: Index, steps: np.ndarray) -> Request:
        """A chunk's entry in the cache. The last chunk grows, so it may serve only some years."""
        until = min(self.times[steps[-1]].item().date(), self._last_whole_day(index[0]))
        return Request(f"{self._shelf}/{index[0]}", "", f"{index[1]}.{index[2]}", until, until)

    def _span(self, number: int) -> np.ndarray:
        return self.times[number * self.chunks[0] : (number + 1) * self.chunks[0]]

    def _last_whole_day(self, number: int) -> date:
        return (self._span(number)[-1] - np.timedelta64(23, "h")).item().date()

    def _final_through(self, number: int) -> date:
        return min(self._last_whole_day(number), today() - FINAL_AFTER)

    def _fetch_chunk(self, index: Index, request: Request) -> int:
        final = self._final_through(index[0])
        return self.store.fetch(self.array.layout, index, self.cache, request, final)

    def chunk(self, index: Index, steps: np.ndarray) -> np.ndarray:
        """As it is stored, and fetched again if the cache does not have it for these steps."""
        request = self._request(index, steps)
        entry = self.cache.entry(request)
        if entry and entry.is_current(request) and not entry.sha256:  # by `_record_land`
            return np.broadcast_to(np.float32(np.nan), self.chunks)
        while (chunk := cached_chunk(self.array.layout, self.cache, request)) is None:
            self._fetch_chunk(index, request)
        return chunk

    def _record_land(self, absent: dict[Index, Request]) -> None:
        """Note that chunks of one time are empty, if the store's other copy bears that out.

        Zarr lets a writer leave out a chunk that is all land, but one may as well have been lost.
        """
        number = next(iter(absent))[0]
        try:
            sea = self._sea_in(number)
        except WaveAtlasError as error:
            log.debug("The global maps cannot tell land from sea: %s", error)
            sea = np.ones(self.array.shape[1:], bool)
        for index, request in absent.items():
            if sea[self.cells(index)].any():
                raise WaveAtlasError(f"it lacks the chunk {self.array.layout.key(index)}")
            self.cache.store(request, [], Fetched(self._final_through(number), ""), keep=True)

    def _sea_in(self, number: int) -> np.ndarray:
        """The cells with a value on any 15 March or September of a chunk, when ice is least."""
        first, last = years_of(self._span(number)[[0, -1]])
        days = [f"{year}-{month}-15" for year in range(first, last + 1) for month in ("03", "09")]
        times = np.intersect1d(np.array(days, "M8[s]"), self.times)
        if times.size < 2:
            raise WaveAtlasError("they do not reach both seasons")
        return np.any([self.map_of_values(time) for time in times], axis=0)


def _raise_for_licence(response: requests.Response, **_: object) -> None:
    """The store may go on refusing for a while after the licence has been accepted."""
    if response.status_code == 403:
        with response:
            words = next(response.iter_content(4096), b"")
        if re.search(b"licen[cs]e", words, re.IGNORECASE):
            raise PassingFailure(
                "the store answered 403, for it does not know you to have accepted ERA5's licence. "
                f"{licence_advice(HOURLY)}, and give the store a while to learn of it"
            )
