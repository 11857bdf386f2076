"""`assess_reliability`, and the result that it returns."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from waveatlas.errors import warn
from waveatlas.reliability.assessment import Assessment, assess
from waveatlas.reliability.case import naming_file, read_case
from waveatlas.reliability.report.reliability_folder import as_json, write_reliability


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
        return as_json(self)

    def write(self, folder: str | Path) -> None:
        """Write `reliability.json`, and the tables and figures that this case has."""
        write_reliability(self, Path(folder))
