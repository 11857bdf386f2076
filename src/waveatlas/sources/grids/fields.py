"""One variable of one file, and reading it lazily in blocks that suit the way it is stored."""

import math
import uuid
from functools import partial
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.grids import provenance
from waveatlas.sources.grids.decoding import Decoder
from waveatlas.sources.grids.files import Unpacked, damaged
from waveatlas.sources.grids.locations import Locations, find_locations
from waveatlas.sources.grids.platforms import as_one_site, flagged
from waveatlas.sources.grids.ragged import on_shared_times
from waveatlas.sources.grids.time_axis import decode_times, find_time
from waveatlas.sources.quantities import Quantity

BLOCK_VALUES = 7_000_000  # 28 MB decoded: small enough for the allocator to reuse its pages


class Field:
    """A variable as stored, with time first, and what is needed to make sense of it."""

    def __init__(
        self,
        dataset: xr.Dataset,
        name: str,
        quantity: Quantity,
        path: Path,
        unpacked: Unpacked | None,
    ) -> None:
        self.path, self.quantity = path, quantity
        self.unpacked = unpacked  # kept, since its files go when it does
        dataset = on_shared_times(dataset, name)
        stored = dataset[name]
        if stored.size == 0 or stored.dtype.kind not in "fiu":
            raise WaveAtlasError(f"{path}: {name} holds no numbers. Check the file and `variable`.")
        time = find_time(dataset, name, path)
        self.time_dim = str(time.dims[0]) if time.ndim else None
        self.times = decode_times(dataset, time, path)
        has_flags = _has_flags(dataset, stored)
        dataset = as_one_site(dataset, name, time, path)
        self.stored = stored = dataset[name]
        self.locations = find_locations(dataset, name, self.time_dim, path)
        self.decoder = Decoder(stored, quantity, path)
        self.has_flags = has_flags and self.locations.sites is not None
        if self.has_flags and (bad := flagged(dataset, stored, time)).any():
            self.stored = stored.where(~bad)
        self.attrs = {
            "credit": provenance.credit(dataset, name),
            "synthetic": str(dataset.attrs.get("synthetic", stored.attrs.get("synthetic", ""))),
            "cell_methods": "time: mean" if provenance.describes_means(dataset, name) else "",
        }

    @property
    def extra_dims(self) -> dict[str, int]:
        """The dimensions that are neither time nor place, such as the members of an ensemble."""
        known = (self.time_dim, *self.locations.dims, "expver")
        return {str(dim): n for dim, n in self.stored.sizes.items() if dim not in known and n > 1}

    def read(self, steps: np.ndarray, locations: Locations) -> da.Array:
        """The decoded values at some time steps, lazily, as (time, extra dims, locations)."""
        wanted = {self.time_dim: steps} if self.time_dim else {}
        wanted |= {dim: np.arange(size) for dim, size in self.extra_dims.items()}
        on_mesh = locations.sites is not None and len(locations.dims) > 1
        for dim, index in zip(locations.dims, locations.index, strict=True):
            wanted[dim] = np.arange(index.min(), index.max() + 1) if on_mesh else index
        lengths = self._block_lengths(wanted)
        pieces = {dim: _split(index, lengths[dim]) for dim, index in wanted.items()}
        values = da.map_blocks(
            partial(_read_block, self, pieces),
            chunks=tuple(tuple(map(len, parts)) for parts in pieces.values()),
            meta=np.empty((0,) * len(pieces), np.float32),
            name=f"read-{uuid.uuid4().hex}",
        )
        if not self.time_dim:
            values = values[None]
        if on_mesh:
            box = values.shape[-len(locations.dims) :]
            flat = np.ravel_multi_index([index - index.min() for index in locations.index], box)
            return values.reshape(*values.shape[: -len(box)], -1)[..., flat]
        return values if locations.dims else values[..., None]

    def _block_lengths(self, wanted: dict[str, np.ndarray]) -> dict[str, int]:
        """Whole chunks of the file, so that none is inflated twice, grown to `BLOCK_VALUES`."""
        on_disk = self.stored.encoding.get("preferred_chunks", {})
        lengths = {dim: int(on_disk.get(dim, 1)) for dim in wanted}
        spans = {dim: max(int(np.ptp(index)) + 1, lengths[dim]) for dim, index in wanted.items()}
        for dim in reversed([str(dim) for dim in self.stored.dims if dim in wanted]):
            held = math.prod(min(lengths[other], spans[other]) for other in wanted if other != dim)
            if held * spans[dim] <= BLOCK_VALUES:
                lengths[dim] = self.stored.sizes[dim]
            else:
                lengths[dim] *= max(1, BLOCK_VALUES // (held * lengths[dim]))
        return lengths


def _has_flags(dataset: xr.Dataset, stored: xr.DataArray) -> bool:
    names = {str(name).lower() for name in dataset.variables}
    return "ancillary_variables" in stored.attrs or f"{stored.name}_qc".lower() in names


def _split(index: np.ndarray, length: int) -> list[np.ndarray]:
    """Cut an index where it enters another block, or leaps across the seam of a global grid."""
    leaps = abs(np.diff(index)) > max(np.ptp(index) / 2, 32)
    return np.split(index, np.flatnonzero(leaps | (np.diff(index // length) != 0)) + 1)


def _read_block(
    field: Field, pieces: dict[str, list[np.ndarray]], block_id: tuple[int, ...] = ()
) -> np.ndarray:
    wanted = {dim: parts[i] for (dim, parts), i in zip(pieces.items(), block_id, strict=True)}
    variable = field.stored.variable
    # Libraries read a slab much faster than a list of points.
    slab: dict[str, int | slice] = {str(dim): 0 for dim in variable.dims if dim != "expver"}
    slab |= {dim: slice(index.min(), index.max() + 1) for dim, index in wanted.items()}
    try:
        stored = variable.isel(slab).load().transpose(..., *wanted).values
    except Exception as error:  # each backend has its own family of exceptions
        raise damaged(field.path, error) from error
    descending = []
    for axis, index in enumerate(wanted.values(), start=stored.ndim - len(wanted)):
        steps = np.diff(index)
        if steps.size and (steps == -1).all():
            descending.append(axis)
        elif (steps != 1).any():
            stored = stored.take(index - index.min(), axis)
    values = np.flip(field.decoder(stored), tuple(descending))
    if "expver" not in variable.dims:
        return values
    # ERA5 is final in version 1 and preliminary in version 5.
    best, *others = (values[i] for i in np.argsort(field.stored["expver"].values))
    for other in others:
        best = np.where(np.isnan(best), other, best)
    return best
