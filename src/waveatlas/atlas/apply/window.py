"""The months of a window of years and of its reference, as a whole and by member."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.climate import Climate
from waveatlas.extremes.gridded.fits_dataset import specification_of
from waveatlas.sampling.calendars import MONTH_NAMES


@dataclass(frozen=True)
class Window:
    """The fields of some years, a row for each, whatever their start and member."""

    climate: Climate
    member: np.ndarray  # (row) flat index into `members`
    members: xr.DataArray  # has the dimensions and labels of the members; 0-d for a single run

    @classmethod
    def of(cls, starts: Sequence[xr.DataArray], fits: xr.Dataset) -> "Window":
        """From the PCs `(time, ..., mode)` of each start."""
        starts = xr.align(*starts, join="outer", exclude=["time"])
        members = starts[0].isel(time=0, mode=0, drop=True).reset_coords(drop=True)
        pc = np.concatenate([one.values.reshape(-1, one.sizes["mode"]) for one in starts])
        time = np.concatenate([one["time"].values.repeat(members.size) for one in starts])
        held = np.isfinite(pc).all(axis=1)
        rows = xr.DataArray(pc[held], {"time": time[held], "mode": starts[0]["mode"].values})
        climate = Climate.of(specification_of(fits), rows, np.ones(12))
        return cls(climate, np.flatnonzero(held) % members.size, members)

    @property
    def months(self) -> list[int]:
        """The calendar months that it holds, from 0."""
        return np.unique(self.climate.month).tolist()

    def in_months(self, months: Sequence[int]) -> "Window":
        rows = np.isin(self.climate.month, months)
        return replace(self, climate=self.climate.where(rows), member=self.member[rows])

    def by_member(self) -> list[Climate]:
        return [self.climate.where(self.member == index) for index in range(self.members.size)]

    def for_members_of(self, other: "Window") -> "Window | None":
        """The rows of the other's members, in their order; None unless it has them all."""
        own, wanted = self.members, other.members
        if not own.ndim or set(own.dims) != set(wanted.dims):
            return None
        if not all(np.isin(wanted[dim], own[dim]).all() for dim in own.dims):
            return None
        index = own.copy(data=np.arange(own.size).reshape(own.shape))
        index = index.sel({dim: wanted[dim].values for dim in own.dims}).transpose(*wanted.dims)
        position = np.full(own.size, -1)
        position[index.values.ravel()] = np.arange(wanted.size)
        rows = position[self.member] >= 0
        return Window(self.climate.where(rows), position[self.member[rows]], wanted)


class Comparison:
    """A window and its reference, each as a whole and member by member."""

    def __init__(self, window: Window, reference: Window, *, paired: bool) -> None:
        """If `paired`, a member is compared with its namesake in the reference, if it has one."""
        self.months = window.months
        if missing := sorted(set(self.months) - set(reference.months)):
            raise WaveAtlasError(
                f"the window holds {MONTH_NAMES[missing[0]]} and the reference window does not; "
                "choose a reference window with the same calendar months"
            )
        reference = reference.in_months(self.months)
        self.members = window.by_member() if window.members.size > 1 else []
        namesakes = reference.for_members_of(window) if paired and self.members else None
        self.window, self.reference = window.climate, (namesakes or reference).climate
        # One for each member, or none if they share the reference.
        self.own_references = [] if namesakes is None else namesakes.by_member()
        for name, climates in (("window", self.members), ("reference window", self.own_references)):
            if paired and len(counts := {len(one.months) for one in climates}) > 1:
                warn(
                    f"the members hold from {min(counts)} to {max(counts)} months of the {name}, "
                    "so they do not count equally; choose years that all of them cover",
                    stacklevel=4,
                )

    def covers(self, climate: Climate) -> bool:
        return len(np.unique(climate.month)) == len(self.months)
