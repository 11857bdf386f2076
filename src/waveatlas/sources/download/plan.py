"""Which downloads a config needs. Planning touches no network."""

import os
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from waveatlas.config.data import WAVE_SOURCES, Pressure, Waves
from waveatlas.config.downloads import DownloadSettings
from waveatlas.config.model import Config
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download import cpc, era5
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.request import RUN_DATE, Request, digest, provider, today

OWN_SOURCES = ("files", "demo")  # any other is a download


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

    def is_bulky(self, name: str) -> bool:
        """Whether a provider's downloads include years of a grid."""
        return any(first.bulky and first.provider == name for first, *_ in self.requests.values())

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
        problems = []
        for source in map(provider, sorted(needed)):
            try:
                if hasattr(source, "check_account"):
                    source.check_account(self.settings)
            except WaveAtlasError as error:
                problems.append(str(error))
        if problems:
            raise WaveAtlasError("\n".join(problems))


def plan_downloads(config: Config, root: str = "downloads") -> DownloadPlan:
    """Plan a job for each year of a grid, each station, and each file that holds all years."""
    plan = DownloadPlan(root, config.downloads)
    if config.pressure.source not in OWN_SOURCES:
        _plan_pressure(plan, config.pressure)
    if config.waves.source not in OWN_SOURCES:
        _plan_waves(plan, config.waves)
    last_year = config.pressure.period[1] if config.pressure.period else today().year
    for name, source in config.indices.items():
        if source == "cpc":
            request = cpc.index_request(name, last_year)
            plan.indices[name] = plan.add(request.variable, [request])
    return plan


def _plan_pressure(plan: DownloadPlan, pressure: Pressure) -> None:
    region = pressure.region and pressure.region.model_dump()
    yearly = [provider(pressure.source).pressure_request(year, region) for year in _years(pressure)]
    for request in {request.name: request for request in yearly}.values():  # a file may hold all
        name = f"pressure-{request.year}" if request.year else "pressure"
        plan.pressure.append(plan.add(name, [request]))


def _plan_waves(plan: DownloadPlan, waves: Waves) -> None:
    source, years = provider(waves.source), _years(waves)
    for station in waves.stations:
        requests = [source.station_request(station, year) for year in years]
        plan.stations[station] = plan.add(station, requests)
    if waves.region:
        _, own_keys = WAVE_SOURCES[waves.source]
        options = waves.model_dump(include={"region", *own_keys})
        for year in years:
            requests = source.wave_requests(waves.variable or "wave_height", year, **options)
            plan.waves[year] = plan.add(f"waves-{year}", requests)


def _years(section: Pressure | Waves) -> range:
    """The years of a section's period, if the provider can have at least a month of each."""
    assert section.period is not None
    first, last = section.period
    key = f"{type(section).__name__.lower()}.period"
    source = provider(section.source)
    published = today() - era5.PUBLISHED_AFTER
    latest = published.year - (published.month == 1)
    earliest = source.FIRST_YEAR
    if hasattr(source, "LAST_DAY"):
        latest = source.LAST_DAY.year
    if first < earliest or last > latest:
        raise WaveAtlasError(
            f"{key}: is {first} to {last}, but {section.source.upper()} has only {earliest} to "
            f"{latest}. Keep within those years."
        )
    return range(first, last + 1)
