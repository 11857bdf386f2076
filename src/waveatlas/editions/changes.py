"""What changed between two editions, laid out as changes.nc. Every change is new less old."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas import __version__
from waveatlas.editions.causes import causes
from waveatlas.editions.edition import Edition, open_edition
from waveatlas.editions.lattice_matching import match_lattices, renumbered, why_unmatched
from waveatlas.editions.record_storms import compare_maxima
from waveatlas.editions.shared_places import check_overlap, on_shared_places, shared_periods
from waveatlas.errors import listing
from waveatlas.report import change_text
from waveatlas.storage import write_netcdf, write_text
from waveatlas.variables import describe, provenance, quantity_of


def write_changes(old: Path, new: Path, netcdf: Path, text: Path) -> xr.Dataset:
    """Compare two editions, each a results folder or an archive."""
    with open_edition(old) as before, open_edition(new) as now:
        changes = find_changes(before, now)
    write_netcdf(changes, netcdf)
    write_text(change_text.as_text(changes), text)
    return changes


def find_changes(old: Edition, new: Edition) -> xr.Dataset:
    """At the locations and return periods that both editions have."""
    check_overlap(old.maxima, new.maxima)
    periods = shared_periods(old.atlas.return_period, new.config.return_periods)
    units = new.atlas.annual_return_level.attrs["units"]
    types = None if why_unmatched(old, new) else match_lattices(old, new)

    def at_places(old: xr.Dataset, new: xr.Dataset, maxima: tuple[xr.Dataset, ...]) -> xr.Dataset:
        before, now = (one.sel(return_period=periods) for one in on_shared_places(old, new))
        found = _levels(before, now)
        found.update(compare_maxima(*(one.maximum for one in on_shared_places(*maxima))))
        if types is not None:
            found.update(_anomalies(before.anomaly, now.anomaly, types.previous_weather_type))
        return describe(found.compute().drop_attrs().assign_coords(_coords(found)), units)

    changes = at_places(old.atlas, new.atlas, (old.maxima, new.maxima))
    if _shared_sites(old, new):
        assert old.sites is not None and new.sites is not None
        sites = at_places(old.sites, new.sites, (old.sites, new.sites)).drop_vars(["lat", "lon"])
        own = [name for name in sites.data_vars if "site" in sites[name].dims]
        changes.update({f"site_{name}": sites[name] for name in own})

    whole = xr.Dataset()
    if all("calibration_factor" in one.atlas for one in (old, new)):
        # A factor that varies in space is given by its mean.
        whole["calibration_factor"] = new.atlas.calibration_factor.mean()
        whole["calibration_factor_previous"] = old.atlas.calibration_factor.mean()
    if types is not None:
        previous = renumbered(old.weather_types.probability, types.previous_weather_type)
        whole.update(_old_and_new("probability", previous, new.weather_types.probability))
    changes.update(describe(whole.drop_attrs().drop_vars(list(whole.coords)), units))
    if types is not None:
        changes = changes.merge(types, compat="override", join="override").assign_attrs(types.attrs)

    notes = provenance(old.atlas, new.atlas)
    label = " (synthetic data)" if "synthetic" in notes else ""
    changes.attrs |= notes | causes(old, new)
    changes.attrs |= {
        "title": f"{new.config.name}: changes since the previous edition{label}",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} waveatlas {__version__} compare",
        "config": new.atlas.attrs["config"],
        "previous_edition": old.label,
        "edition": new.label,
        "quantity": quantity_of(new.maxima),
        "confidence": new.config.confidence,
        "not_compared": "\n".join(_not_compared(old, new, changes)),
    }
    return changes.compute().drop_encoding()


def _coords(data: xr.Dataset) -> dict[str, xr.Variable]:
    return {str(name): coord.variable for name, coord in data.coords.items()}


def _old_and_new(name: str, old: xr.DataArray, new: xr.DataArray) -> dict[str, xr.DataArray]:
    return {name: new, f"{name}_previous": old, f"{name}_change": new - old}


def _levels(old: xr.Dataset, new: xr.Dataset) -> xr.Dataset:
    found = xr.Dataset(coords=new.monthly_return_level.coords)
    for prefix in ("", "calibrated_"):
        annual, monthly = f"{prefix}annual_return_level", f"{prefix}monthly_return_level"
        if annual in old and annual in new:
            found.update(_old_and_new(annual, old[annual], new[annual]))
            for suffix, edition in (("", new), ("_previous", old)):
                width = edition[f"{annual}_upper"] - edition[f"{annual}_lower"]
                found[f"{annual}_interval_width{suffix}"] = width
            found[f"{monthly}_change"] = new[monthly] - old[monthly]
    return found


def _anomalies(
    old: xr.DataArray, new: xr.DataArray, previous_type: xr.DataArray
) -> dict[str, xr.DataArray]:
    """The regional means are taken again, over the places that have a result in both editions."""
    old, new = renumbered(old.compute(), previous_type), new.compute()
    nodes = ("row", "col")
    in_both = old.notnull().any(nodes) & new.notnull().any(nodes)
    area = 1 if "site" in new.dims else np.cos(np.deg2rad(new.lat))
    places = [dim for dim in ("lat", "lon", "site") if dim in new.dims]
    before, now = (one.weighted(in_both * area).mean(places) for one in (old, new))
    return {"anomaly_change": new - old, **_old_and_new("anomaly_regional_mean", before, now)}


def _site_names(edition: Edition) -> list[str]:
    return [] if edition.sites is None else list(map(str, edition.sites.site.values))


def _shared_sites(old: Edition, new: Edition) -> set[str]:
    """The named sites of a grid. An atlas of stations has them as its locations already."""
    return set() if "site" in new.atlas.dims else set(_site_names(old)) & set(_site_names(new))


def _not_compared(old: Edition, new: Edition, changes: xr.Dataset) -> Iterator[str]:
    if reason := why_unmatched(old, new):
        yield f"the weather types, since {reason}"
    if ("calibration_factor" in old.atlas) != ("calibration_factor" in new.atlas):
        which = "later" if "calibration_factor" in new.atlas else "earlier"
        yield f"calibrated levels, which only the {which} edition has"
    if periods := set(old.config.return_periods) ^ set(new.config.return_periods):
        years = ", ".join(f"{period:g}" for period in sorted(periods))
        yield f"return periods that only one edition has: {years}"
    if sites := set(_site_names(old)) ^ set(_site_names(new)):
        yield f"sites that only one edition has: {listing(sorted(sites), 10)}"
    cells = sum(one.atlas.months_covered.size - changes.record.size for one in (old, new))
    if cells and "site" not in new.atlas.dims:
        yield f"{cells:,} cells that only one edition has"
