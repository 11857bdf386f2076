"""The description of a model: what is sampled, which terms it may hold, and how it is fitted."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.terms import Terms, check_choice, check_fraction

ModelName = Literal["gev", "pot"]
Method = Literal["stepwise", "shrinkage"]
Criterion = Literal["aic", "bic"]
Strategy = Literal["fast", "exhaustive"]
Block = Literal["month", "year"]
Timing = Literal["mid_month", "instant"]
Interval = Literal["shrinkage", "delta", "profile", "bootstrap"]

INTERVAL_NAMES = {
    "shrinkage": "shrinkage",
    "delta": "delta-method",
    "profile": "profile-likelihood",
    "bootstrap": "bootstrap",
}

MIN_MONTHLY_MAXIMA = 60
MIN_ANNUAL_MAXIMA = 15
MIN_PEAKS = 30
SEPARATION_DAYS = 3
DAILY_THRESHOLD_QUANTILE = 0.95  # of a grid's daily maxima

# Attributes of their own, beside the whole description.
_PLAIN = (
    "model",
    "method",
    "criterion",
    "block",
    "timing",
    "threshold_quantile",
    "separation_days",
)


@dataclass(frozen=True)
class Specification:
    """All that is needed to make a fit again from its data. Every fit carries one."""

    terms: Terms = field(default_factory=Terms)
    model: ModelName = "gev"
    block: Block = "month"  # whose maximum the fitted GEV describes
    timing: Timing = "mid_month"
    threshold_quantile: float | None = None
    separation_days: float | None = None
    method: Method = "stepwise"
    criterion: Criterion = "aic"
    search: Strategy = "fast"
    shape_bound: float | None = 0.5
    fixed: Sequence[str] | None = None  # fit these terms and no others
    withheld: tuple[str, ...] = ()  # terms that the search may not add
    all_covariates: bool = False
    min_events: int | None = None

    def __post_init__(self) -> None:
        choices = {
            "model": ModelName,
            "method": Method,
            "timing": Timing,
            "criterion": Criterion,
            "search": Strategy,
        }
        for option, choice in choices.items():
            check_choice(option, getattr(self, option), get_args(choice))
        if isinstance(self.fixed, str):
            raise WaveAtlasError(f"terms is {self.fixed!r}; give a list, such as [{self.fixed!r}]")
        for option in ("fixed", "withheld"):
            if (names := getattr(self, option)) is not None:
                object.__setattr__(self, option, tuple(names))
                self.terms.mask(names)
        if self.shape_bound is not None and not self.shape_bound > 0:
            raise WaveAtlasError(f"shape_bound is {self.shape_bound}; it must be positive")
        if self.threshold_quantile is not None:
            check_fraction("threshold_quantile", self.threshold_quantile, 0.95)

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Specification":
        """Take what describes a model from a study's options, a config's, or stored ones."""

        def of(kind: type) -> dict[str, Any]:
            return {one.name: options[one.name] for one in fields(kind) if one.name in options}

        own = of(cls)
        own["terms"], own["fixed"] = Terms(**of(Terms)), options.get("terms")
        return cls(**own)

    @classmethod
    def from_attributes(cls, attrs: Mapping[str, Any]) -> "Specification":
        """The inverse of `attributes`. What format 1 did not record takes its default."""
        if is_described(attrs):
            return cls.from_options(json.loads(attrs["specification"]))
        trend = None if attrs["trend"] == "none" else attrs["trend"]
        covariates = json.loads(attrs["covariates"])
        return cls.from_options({**attrs, "trend": trend, "covariates": covariates})

    def attributes(self) -> dict[str, Any]:
        """As the attributes of a NetCDF variable."""
        options = asdict(self)
        terms = options.pop("terms")
        options = terms | {"terms": options.pop("fixed")} | options
        return {
            **{key: terms[key] for key in ("harmonics", "scale_link")},
            "covariates": json.dumps(self.terms.covariates),
            "trend": self.terms.trend or "none",
            **{key: options[key] for key in _PLAIN if options[key] is not None},
            "specification": json.dumps(options, default=np.generic.item),
        }

    def check_takes_cyclones(self) -> None:
        if self.kind != "monthly maxima":
            raise WaveAtlasError(
                f"cyclones are told apart only among monthly maxima, not {self.kind}; fit the "
                "model 'gev' to monthly or finer data"
            )
        if not self.shrinks:
            raise WaveAtlasError(
                "a search cannot fit cyclones as a second kind of storm; use the method 'shrinkage'"
            )

    @cached_property
    def seasonal(self) -> "Specification":
        """The seasonal-only model: the same without covariates."""
        terms = self.terms.seasonal
        fixed = None if self.fixed is None else [one for one in self.fixed if one in terms.names]
        return replace(self, terms=terms, fixed=fixed, withheld=(), all_covariates=False)

    @property
    def shrunk(self) -> "Specification":
        """The shrinkage fit of the same data, from which a search takes its intervals."""
        return self if self.shrinks else replace(self, method="shrinkage", fixed=None)

    @property
    def shrinks(self) -> bool:
        return self.method == "shrinkage"

    @property
    def counts_coverage(self) -> bool:
        """Whether a maximum counts, unless told otherwise, for the part of its month observed."""
        return self.shrinks and self.model == "gev"

    @property
    def searches(self) -> bool:
        return not self.shrinks and self.fixed is None

    @property
    def interval(self) -> Interval:
        """The default. The textbook's is right only for a model that the data did not choose."""
        return "shrinkage" if self.searches or self.shrinks else "delta"

    @property
    def adds_all_covariates(self) -> bool:
        return self.all_covariates and not self.shrinks and bool(self.terms.covariates)

    @property
    def is_annual(self) -> bool:
        """Whether the data are annual maxima."""
        return self.block == "year" and self.model == "gev"

    @property
    def kind(self) -> str:
        """What is fitted, in words."""
        if self.model == "pot":
            return "storm peaks"
        return "annual maxima" if self.is_annual else "monthly maxima"

    @property
    def fewest_events(self) -> int:
        if self.min_events is not None:
            return self.min_events
        if self.model == "pot":
            return MIN_PEAKS
        return MIN_ANNUAL_MAXIMA if self.is_annual else MIN_MONTHLY_MAXIMA


def is_described(attrs: Mapping[str, Any]) -> bool:
    """Whether a fit says how it was made. Those of format 1 leave out how they were searched."""
    return "specification" in attrs
