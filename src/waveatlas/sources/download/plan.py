"""Which downloads a config needs. Planning touches no network."""

import os
import shutil
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download import cds, cmems, cpc, era5, ncep, ndbc
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.request import RUN_DATE, Request, digest, today
from waveatlas.sources.download.settings import DownloadSettings

if TYPE_CHECKING:
    from waveatlas.config.data import Pressure, Waves
    from waveatlas.config.model import Config

FIRST_YEARS = {
    "ncep": ncep.FIRST_YEAR,
    "era5": era5.FIRST_YEAR,
    "cmems": cmems.FIRST_YEAR,
    "ndbc": ndbc.FIRST_YEAR,
}


@dataclass
class DownloadPlan:
    """The folders that download jobs fill, `root/provider/name-digest`, and who reads which.

    The folders are scratch. The cache is never a job's output, because Snakemake deletes
    outputs at will, and another atlas may be reading them.
    """

    root: str
    settings: DownloadSettings
    day: date = field(default_factory=today)
    requests: dict[str, list[Request]] = field(default_factory=dict)
    pressure: list[str] = field(default_factory=list)
    waves: dict[int, str] = field(default_factory=dict)
    stations: dict[str, str] = field(default_factory=dict)
    indices: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, requests: list[Request]) -> str:
        """Plan a folder, under a name that changes just when it would be filled differently."""
        cache = Cache(self.settings.cache_folder())
        editions = [(request.name, cache.edition(request)) for request in requests]
        folder = f"{self.root}/{requests[0].provider}/{name}-{digest(editions)}"
        self.requests[folder] = requests
        return folder

    @property
    def providers(self) -> list[str]:
        return sorted({requests[0].provider for requests in self.requests.values()})

    def begin(self, folders: Iterable[str]) -> None:
        """Get ready for the jobs that fill these folders, before any job starts."""
        self.check_credentials(folders)
        os.environ[RUN_DATE] = str(self.day)  # jobs inherit it, and those on a cluster plan anew
        for folder in Path(self.root).glob("*/*/"):
            if str(folder) not in self.requests:  # of a run that stopped, on an earlier config
                shutil.rmtree(folder, ignore_errors=True)

    def check_credentials(self, folders: Iterable[str]) -> None:
        """Raise one error for all the accounts that these folders need and the user lacks."""
        cache = Cache(self.settings.cache_folder())
        requests = [request for folder in folders for request in self.requests.get(folder, [])]
        needed = {request.provider for request in requests if not cache.holds(request)}
        checks = {"era5": lambda: cds.find_account(self.settings), "cmems": cmems.check_account}
        problems = []
        for provider in sorted(needed & set(checks)):
            try:
                checks[provider]()
            except WaveAtlasError as error:
                problems.append(str(error))
        if problems:
            raise WaveAtlasError("\n".join(problems))


def plan_downloads(config: "Config", root: str = "downloads") -> DownloadPlan:
    """Plan a job for each year of a grid, each station, and each file that holds all years."""
    plan = DownloadPlan(root, config.downloads)
    _plan_pressure(plan, config.pressure)
    _plan_waves(plan, config.waves)
    last_year = config.pressure.period[1] if config.pressure.period else today().year
    for name, source in config.indices.items():
        if source == "cpc":
            request = cpc.index_request(name, last_year)
            plan.indices[name] = plan.add(request.variable, [request])
    return plan


def _plan_pressure(plan: DownloadPlan, pressure: "Pressure") -> None:
    if pressure.source == "ncep":
        plan.pressure = [plan.add("pressure", [ncep.pressure_request(_years(pressure)[-1])])]
    elif pressure.source == "era5":
        assert pressure.region is not None
        for year in _years(pressure):
            request = era5.pressure_request(year, pressure.region.model_dump())
            plan.pressure.append(plan.add(f"pressure-{year}", [request]))


def _plan_waves(plan: DownloadPlan, waves: "Waves") -> None:
    variable = waves.variable or "wave_height"
    if waves.source == "ndbc":
        years = _years(waves)
        for station in waves.stations:
            requests = [ndbc.station_request(station, year) for year in years]
            plan.stations[station] = plan.add(station, requests)
    elif waves.source in ("era5", "cmems"):
        assert waves.region is not None
        region = waves.region.model_dump()
        for year in _years(waves):
            if waves.source == "era5":
                requests = era5.wave_requests(variable, year, region, waves.step_hours)
            else:
                requests = [cmems.wave_request(waves.dataset, variable, year, region)]
            plan.waves[year] = plan.add(f"waves-{year}", requests)


def _years(section: "Pressure | Waves") -> range:
    """The years of a section's period, if the provider can have at least a month of each."""
    assert section.period is not None
    first, last = section.period
    key = f"{type(section).__name__.lower()}.period"
    earliest = FIRST_YEARS[section.source]
    published = today() - era5.PUBLISHED_AFTER
    latest = published.year - (published.month == 1)
    if section.source == "ncep":
        latest = ncep.LAST_DAY.year
    if first < earliest or last > latest:
        raise WaveAtlasError(
            f"{key}: is {first} to {last}, but {section.source.upper()} has only {earliest} to "
            f"{latest}. Keep within those years."
        )
    if section.source == "ncep" and last == latest:
        notice = "NCEP/NCAR pressure ends for good in February 2026; `source: era5` goes on."
        warnings.warn(f"{key}: {notice}", WaveAtlasWarning, stacklevel=2)
    return range(first, last + 1)
