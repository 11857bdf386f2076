"""Further quantities, such as direction and period, at the cells of an atlas's sites only."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from waveatlas.config.downloads import DownloadSettings
from waveatlas.sources.download.backlog import Backlog
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.delivery import deliver, delivered_credit, delivered_files
from waveatlas.sources.download.request import Request, provider

if TYPE_CHECKING:
    import xarray as xr

Position = tuple[float, float]  # latitude and longitude


@dataclass(frozen=True)
class SiteDownloads:
    """What to fetch at the sites, once the maxima have shown which sea cell each one takes."""

    root: Path
    settings: DownloadSettings
    source: str
    quantities: Sequence[str]
    years: range
    options: dict[str, Any]  # of the source's `wave_requests`, for the whole region
    positions: Sequence[Position]  # as the config gives them

    def requests(self, cells: Iterable[Position]) -> dict[tuple[str, int], list[Request]]:
        """By quantity and year. A year of the whole region is taken if it is in the cache."""
        source, cache = provider(self.source), Cache(self.settings.cache_folder())
        west = self.options["region"]["west"] - 1  # from which the longitudes rise without a seam
        unique = {(round(lat, 4), round(west + (lon - west) % 360, 4)) for lat, lon in cells}
        lats, lons = zip(*unique, strict=True)
        box = {"south": min(lats), "north": max(lats), "west": min(lons), "east": max(lons)}
        places = tuple(sorted((lat, round((lon + 180) % 360 - 180, 4)) for lat, lon in unique))

        def of(quantity: str, year: int) -> list[Request]:
            regional = source.wave_requests(quantity, year, **self.options)
            if all(map(cache.holds, regional)):
                return regional
            boxed = source.wave_requests(quantity, year, **self.options | {"region": box})
            return [replace(request, cells=places, bulky=False) for request in boxed]

        return {(name, year): of(name, year) for name in self.quantities for year in self.years}

    def foresee(self, regional: list[Request]) -> list[Request]:
        """Roughly the requests that will be left to make, once `regional` have been delivered."""
        kept = {request.variable for request in regional if self.settings.keep_raw}
        by_year = self.requests(self.positions).values()
        return [request for some in by_year for request in some if request.variable not in kept]

    def fetch(self, sites: "xr.Dataset") -> "xr.Dataset":
        """Each quantity on (time, site), at the cells that `sites` has as `lat` and `lon`."""
        import xarray as xr

        cells = list(zip(sites["lat"].values.tolist(), sites["lon"].values.tolist(), strict=True))
        requests = self.requests(cells)
        every = [request for some in requests.values() for request in some]
        backlog = Backlog(self.root, every, self.settings)
        backlog.restart(every)
        series: dict[str, list[xr.DataArray]] = {quantity: [] for quantity in self.quantities}
        credits: dict[str, None] = {}
        for (quantity, year), some in requests.items():
            with tempfile.TemporaryDirectory(dir=self.root) as scratch:
                folder = Path(scratch, "year")
                deliver(some, folder, self.settings, backlog)
                variable = some[0].variable if len(some) == 1 else quantity
                series[quantity].append(_read(delivered_files(folder), year, variable, cells))
                credits[delivered_credit(folder)] = None
        joined = {name: xr.concat(years, "time") for name, years in series.items()}
        dataset = xr.merge([values.rename(name) for name, values in joined.items()], join="outer")
        coords = {name: sites[name].variable for name in ("site", "lat", "lon")}
        return (
            dataset.drop_attrs(deep=False)
            .assign_coords(coords)
            .assign_attrs(credit="\n".join(credits))
        )


def _read(files: list[Path], year: int, variable: str, cells: list[Position]) -> "xr.DataArray":
    import numpy as np
    import xarray as xr

    from waveatlas.sources.download.cutting import positions
    from waveatlas.sources.waves import open_year

    values = open_year(files, year, variable=variable)
    lat, lon = values["lat"].values, values["lon"].values
    rows = positions(lat, [cell[0] for cell in cells], "latitude")
    columns = positions(lon, [cell[1] for cell in cells], "longitude")
    if "site" in values.dims:
        places = {"site": ((lat == lat[rows, None]) & (lon == lon[columns, None])).argmax(axis=1)}
    else:
        places = {"lat": rows, "lon": columns}
    bare = values.drop_vars(["lat", "lon", "site"], errors="ignore")
    chosen = bare.isel({dim: xr.Variable("site", np.asarray(at)) for dim, at in places.items()})
    return chosen.compute(scheduler="synchronous")
