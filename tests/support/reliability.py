"""Shorthand for reliability cases."""

from pathlib import Path

from waveatlas import assess_reliability

EXAMPLES = Path(__file__).parents[2] / "examples"
STANDARD = {"distribution": "normal", "mean": 0, "std": 1}


def normal(mean, std, **others):
    return {"distribution": "normal", "mean": mean, "std": std, **others}


def assess(limit_state, samples=20_000, keys=None, **variables):
    return assess_reliability(
        variables=variables, limit_state=limit_state, samples=samples, **(keys or {})
    )
