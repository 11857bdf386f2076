"""A reliability case: its keys, their defaults, and reading them from YAML."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)
from scipy.special import ndtri

from waveatlas.config import read_yaml
from waveatlas.errors import WaveAtlasError
from waveatlas.reliability.expression import Expression, suggestion
from waveatlas.reliability.variables import SiteWaveHeight, Variable, check_names, parse_variables

MAX_VARIABLES = 200  # published cases have a dozen
MAX_SAMPLES = 1_000_000_000  # enough to count failures at a reliability index of 5


def _scientific(value: Any) -> Any:
    """Let a count be written as 1e6, which YAML leaves as text."""
    with suppress(ValueError):
        if isinstance(value, str) and not value.isdigit():
            return float(value)
    return value


Count = Annotated[int, BeforeValidator(_scientific)]
Probability = Annotated[float, Field(gt=0, lt=1)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, keys: Any) -> Any:
        if keys is None:  # a heading with nothing under it
            return {}
        if not isinstance(keys, Mapping):
            raise ValueError(f"must hold keys: {', '.join(cls.model_fields)}")
        for key in keys:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {suggestion(str(key), cls.model_fields)}")
        return keys


class Target(_Section):
    beta: float | None = Field(None, ge=-8, le=8)
    failure_probability: Probability | None = None

    @model_validator(mode="after")
    def _one_of_two(self) -> Self:
        if (self.beta is None) == (self.failure_probability is None):
            raise ValueError("give either beta or failure_probability")
        return self

    @property
    def index(self) -> float:
        return float(-ndtri(self.failure_probability)) if self.beta is None else self.beta


class SweepSettings(_Section):
    parameter: str
    start: float
    stop: float
    points: Count = Field(7, ge=2, le=200)
    target: Target | None = None
    over: Literal["year", "design_life"] | None = None

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.start >= self.stop:
            raise ValueError("start must be below stop")
        return self


class ErrorStudySettings(_Section):
    sizes: list[Annotated[Count, Field(ge=20, le=2_000_000)]] = Field(
        [250, 1000, 4000, 16_000, 64_000], min_length=1, max_length=100
    )
    runs: Count = Field(100, ge=2, le=100_000)
    reference_beta: float | None = None
    floor: float = Field(0, ge=0)


class Case(_Section):
    name: str | None = None
    variables: dict[str, Any] = Field(min_length=1, max_length=MAX_VARIABLES)
    limit_state: str | Callable[..., Any]
    samples: Count = Field(1_000_000, ge=20, le=MAX_SAMPLES)
    seed: Count = Field(0, ge=0)
    confidence: Probability = 0.95
    polynomial_order: Count = Field(3, ge=1, le=6)
    regression_tolerance: float = Field(0.05, gt=0, le=1)
    results: Path | None = None
    design_life: Count | None = Field(None, ge=1, le=1000)
    sweep: SweepSettings | None = None
    error_study: ErrorStudySettings | None = None

    @field_validator("limit_state", mode="before")
    @classmethod
    def _text_or_function(cls, value: Any) -> Any:
        if not (callable(value) or (value and isinstance(value, str))):
            raise ValueError("needs an expression that is negative at failure, such as R - L")
        return value

    @cached_property
    def parsed_variables(self) -> list[Variable]:
        return parse_variables(self.variables)

    @property
    def names(self) -> list[str]:
        return [name for variable in self.parsed_variables for name in variable.names]

    @property
    def wave_height(self) -> SiteWaveHeight | None:
        return next((v for v in self.parsed_variables if isinstance(v, SiteWaveHeight)), None)

    @property
    def site(self) -> str | None:
        return self.wave_height.site if self.wave_height else None


def read_case(source: str | Path | Mapping[str, Any] | None, **overrides: Any) -> Case:
    """A checked case from a YAML file or a mapping; `overrides` replace its top-level keys."""
    keys = _read_file(Path(source)) if isinstance(source, str | Path) else dict(source or {})
    with naming_file(source):
        try:
            case = Case.model_validate(keys | overrides)
        except ValidationError as error:
            raise WaveAtlasError("; ".join(map(_describe, error.errors()))) from None
        _check_consistency(case)
    return case


@contextmanager
def naming_file(source: object) -> Iterator[None]:
    """Put the case's file, if it has one, in front of any error."""
    try:
        yield
    except WaveAtlasError as error:
        if isinstance(source, str | Path):
            raise WaveAtlasError(f"{source}: {error}") from None
        raise


def _describe(problem: Mapping[str, Any]) -> str:
    key = ".".join(map(str, problem["loc"]))
    cause = problem["msg"].removeprefix("Value error, ")
    cause = "is missing; add it" if problem["type"] == "missing" else cause[0].lower() + cause[1:]
    return f"{key}: {cause}" if key else cause


def _check_consistency(case: Case) -> None:
    names = case.names
    if isinstance(case.limit_state, str):
        check_names(Expression(case.limit_state, "limit_state").names, names, "limit_state")
    over = case.sweep.over if case.sweep else None
    if not case.wave_height and (case.design_life or over):
        raise WaveAtlasError(
            f"{'design_life' if case.design_life else 'sweep.over'}: needs a variable with "
            "distribution monthly_maximum, since nothing else here has a time scale"
        )
    if case.sweep:
        check_names({case.sweep.parameter}, names, "sweep.parameter")
        if case.wave_height and not over:
            raise WaveAtlasError("sweep.over: is missing; say year or design_life")
        if over == "design_life" and not case.design_life:
            raise WaveAtlasError("design_life: is missing, but the sweep is over it; give years")


def _read_file(path: Path) -> dict[str, Any]:
    keys = read_yaml(path)
    if isinstance(keys.get("results"), str):
        keys["results"] = path.parent / Path(keys["results"]).expanduser()
    return {"name": path.stem} | keys
