"""Which downloads a config needs. Planning touches no network."""

import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

from waveatlas.config.data import WAVE_SOURCES, Pressure, Waves
from waveatlas.config.downloads import DownloadSettings
from waveatlas.config.keys import Config
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download import cpc, ibtracs
from waveatlas.sources.download.backlog import Backlog
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.delivery import OWN_SOURCES, deliver
from waveatlas.sources.download.progress import forecast
from waveatlas.sources.download.request import RUN_DATE, Request, digest, provider, today
from waveatlas.sources.download.site_downloads import SiteDownloads
from waveatlas.sources.quantities import find_quantity

AT_SITES = ".sites"  # the folder in `root` of the backlog at the sites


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
    tracks: list[str] = field(default_factory=list)
    at_sites: SiteDownloads | None = None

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

    @property
    def backlog(self) -> Backlog:
        return Backlog(Path(self.root, ".backlog"), self._requests_of(self.requests), self.settings)

    def deliver(self, folder: str) -> None:
        """Do the job that fills a folder."""
        deliver(self.requests[folder], folder, self.settings, self.backlog)

    def begin(self, folders: Iterable[str]) -> None:
        """Get ready for the jobs that fill these folders, before any job starts."""
        folders = list(folders)
        self.check_credentials(folders)
        os.environ[RUN_DATE] = str(self.day)  # jobs inherit it, and those on a cluster plan anew
        for folder in Path(self.root).glob("[!.]*/*/"):
            if str(folder) not in self.requests:  # of a run that stopped, on an earlier config
                shutil.rmtree(folder, ignore_errors=True)
        self.backlog.restart(self._requests_of(folders))
        if self.at_sites is None:
            Backlog(Path(self.root, AT_SITES), [], self.settings).restart([])

    def forecast(self, folders: Iterable[str]) -> list[str]:
        """What filling these folders will take, in lines of text."""
        requests = self._requests_of(folders)
        if self.at_sites and requests:
            requests += self.at_sites.foresee(requests)
        return forecast(filter(self.backlog.lacks, requests), self.settings)

    def check_credentials(self, folders: Iterable[str]) -> None:
        """Raise one error for all the accounts that these folders need and the user lacks."""
        lacking = filter(self.backlog.lacks, self._requests_of(folders))
        needed = {request.provider for request in lacking}
        problems = []
        for source in map(provider, sorted(needed)):
            try:
                if hasattr(source, "check_account"):
                    source.check_account(self.settings)
            except WaveAtlasError as error:
                problems.append(str(error))
        if problems:
            raise WaveAtlasError("\n".join(problems))

    def _requests_of(self, folders: Iterable[str]) -> list[Request]:
        each = dict.fromkeys(folders)  # indices may share one
        return [request for folder in each for request in self.requests.get(folder, [])]


def plan_downloads(
    config: Config, root: str = "downloads", at_sites: Sequence[str] = ()
) -> DownloadPlan:
    """Plan a job for the pressure, each year of a wave grid, each station and each index table.

    `at_sites` names quantities to fetch at the sites' cells only, if the waves are a grid.
    """
    plan = DownloadPlan(root, config.downloads)
    if config.pressure.source not in OWN_SOURCES:
        _plan_pressure(plan, config.pressure)
    if config.waves.source not in OWN_SOURCES:
        _plan_waves(plan, config, at_sites)
    last_year = config.pressure.period[1] if config.pressure.period else today().year
    for name, source in config.indices.items():
        if source == "cpc":
            request = cpc.index_request(name, last_year)
            plan.indices[name] = plan.add(request.variable, [request])
    if config.cyclones.source == "ibtracs":
        _plan_tracks(plan, config.waves, config.cyclones.distance_km)
    return plan


def _plan_tracks(plan: DownloadPlan, waves: Waves, distance_km: float) -> None:
    regions = [waves.region.model_dump()] if waves.region else []
    places = [(station.lat, station.lon) for station in waves.stations.values()]
    if not any(None in place for place in places):  # otherwise only their files say where they are
        regions += [{"south": lat, "north": lat, "west": lon, "east": lon} for lat, lon in places]
    requests = ibtracs.track_requests(regions, distance_km, waves.period)
    plan.tracks = [plan.add(request.variable, [request]) for request in requests]


def _plan_pressure(plan: DownloadPlan, pressure: Pressure) -> None:
    region = pressure.region and pressure.region.model_dump()
    yearly = [provider(pressure.source).pressure_request(year, region) for year in _years(pressure)]
    files = {request.name: request for request in yearly}  # one may hold all the years
    plan.pressure = [plan.add("pressure", list(files.values()))]


def _plan_waves(plan: DownloadPlan, config: Config, at_sites: Sequence[str]) -> None:
    waves = config.waves
    source, years = provider(waves.source), _years(waves)
    for station in waves.stations:
        requests = [source.station_request(station, year) for year in years]
        plan.stations[station] = plan.add(station, requests)
    if not waves.region:
        return
    variable = waves.variable or "wave_height"
    if find_quantity(variable) is find_quantity("wave_direction"):
        raise WaveAtlasError(
            "waves.variable: a direction has no maxima. Choose a height or period."
        )
    _, own_keys = WAVE_SOURCES[waves.source]
    options = waves.model_dump(include={"region", *own_keys})
    for year in years:
        requests = source.wave_requests(variable, year, **options)
        plan.waves[year] = plan.add(f"waves-{year}", requests)
    if at_sites and config.sites:
        positions = [(site.lat, site.lon) for site in config.sites.values()]
        root = Path(plan.root, AT_SITES)
        plan.at_sites = SiteDownloads(
            root, plan.settings, waves.source, at_sites, years, options, positions
        )
        plan.at_sites.foresee([])  # refuses a quantity that the source lacks


def _years(section: Pressure | Waves) -> range:
    """The years of a section's period, if the provider can have at least a month of each."""
    assert section.period is not None
    first, last = section.period
    key = f"{type(section).__name__.lower()}.period"
    source = provider(section.source)
    earliest, latest = source.FIRST_YEAR, (source.last_day(section) - timedelta(31)).year
    if first < earliest or last > latest:
        raise WaveAtlasError(
            f"{key}: is {first} to {last}, but {section.source.upper()} has only {earliest} to "
            f"{latest}. Keep within those years."
        )
    return range(first, last + 1)
