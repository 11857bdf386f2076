"""From a config to the stages of its run, with everything checked that can be before any work.

Each stage works in a folder named after a digest of its settings, its code and all that it reads.
So a file that exists is current, whatever became of Snakemake's own records, and changing a key
redoes exactly the stages that come after it.
"""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from waveatlas.config import Config
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.input_files import digest, find, fingerprint, survey_waves
from waveatlas.pipeline.planning.pair_inputs import plan_pairs
from waveatlas.pipeline.planning.sea_state_inputs import plan_sea_states, site_quantities
from waveatlas.pipeline.planning.stage import Stage, named_stage
from waveatlas.pipeline.result_paths import RESULTS, SUPERSEDED, WORK, edition_files, folder_names
from waveatlas.pipeline.results_folder import adopt, check_usable
from waveatlas.pipeline.software import (
    AFTER_ANALYSIS,
    AFTER_CALIBRATION,
    AFTER_READING,
    source_checksum,
)
from waveatlas.sources.download.cache import Cache
from waveatlas.sources.download.download_plan import DownloadPlan, plan_downloads
from waveatlas.storage import write_text

VALUES_PER_JOB = 20_000_000  # a job reduces as many years as hold this; fewer would be all start-up


class RunPlan:
    """The stages that a config asks for. Paths are relative to the results folder, `out`.

    The config's own paths start at `base`. With `reduced`, the folder of an earlier run's reduced
    inputs, no raw data is looked for.
    """

    def __init__(self, config: Config, base: Path, out: Path, reduced: str | None = None) -> None:
        self.config, self.base, self.out = config, base, out
        self.notices: list[str] = []
        self.years_to_reduce: list[str] = []  # those keys of `waves` that a job may make
        self._reading_code = digest(source_checksum(without=AFTER_READING))
        self.demo = named_stage(self._reading_code, "demo")
        self._editions: dict[str, Any] = {}  # by source, as many jobs may read one large store
        self.reduced = reduced is not None
        self.downloads = DownloadPlan(str(WORK / "downloads"), config.downloads)
        check_usable(out)
        if reduced is None:
            self.previous = self._plan_previous()
            self._plan_downloads()
            self.pressure = self._plan_pressure()
            self.indices = self._plan_indices()
            self.cases = self._find_cases()
            self.waves = self._plan_stations() if config.waves.stations else self._plan_years()
        else:
            self.pressure = self.indices = self.previous = Stage(reduced)
            self.waves, self.cases = {"all": self.pressure}, {}
        self._plan_analysis()

    def _plan_analysis(self) -> None:
        config, checks = self.config, self.config.validation
        stage = partial(named_stage, source_checksum(without=AFTER_ANALYSIS))
        inherited = [self.previous] if config.previous else []
        self.patterns = stage("patterns", [self.pressure, *inherited], options=config.patterns)
        self.weather_types = stage("weather_types", [self.patterns], options=config.weather_types)
        self.maxima = stage(
            "maxima",
            self.waves.values(),
            min_coverage=config.waves.min_coverage,
            tile_size=config.compute.tile_size,
        )
        self._plan_cyclones()
        sample = [self.maxima, self.patterns, *([self.cyclones] if config.cyclones.source else [])]
        model: dict[str, Any] = {"model": config.model, "options": config.fit}
        model |= {"folds": checks.folds, "seed": checks.seed}
        levels = {"return_periods": config.return_periods, "confidence": config.confidence}

        def bootstrap(samples: int) -> dict[str, Any]:
            """Only a bootstrap makes the fits depend on which levels are wanted."""
            return {"bootstrap": samples, **(levels if samples else {})}

        self.fits = stage("fits", sample, **model, **bootstrap(checks.bootstrap_grid))
        self.sites = stage(
            "sites",
            sample,
            **model,
            **bootstrap(checks.bootstrap_sites),
            sites=config.positions,
            max_distance_km=config.max_site_distance_km,
        )
        self.atlas = stage(
            "atlas", [self.fits, self.weather_types], **levels, level=checks.significance_level
        )
        self._plan_calibration()
        self._plan_sea_states()
        self.site_names = folder_names([*config.sites, *config.waves.stations])
        self.results = named_stage(
            source_checksum(),
            "results",
            [self.atlas, self.indices, self.calibration, self.sea_states],
            config=config.recorded(),
            cases=fingerprint(map(Path, self.cases.values())),
        )
        adopt(self.out)
        if not (resolved := self.out / (self.results / "config.yaml")).exists():
            write_text(config.recorded(), resolved)

    def _plan_cyclones(self) -> None:
        """The labels of the maxima, on which the fits depend."""
        self.cyclones, keys = self.pressure, self.config.cyclones  # where a rerun finds them
        if keys.source and not self.reduced:
            raw = self.downloads.tracks or self._find("cyclones.path", keys.path)
            settings = {"source": keys.source, **keys.rule}
            self.cyclones = self._reading_with_maxima("cyclones", AFTER_ANALYSIS, raw, settings)

    def _plan_calibration(self) -> None:
        """The pairs and the factor, which come beside the fits and so never cause one."""
        config, code = self.config, source_checksum(without=AFTER_CALIBRATION)
        self.pairs = self.pressure  # which is where a rerun finds them
        if config.calibration.is_wanted and not self.reduced:
            paths = {
                name: self._find(f"calibration.buoys.{name}.path", buoy.path)
                for name, buoy in config.calibration.buoys.items()
            }
            altimeter = config.calibration.altimeter
            tracks = self._find("calibration.altimeter.path", altimeter.path if altimeter else None)
            raw, settings = plan_pairs(config, paths, tracks, self.waves.values(), self.downloads)
            self.pairs = self._reading_with_maxima("pairs", AFTER_CALIBRATION, raw, settings)
        options = config.calibration.model_dump(include={"spread", "warn_beyond_km"})
        options["confidence"] = config.confidence
        self.calibration = named_stage(code, "calibration", [self.pairs], **options)

    def _plan_sea_states(self) -> None:
        """Direction and period at the sites, on which only their studies depend."""
        self.sea_states = self.pressure  # which is where a rerun finds them
        if self.config.study.is_wanted and not self.reduced:
            raw, settings = plan_sea_states(self.config, self.waves.values(), self.downloads)
            self.sea_states = self._reading_with_maxima("sea_states", AFTER_ANALYSIS, raw, settings)

    def _reading_with_maxima(
        self,
        name: str,
        later_code: tuple[str, ...],
        raw: Iterable[str | Path],
        settings: dict[str, Any],
    ) -> Stage:
        """A stage that reads raw data and the maxima."""
        reading = self._reading(name, raw, **settings)
        named = named_stage(source_checksum(without=later_code), name, [reading, self.maxima])
        return replace(reading, folder=named.folder)

    @property
    def readings(self) -> list[Stage]:
        """The stages that read raw data."""
        stages = [self.pressure, *([self.indices] if self.config.indices else [])]
        stages += [self.previous] if self.config.previous else []
        stages += [self.cyclones] if self.config.cyclones.source else []
        pairs = [self.pairs] if self.config.calibration.is_wanted else []
        return stages[:1] if self.reduced else [*stages, *self.waves.values(), *pairs]

    @property
    def stages(self) -> list[Stage]:
        """In the order of the flow."""
        analysis = [self.patterns, self.weather_types, self.fits, self.sites, self.atlas]
        analysis += [self.calibration] if self.config.calibration.is_wanted else []
        analysis += [self.sea_states] if self.config.study.is_wanted else []
        return [self.demo, *self.readings, self.maxima, *analysis, self.results]

    def _reading(self, name: str, raw: Iterable[str | Path], **settings: Any) -> Stage:
        """A stage that reads raw data, and is done again if that changes."""
        sources = list(dict.fromkeys(map(str, raw)))
        editions = [self._edition(source) for source in sources]
        data = digest("1.0.0", editions, settings)  # as that release did, so its years are found
        return Stage(str(WORK / f"{name}-{data}-{self._reading_code}"), settings, sources)

    def _kept(self, reading: Stage) -> Stage | None:
        """These years as any code reduced them, if to do it again would repeat a download."""
        cache = Cache(self.downloads.settings.cache_folder())
        requests = (one for raw in reading.raw for one in self.downloads.requests.get(raw, []))
        if all(map(cache.holds, requests)):
            return None
        any_code = reading.folder.removesuffix(f"-{self._reading_code}") + "*"
        # The monthly maxima are written last, so they mark a whole folder.
        whole = self.out.glob(f"{any_code}/maxima.nc")
        if not (newest := max(whole, key=lambda file: file.stat().st_mtime, default=None)):
            return None
        kept = replace(reading, folder=str(WORK / newest.parent.name))
        if kept != reading:
            self.notices.append(
                "waves: some years stand as earlier code read them, since their raw files are not "
                "in the cache; to download and read them again, delete work/waves-*"
            )
        return kept

    def _edition(self, source: str) -> Any:
        """What changes with a source's content. The folders of other jobs are named after it."""
        if Path(source).is_relative_to(WORK):
            return source
        if source not in self._editions:
            self._editions[source] = fingerprint([Path(source)])
        return self._editions[source]

    def _find(self, key: str, typed: str | list[str] | None) -> list[Path]:
        return self._readable(key, find(key, typed, self.base))

    def _readable(self, key: str, paths: list[Path]) -> list[Path]:
        taken = [self.out.resolve() / name for name in (*RESULTS, str(WORK), str(SUPERSEDED))]
        for path in paths:
            if {"{", "}"} & set(str(path)):
                raise WaveAtlasError(f"{key}: Snakemake cannot read {path}; take out the braces")
            if any(map(path.resolve().is_relative_to, taken)):
                raise WaveAtlasError(
                    f"{key}: {path} is among the results that this run replaces; "
                    "copy it elsewhere, or give another folder for the results"
                )
        return paths

    def _plan_previous(self) -> Stage:
        if self.config.previous is None:
            return self._reading("previous", [])
        edition = self._find_one("previous", self.config.previous)
        if edition.resolve() == self.out.resolve():
            raise WaveAtlasError(
                f"previous: this run would overwrite {edition}; give another `name` or `--out`, "
                "or pack that edition with `waveatlas archive` and name the ZIP"
            )
        lattice = self.config.weather_types
        return self._reading(
            "previous",
            self._readable("previous", edition_files(edition)),
            edition=str(edition),
            patterns=self.config.patterns,
            lattice=(lattice.rows, lattice.columns),
        )

    def _plan_downloads(self) -> None:
        settings = self.config.downloads
        if settings.cache is not None:
            cache = self.base / settings.cache.expanduser()
            settings = settings.model_copy(update={"cache": cache})
        with warnings.catch_warnings(record=True) as caught:
            config = self.config.model_copy(update={"downloads": settings})
            at_sites = list(site_quantities(config).values())
            self.downloads = plan_downloads(config, self.downloads.root, at_sites)
        self.notices += [str(warning.message) for warning in caught]

    def _plan_pressure(self) -> Stage:
        pressure = self.config.pressure
        raw = [*self.downloads.pressure, *map(str, self._find("pressure.path", pressure.path))]
        return self._reading(
            "pressure",
            raw or [self.demo / "data"],
            source=pressure.source,
            options=pressure.model_dump(exclude={"source", "path"}),
        )

    def _plan_indices(self) -> Stage:
        files = {
            name: self.downloads.indices.get(name) or str(self._find_one(f"indices.{name}", typed))
            for name, typed in self.config.indices.items()
        }
        return self._reading(
            "indices", files.values(), files=files, downloaded=list(self.downloads.indices)
        )

    def _find_one(self, key: str, typed: str) -> Path:
        first, *others = self._find(key, typed)
        if others:
            raise WaveAtlasError(f"{key}: {typed} matches {1 + len(others)} files; name one")
        return first

    def _find_cases(self) -> dict[str, str]:
        """Each reliability case's file, by the name of its folder."""
        cases = {}
        for folder, name in folder_names(list(self.config.reliability)).items():
            from waveatlas.reliability.case import read_case

            path = self._find_one(f"reliability.{name}", self.config.reliability[name])
            site = read_case(path).site
            if site is not None and site not in (*self.config.sites, *self.config.waves.stations):
                raise WaveAtlasError(f"{path}: names the site {site!r}; add it under `sites`")
            cases[folder] = str(path)
        return cases

    def _plan_stations(self) -> dict[str, Stage]:
        waves = self.config.waves
        stations = {}
        for name, station in waves.stations.items():
            paths = self._find(f"waves.stations.{name}.path", station.path)
            stations[name] = station.model_dump(exclude={"path", "depth"}, exclude_none=True)
            stations[name]["paths"] = list(map(str, paths)) or [self.downloads.stations[name]]
        reading = self._reading(
            "stations",
            [path for station in stations.values() for path in station["paths"]],
            source=waves.source,
            stations=stations,
            options=waves.model_dump(include={"variable", "period"}),
        )
        return {"stations": reading}

    def _plan_years(self) -> dict[str, Stage]:
        """The jobs that reduce a wave grid, by the end of their folder's name."""
        waves, per_job = self.config.waves, self.config.compute.years_per_job
        years = [(year, [folder]) for year, folder in self.downloads.waves.items()]
        least = 1
        if not years:
            paths = self._find("waves.path", waves.path)
            adopt(self.out)
            survey = survey_waves(waves, paths, self.out / WORK, self._reading_code)
            years, self.notices = survey.years, self.notices + survey.notices
            per_job = per_job or VALUES_PER_JOB // survey.values_per_year
            if survey.monthly:  # a year may hold one month, which alone would pass for one hour
                least = 2
        starts = range(0, max(len(years) - least + 1, 1), max(per_job or 1, least))

        jobs, seen = {}, set()
        for start, stop in pairwise([*starts, len(years)]):
            batch = dict(years[start:stop])
            raw = list(dict.fromkeys(path for paths in batch.values() for path in paths))
            name = "-".join(dict.fromkeys([str(min(batch)), str(max(batch))]))
            reading = self._reading(
                f"waves-{name}",
                [self.demo / "data"] if waves.source == "demo" else raw,
                source=waves.source,
                years=batch,
                to_sum=[path for path in raw if path not in seen],  # a file may span many jobs
                options=waves.model_dump(include={"variable", "region"}),
            )
            kept = self._kept(reading)
            key = Path((kept or reading).folder).name.removeprefix("waves-")
            jobs[key] = kept or reading
            if not kept:
                self.years_to_reduce.append(key)
            seen.update(raw)
        return jobs
