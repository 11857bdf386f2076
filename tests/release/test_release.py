"""What release 1.0.0 offered is still offered, and its numbers are still given.

A later release may add to it. `-k signatures` computes nothing, and `-k "not workflow"` runs
no Snakemake. The facts are never edited: see `survey.py` for where they come from.
"""

import json
import re
from functools import cache

import numpy as np
import pytest
from release.facts import Facts
from release.survey import PINNED, survey

RELEASED = json.loads(PINNED.read_text())

# What 1.0.0 had wrong: a pattern that matches the whole names of those facts, and the reason.
CORRECTED = {
    r"fit pot.*fit_tests.*p_value": "the Kolmogorov-Smirnov p-value is exact, not an approximation",
    r"study_site\((interval|min_coverage)\)": "None stands for the default of the method",
    r".*bootstrap.*": "a search's bootstrap now draws from the shrinkage fit",
    r"(.*build_atlas|demo/.*\.nc): \w+_return_level_(lower|upper)"
    r"|demo/(?!.*month_by_month).*\.csv: (lower|upper)": "a search takes the shrinkage interval",
    r"reliability deck.*(_interval\[\]|_lower|_upper|integration_error|\.fragility\..*)"
    r"|reliability deck.wave_climate.design_life.beta": (
        "the wave model's error is the shrinkage fit's, which also sets the grid of heights"
    ),
}

current = cache(survey)


def contains(new, old):
    """Whether `new` has all of `old`: each key of a mapping, each item of a list in its order."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and contains(new[key], old[key]) for key in old)
    if isinstance(old, list) and isinstance(new, list):
        remaining = iter(new)
        return all(item in remaining for item in old)
    return new == old


def still_offered(name, new, old):
    return set(new) <= set(old) if name.endswith(" requires") else contains(new, old)


def still_given(name, new, old):
    if isinstance(old, str) or np.shape(new) != np.shape(old):
        return new == old
    if np.ndim(old):  # values of both signs can cancel, so the tolerance follows their size
        return new[0] == old[0] and np.allclose(new[1:], old[1:], 0, 1e-4 * sum(old[1:2]) + 1e-9)
    return np.isclose(new, old, rtol=1e-4, atol=1e-9)


def assert_kept(part, group, holds):
    now = current(part)[group]
    broken = [
        f"{name}: was {old}, is {now.get(name, 'gone')}"
        for name, old in RELEASED[part][group].items()
        if not (name in now and holds(name, now[name], old))
        and not any(re.fullmatch(pattern, name) for pattern in CORRECTED)
    ]
    if broken:
        pytest.fail("\n".join(broken), pytrace=False)


@pytest.mark.parametrize("part", ["signatures", "calls", "workflow"])
def test_the_interface_is_kept(part):
    assert_kept(part, "interface", still_offered)


@pytest.mark.parametrize("part", ["calls", "workflow"])
def test_the_estimates_are_kept(part):
    assert_kept(part, "estimates", still_given)


@pytest.mark.parametrize("part", ["calls", "workflow"])
def test_the_bounds_are_kept(part):
    assert_kept(part, "bounds", still_given)


@pytest.mark.parametrize(
    ("later", "kept"),
    [
        (lambda a, b=1, *, c=2, d=3: None, True),
        (lambda a=0, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, False),
        (lambda a, d=3, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=3: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_signatures_may_grow_and_not_change(later, kept):
    old, new = Facts(), Facts()
    old.add_function("f", lambda a, b=1, *, c=2: None)
    new.add_function("f", later)
    verdicts = (still_offered(k, new.interface.get(k), old.interface[k]) for k in old.interface)
    assert all(verdicts) == kept


@pytest.mark.parametrize("later", [[1, 2, 3.01], [2, 1, 3], [1, 2, np.nan], [-1, -2, -3]])
def test_changed_numbers_are_noticed(later):
    facts = Facts()
    facts.add_numbers("old", [1, 2, 3])
    facts.add_numbers("new", later)
    assert not still_given("", facts.estimates["new"], facts.estimates["old"])
