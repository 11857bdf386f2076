"""Every key of a config, with its type, default and meaning."""

from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import BeforeValidator, Field, field_validator, model_validator

from waveatlas.config.calibration_keys import Calibration
from waveatlas.config.cyclone_keys import CycloneSection
from waveatlas.config.data import MIN_COVERAGE, Pressure, Site, Waves
from waveatlas.config.downloads import DownloadSettings
from waveatlas.config.field_types import Count, Label, Number, PathText, Section, as_list
from waveatlas.config.study_keys import StudySection

# An index becomes a NetCDF variable of the same name.
IndexName = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$", max_length=40)]
ReturnPeriod = Annotated[float, Field(ge=1, le=100_000)]


class Patterns(Section):
    """Principal components of pressure, which are the covariates of the extreme-value model."""

    modes: Count = Field(default=10, ge=1, le=100)
    """Number of components kept."""
    variance: Number | None = Field(default=None, gt=0, lt=1)
    """In place of `modes`: keep this fraction of the variance."""
    area_weights: bool = False
    """Weight grid points by the area they stand for."""
    keep_seasonal_cycle: bool = False
    """Do not remove each calendar month's mean first."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.variance is not None and self.modes != Patterns.model_fields["modes"].default:
            raise ValueError("give `modes` or `variance`, not both")
        return self


class WeatherTypes(Section):
    """The self-organising map (SOM). Changing it refits no extreme-value model."""

    method: Literal["sequential", "batch"] = "sequential"
    """`batch` needs no seed, and changes little with one more year. `sequential` starts at
    random."""
    rows: Count = Field(default=8, ge=1, le=30)
    """Rows of the lattice."""
    columns: Count = Field(default=8, ge=1, le=30)
    """Columns of the lattice."""
    seed: Count = Field(default=0, ge=0, lt=2**31)
    """For `sequential`: seed of the random starts."""
    starts: Count = Field(default=5, ge=1, le=100)
    """Lattices trained, whose agreement is `stability`. `sequential` keeps the best. `batch` keeps
    the first, and leaves a tenth of the years out of each other one."""


class FitSection(Section):
    """The extreme-value model at each location, and how it is fitted."""

    method: Literal["stepwise", "shrinkage"] = "stepwise"
    """`shrinkage` keeps every term, and is the one to design on. `stepwise` is the papers'."""
    harmonics: Count = Field(default=2, ge=0, le=5)
    """Candidate seasonal harmonics in location, scale and shape."""
    scale_link: Literal["log", "identity"] = "log"
    """Link of the scale."""
    criterion: Literal["aic", "bic"] = "aic"
    """What the search minimises."""
    search: Literal["fast", "exhaustive"] = "fast"
    """For the search: refit the most promising candidates at each step, or all of them."""
    shape_bound: Number = Field(default=0.5, gt=0, le=10)
    """A model whose shape (with shrinkage, its mean) leaves ± this is rejected."""
    trend: Literal["linear", "exponential", "exponential_quadratic"] | None = None
    """A candidate long-term trend."""
    all_covariates: bool = False
    """For the search: keep every component in location and scale, without selection."""
    min_maxima: Count | None = Field(default=None, ge=1)
    """Fewest maxima (or peaks) that are fitted; otherwise 60 (or 30)."""
    threshold_quantile: Number | None = Field(default=None, gt=0, lt=1)
    """For `pot`: the threshold, as a quantile of the daily maxima; otherwise 0.95."""
    separation_days: Count | None = Field(default=None, ge=1, le=60)
    """For `pot`: fewest days between two storms; otherwise 3."""


class Validation(Section):
    """How far the atlas can be believed."""

    significance_level: Number = Field(default=0.1, gt=0, lt=1)
    """Level of the test behind `significant`."""
    folds: Count = Field(default=5, ge=0, le=100)
    """Blocks of years for cross-validation; 0 for none."""
    bootstrap_sites: Count = Field(default=200, ge=0, le=10_000)
    """Bootstrap samples at each site; 0 for none."""
    bootstrap_grid: Count = Field(default=0, ge=0, le=10_000)
    """The same at every cell. Each costs about one more fit."""
    seed: Count = Field(default=0, ge=0, lt=2**31)
    """Seed of the simulations."""

    @field_validator("folds")
    @classmethod
    def _not_one(cls, folds: int) -> int:
        if folds == 1:
            raise ValueError("must be 0 (no cross-validation) or at least 2")
        return folds


class Outputs(Section):
    """What is made besides the NetCDF files."""

    figures: bool = True
    """`figures/`, as PNG and PDF."""
    tables: bool = True
    """`tables/`, as CSV."""
    page: bool = True
    """`atlas.html`, the interactive page."""
    studies: bool = True
    """`studies/`, a design study of each site."""


