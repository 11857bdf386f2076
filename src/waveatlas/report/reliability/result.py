"""`assess_reliability`, and the result that users get from it, which can write its files."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from waveatlas import __version__
from waveatlas.errors import warn
from waveatlas.reliability.assess import Assessment, assess
from waveatlas.reliability.case import naming_file, read_case
from waveatlas.reliability.estimate import Estimate
from waveatlas.reliability.sweep import Sweep
from waveatlas.report.reliability.summary import METHODS
from waveatlas.storage import write_csv, write_text

_BREAKDOWNS = ("by_month", "by_service_year", "by_calendar_year", "by_weather_type")

Row = dict[str, Any]


def assess_reliability(
    case: str | Path | Mapping[str, Any] | None = None, **keys: Any
) -> "Reliability":
    """The probability that a limit state is negative, by FORM, simulation and related methods.

    `case` is a YAML file or a mapping with the same keys. Any of those keys may be given as a
    keyword argument instead, and then replaces the case's own. `limit_state` is an arithmetic
    expression, or a function whose arguments are named after variables and are NumPy arrays.

    A method that cannot answer has a `status` other than "ok", a `message`, and None for `beta`.

    Examples
    --------
    >>> import waveatlas
    >>> result = waveatlas.assess_reliability(
    ...     variables={
    ...         "R": {"distribution": "lognormal", "mean": 10, "std": 1},
    ...         "L": {"distribution": "lognormal", "mean": 5.6, "std": 0.75},
    ...     },
    ...     limit_state=lambda R, L: R - L,
    ... )
    >>> round(result.form.beta, 4)
    3.5055
    """
    settings = read_case(case, **keys)
    with naming_file(case):
        result = Reliability(**vars(assess(settings)))
    for notice in result.warnings:
        warn(notice)
    return result


class Reliability(Assessment):
    """An `Estimate` from each method. With a wave climate, they are for a year's highest sea."""

    def to_dict(self) -> dict[str, Any]:
        """Everything, ready for JSON: a number that is not finite becomes None."""
        return _plain(self) | {"waveatlas_version": __version__}

    def write(self, folder: str | Path) -> None:
        """Write `reliability.json`, and the tables and figures that this case has."""
        import pandas as pd

        from waveatlas.report.reliability.figures import draw_figures

        folder = Path(folder)
        for name, rows in self._tables().items():
            if rows:
                write_csv(pd.DataFrame(rows), folder / f"{name}.csv")
            else:  # one left by another case would pass for part of this result
                (folder / f"{name}.csv").unlink(missing_ok=True)
        draw_figures(self, folder)
        write_text(json.dumps(self.to_dict(), indent=2) + "\n", folder / "reliability.json")

    def _tables(self) -> dict[str, list[Row]]:
        climate, sweep = self.wave_climate, self.sweep
        tables = {
            "methods": [_row(getattr(self, method), method=method) for method in METHODS],
            "error_study": _plain(self.error_study.errors) if self.error_study else [],
            "sweep": list(_sweep_rows(sweep)) if sweep else [],
        }
        for name in _BREAKDOWNS:
            tables[name] = [_row(item, **item.details) for item in getattr(climate, name, [])]
        if climate and "synthetic" in climate.source:
            return {name: [row | {"data": "synthetic"} for row in tables[name]] for name in tables}
        return tables


def _sweep_rows(sweep: Sweep) -> Iterable[Row]:
    for method, estimates in sweep.estimates.items():
        for value, estimate in zip(sweep.values, estimates, strict=True):
            yield _row(estimate, parameter=sweep.parameter, value=value, method=method)


def _row(estimate: Estimate, **labels: Any) -> Row:
    lower, upper = estimate.failure_probability_interval or (None, None)
    return labels | {
        "status": estimate.status,
        "beta": estimate.beta,
        "failure_probability": estimate.failure_probability,
        "failure_probability_lower": lower,
        "failure_probability_upper": upper,
        "message": estimate.message,
    }


def _plain(value: Any) -> Any:
    """In the types that JSON has, with None for a number that is not finite."""
    text = json.dumps(value, default=lambda o: o.to_dict() if isinstance(o, Estimate) else vars(o))
    return json.loads(text, parse_constant=lambda _: None)
