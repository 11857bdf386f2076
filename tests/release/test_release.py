"""What each release offered is still offered, and its numbers are still given.

A later release may add to it. A release's facts are never edited: see `survey.py` for where they
come from. To pin a number that you have corrected, add it to `CORRECTED` and run, in `tests/`:

    python -m release.test_release PART...
"""

import copy
import json
import re
import sys
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from release.facts import Facts
from release.survey import HERE, PARTS, as_text, survey

# In order. The last holds only the numbers that were corrected since the latest release.
PINS = {
    name: json.loads((HERE / f"facts-{name}.json").read_text())
    for name in ("1.0.0", "1.1.0", "corrected")
}
SUCCESSOR = dict(pairwise(PINS))

# The numbers that a release had wrong, by a pattern for their whole names, with the reason. Each
# takes the value that the next pin has for it. Nothing here excuses a fact of the interface.
CORRECTED = {
    "1.0.0": {
        r"fit pot.*fit_tests.*p_value": "the Kolmogorov-Smirnov p-value is exact",
        r".*bootstrap.*": "a search's bootstrap draws from the shrinkage fit",
        r"(.*build_atlas|demo/.*\.nc): \w+_return_level_(lower|upper)"
        r"|demo/(?!.*month_by_month).*\.csv: (lower|upper)": "a search takes shrinkage intervals",
        r"reliability deck.*(_interval\[\]|_lower|_upper|integration_error|\.fragility\..*)"
        r"|reliability deck.wave_climate.design_life.beta": (
            "the wave model's error is the shrinkage fit's, which also sets the grid of heights"
        ),
    },
    "1.1.0": {
        r"pot by shrinkage, .*|fit pot.*|pot, .*(shrinkage.*|_lower|_upper)": (
            "the shrinkage fit of storm peaks made the tail too heavy"
        ),
        r".*(design_regressions|period_curves|associated_period).*"
        r"|.*(design_|equal_risk).*(?<!return_)period(_lower|_upper)?": (
            "periods could be too steep to exist, and their exponent was unsteady"
        ),
    },
}
# These defaults are None, for that of the method or the coast. The numbers show that they apply.
DEFAULTS_BY_METHOD = (
    *("study_site(interval)", "study_site(min_coverage)"),
    *("calibrate(spread)", "config.calibration.spread"),
)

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
    if name in DEFAULTS_BY_METHOD:
        old = old | {"default": None if name.startswith("config.") else "None"}
    return set(new) <= set(old) if name.endswith(" requires") else contains(new, old)


def still_given(name, new, old):
    if isinstance(old, str) or np.shape(new) != np.shape(old):
        return new == old
    if np.ndim(old):  # values of both signs can cancel, so the tolerance follows their size
        return new[0] == old[0] and np.allclose(new[1:], old[1:], 0, 1e-4 * sum(old[1:2]) + 1e-9)
    return np.isclose(new, old, rtol=1e-4, atol=1e-9)


def is_corrected(release, name):
    return any(re.fullmatch(pattern, name) for pattern in CORRECTED.get(release, ()))


def right_value(release, part, group, name):
    if group != "interface" and is_corrected(release, name):
        later = SUCCESSOR[release]
        if name in PINS[later].get(part, {}).get(group, {}):
            return right_value(later, part, group, name)
    return PINS[release][part][group][name]


def broken_facts(release, part, now):
    for group, pinned in PINS[release][part].items():
        holds = still_offered if group == "interface" else still_given
        for name in pinned:
            old = right_value(release, part, group, name)
            if not (name in now[group] and holds(name, now[group][name], old)):
                yield f"{name}: was {old}, is {now[group].get(name, 'gone')}"


@pytest.mark.parametrize(
    "part", [pytest.param(p, marks=() if p == "signatures" else pytest.mark.slow) for p in PARTS]
)
def test_the_interface_and_the_numbers_are_kept(part):
    releases = [release for release in CORRECTED if part in PINS[release]]
    if broken := [fact for one in releases for fact in broken_facts(one, part, current(part))]:
        pytest.fail("\n".join(broken), pytrace=False)


@pytest.mark.parametrize(
    ("part", "group", "name"),
    [
        ("signatures", "interface", "assess_fits(bootstrap)"),
        ("workflow", "interface", "demo/atlas.nc: annual_return_level_upper"),
        ("workflow", "bounds", "demo/atlas.nc: annual_return_level_upper"),
    ],
)
def test_a_correction_excuses_no_loss(part, group, name):
    now = copy.deepcopy(PINS["1.1.0"][part])
    assert not list(broken_facts("1.0.0", part, now))
    del now[group][name]
    (broken,) = broken_facts("1.0.0", part, now)
    assert broken.startswith(name)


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


def corrections(part):
    """Today's values of the latest release's numbers that have been corrected."""
    latest, now = list(CORRECTED)[-1], current(part)
    return {
        group: {
            name: now[group][name]
            for name, old in PINS[latest][part][group].items()
            if is_corrected(latest, name) and not still_given(name, now[group][name], old)
        }
        for group in ("estimates", "bounds")
    }


if __name__ == "__main__":
    pinned = PINS["corrected"] | {part: corrections(part) for part in sys.argv[1:]}
    (HERE / "facts-corrected.json").write_text(as_text(pinned) + "\n")