class Compute(Section):
    """How the work is divided. None of these keys changes a result."""

    tile_size: Count = Field(default=2500, ge=1)
    """Most sea cells in one job."""
    years_per_job: Count | None = Field(default=None, ge=1)
    """Years of waves that one job reduces; otherwise set by their size."""
    engine: Literal["threads", "distributed", "jobqueue"] = "threads"
    """Where dask computes the cells of a tile."""
    scheduler: str | None = None
    """For `distributed`: the scheduler's address, such as `tcp://node1:8786`."""
    cluster: Literal["slurm", "pbs", "sge", "lsf", "oar", "moab", "htcondor"] = "slurm"
    """For `jobqueue`: the queueing system."""
    cluster_jobs: Count = Field(default=2, ge=1)
    """For `jobqueue`: worker jobs submitted for a tile."""
    cluster_options: dict[str, Any] = Field(default={})
    """For `jobqueue`: arguments of its cluster, such as `cores` and `memory`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.engine == "distributed") != (self.scheduler is not None):
            raise ValueError("`engine: distributed` and `scheduler` go together; give both")
        if self.cluster_options and self.engine != "jobqueue":
            raise ValueError("`cluster_options` needs `engine: jobqueue`")
        return self


class Config(Section):
    """The config of one atlas."""

    name: Label = "atlas"
    """Title of the atlas; results go to `results/NAME`."""
    pressure: Pressure
    waves: Waves
    sites: dict[Label, Site] = Field(default={})
    """Places by name. Each takes the results of the nearest sea cell."""
    max_site_distance_km: Number = Field(default=100.0, gt=0)
    """A site farther than this from any sea cell is an error."""
    indices: dict[IndexName, PathText] = Field(default={})
    """Climate indices to correlate with the patterns, by name: a file, or `cpc` to download
    `nao`, `ea`, `pna` or `soi`."""
    return_periods: Annotated[list[ReturnPeriod], BeforeValidator(as_list)] = Field(
        default=[50.0], min_length=1, max_length=20
    )
    """In years, each above 1."""
    confidence: Number = Field(default=0.95, gt=0, lt=1)
    """Coverage of every interval."""
    model: Literal["gev", "pot"] = "gev"
    """Monthly maxima, or storm peaks over a threshold."""
    previous: PathText | None = None
    """An earlier edition, as a results folder or an archive. Its patterns and weather types are
    kept, and the results are compared with it."""
    cyclones: CycloneSection = CycloneSection()
    calibration: Calibration = Calibration()
    study: StudySection = StudySection()
    patterns: Patterns = Patterns()
    weather_types: WeatherTypes = WeatherTypes()
    fit: FitSection = FitSection()
    validation: Validation = Validation()
    outputs: Outputs = Outputs()
    reliability: dict[Label, PathText] = Field(default={})
    """Reliability cases by name, each a YAML file. Results go to `reliability/`."""
    compute: Compute = Compute()
    downloads: DownloadSettings = DownloadSettings()

    @field_validator("return_periods")
    @classmethod
    def _ascending(cls, periods: list[float]) -> list[float]:
        return sorted(set(periods))

    @model_validator(mode="after")
    def _check(self) -> Self:
        pressure, waves = self.pressure.period, self.waves.period
        if pressure and waves and (waves[0] > pressure[1] or pressure[0] > waves[1]):
            raise ValueError(
                f"pressure.period ({pressure[0]}-{pressure[1]}) and waves.period "
                f"({waves[0]}-{waves[1]}) do not overlap; the model is fitted on the shared years"
            )
        if "min_coverage" not in self.waves.model_fields_set:
            least = {"min_coverage": MIN_COVERAGE[self.fit.method]}
            object.__setattr__(self, "waves", self.waves.model_copy(update=least))
        if self.waves.stations and self.sites:
            raise ValueError("every station is already a site; remove `sites`")
        if self.calibration.is_wanted and self.waves.source == "ndbc":
            raise ValueError("NDBC's waves are measured, and need no `calibration`; remove it")
        if self.cyclones.source and (self.model, self.fit.method) != ("gev", "shrinkage"):
            raise ValueError(
                "`cyclones` are fitted only to monthly maxima, and not by a search; "
                "give `model: gev` and `fit: {method: shrinkage}`"
            )
        if self.study.is_wanted and not (self.sites or self.waves.stations):
            raise ValueError("`study` has no effect without `sites`; name one, or remove it")
        if self.study.is_wanted and self.waves.source == "demo":
            raise ValueError("the demo's waves have no direction or period; remove `study`")
        if any(self.depths.values()) and not self.study.individual_waves:
            raise ValueError("a site's `depth` has no effect without `study.individual_waves`")
        for key in ("threshold_quantile", "separation_days"):
            if self.model != "pot" and getattr(self.fit, key) is not None:
                raise ValueError(f"fit.{key} has no effect without `model: pot`")
        return self

    @property
    def depths(self) -> dict[str, float | None]:
        """Of each site or station."""
        return {
            name: site.depth
            for sites in (self.sites, self.waves.stations)
            for name, site in sites.items()
        }

    @property
    def positions(self) -> dict[str, dict[str, float]]:
        """Of the sites, which is all that the atlas's own results take from them."""
        return {name: {"lat": site.lat, "lon": site.lon} for name, site in self.sites.items()}

    def recorded(self) -> str:
        """The YAML that results carry: every key that can change them, and no absolute path."""
        keys = self.model_dump(mode="json", exclude={"compute", "downloads"})
        records = *keys["waves"]["stations"].values(), *keys["calibration"]["buoys"].values()
        for section in (keys["pressure"], keys["waves"], keys["cyclones"], *records):
            section["path"] = _portable(section["path"])
        if altimeter := keys["calibration"]["altimeter"]:
            altimeter["path"] = _portable(altimeter["path"])
        keys["previous"] = _portable(keys["previous"])
        for files in (keys["indices"], keys["reliability"]):
            files.update({name: _portable(path) for name, path in files.items()})
        return yaml.safe_dump(keys, sort_keys=False, allow_unicode=True)


def _portable(path: str | list[str] | None) -> Any:
    """Keep a relative path as it was typed, and only the file name of any other."""
    if isinstance(path, list):
        return [_portable(one) for one in path]
    if path and (path.startswith("~") or PurePosixPath(path).is_absolute()):
        return PurePosixPath(path).name
    if path and PureWindowsPath(path).is_absolute():
        return PureWindowsPath(path).name
    return path
