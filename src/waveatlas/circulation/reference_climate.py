"""A model's own climate, from which anomalies are taken so that its bias drops out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.extremes.covariates import month_label, month_numbers
from waveatlas.sources.ensembles import lead_of, start_of
from waveatlas.sources.grids.forecasts import member_name
from waveatlas.sources.grids.series import Period

SHORT_REFERENCE = 10  # years; the mean of fewer is off by a third of a standard deviation
_FIELD = ("lat", "lon")


@dataclass(frozen=True)
class ReferenceClimate:
    """The mean field of each calendar month and, where there are several starts, of each lead.

    A forecast's members are draws from one model, so they share a mean. Other members may be of
    different models, so each has its own.
    """

    mean: xr.DataArray  # (group, ..., lat, lon)
    by_lead: bool

    @classmethod
    def of(
        cls, starts: Sequence[xr.DataArray], period: Period, patterns: xr.Dataset
    ) -> "ReferenceClimate":
        """From fields on the grid of the `patterns`, with an array for each start."""
        by_lead = len(starts) > 1
        samples = []
        for fields in within_years(starts, period, "reference period"):
            if by_lead and (member := member_name(fields)) in fields.dims:
                fields = fields.mean(member)
            group = ("time", _groups(fields, by_lead))
            samples.append(fields.reset_coords(drop=True).assign_coords(group=group))
        sample = xr.concat(samples, "time", join="outer")
        held = sample.notnull().any(_FIELD)
        years = held.groupby("group").sum()
        _warn_if_short(int(years.where(years > 0).min()))
        mean = sample.groupby("group").mean()
        if patterns.attrs["seasonal_cycle"] != "kept":
            return cls(mean, by_lead)
        if by_lead:  # the drift takes the model's seasonal cycle with it, so the atlas's stands in
            cycle = patterns.pc.groupby("time.month").mean() @ patterns.eof_pressure
            return cls(mean - cycle.sel(month=mean.group % 12 + 1).drop_vars("month"), by_lead)
        if len(years) < 12 or (years != years[0]).any():
            raise WaveAtlasError(
                "the new pressure lacks months of the reference period {}-{}; ".format(*period)
                + "choose years that it covers in full"
            )
        return cls(mean.mean("group").broadcast_like(mean), by_lead)

    def under(self, fields: xr.DataArray) -> xr.DataArray:
        """What to subtract from the `fields` of one start."""
        if self.by_lead and start_of(fields) is None:
            raise WaveAtlasError(
                "the reference holds forecasts, whose bias depends on the lead, but the new "
                "pressure has no `start`; give it one, or use a reference of the same kind"
            )
        groups = xr.DataArray(_groups(fields, self.by_lead), dims="time")
        mean = self._of_members(fields).reindex(group=np.unique(groups)).sel(group=groups)
        unknown = mean.isnull().all(_FIELD) & fields.notnull().any(_FIELD)
        if unknown.any():
            first = np.argwhere(unknown.transpose("time", ...).values)[0, 0]
            lead = f" at lead {lead_of(fields)[first]}" if self.by_lead else ""
            raise WaveAtlasError(
                "there is no mean to take the anomaly of "
                f"{month_label(month_numbers(fields, 'pressure fields')[first])}{lead} from; "
                f"choose a reference period that holds this calendar month{lead}, in every member"
            )
        return mean.drop_vars("group")

    def _of_members(self, fields: xr.DataArray) -> xr.DataArray:
        mean = self.mean
        for dim in set(mean.dims) - {"group", *_FIELD}:
            if dim not in fields.dims or not np.isin(fields[dim], mean[dim]).all():
                held = listing(list(mean[dim].values))
                raise WaveAtlasError(
                    f"the reference has a climate for each `{dim}` ({held}), "
                    "and the new pressure's are not among them; give the same members in both"
                )
            mean = mean.sel({dim: fields[dim].values})
        return mean


def _groups(fields: xr.DataArray, by_lead: bool) -> np.ndarray:
    month = month_numbers(fields, "pressure fields") % 12
    return month + 12 * lead_of(fields) if by_lead else month


def _warn_if_short(years: int) -> None:
    if years < SHORT_REFERENCE:
        warn(
            f"the reference period holds only {years} years, so its mean is as much weather as "
            f"climate; use at least {SHORT_REFERENCE}, and 30 if there are so many",
            stacklevel=4,
        )


def span(starts: Sequence[xr.DataArray]) -> Period:
    """The first and last year that any of the arrays reaches."""
    years = np.concatenate([month_numbers(one, "pressure fields") // 12 for one in starts])
    return int(years.min()), int(years.max())


def within_years(starts: Sequence[xr.DataArray], period: Period, name: str) -> list[xr.DataArray]:
    """The months in `period`, once the data are seen to cover it."""
    if np.shape(period) != (2,) or np.asarray(period).dtype.kind not in "iu":
        raise WaveAtlasError(f"the {name} is {period!r}; give two years, such as (1991, 2020)")
    (first, last), (earliest, latest) = period, span(starts)
    if not earliest <= first <= last <= latest:
        raise WaveAtlasError(
            f"the {name} {first}-{last} is not within the new pressure, which runs from "
            f"{earliest} to {latest}; give a first and a last year between those"
        )
    years = [month_numbers(one, "pressure fields") // 12 for one in starts]
    inside = [(first <= own) & (own <= last) for own in years]
    if not any(mask.any() for mask in inside):
        raise WaveAtlasError(
            f"the new pressure has no month in the {name} {first}-{last}; "
            "choose years that it covers in full"
        )
    return [one.isel(time=mask) for one, mask in zip(starts, inside, strict=True) if mask.any()]
