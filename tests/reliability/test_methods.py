import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats
from support.reliability import STANDARD, assess, normal

from waveatlas import WaveAtlasWarning
from waveatlas.reliability.case import read_case
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods import simulation
from waveatlas.reliability.methods.form import form


def problem_of(limit_state, **variables):
    return LimitStateProblem(read_case({"variables": variables, "limit_state": limit_state}))


@given(
    beta=st.floats(-6, 12),
    angle=st.floats(0, 2 * np.pi),
    unit=st.sampled_from([1e-6, 1, 1e9]),
    warp=st.sampled_from(["{}", "exp({}) - 1", "({0}) + ({0}) ** 3"]),
)
def test_form_is_exact_for_a_plane_however_it_is_written(beta, angle, unit, warp):
    plane = f"({beta} - {np.cos(angle)} * x - {np.sin(angle)} * y) / 4"
    estimate = form(problem_of(f"{unit} * ({warp.format(plane)})", x=STANDARD, y=STANDARD))
    assert estimate.beta == approx(beta, abs=1e-5)
    assert estimate.sensitivity == approx({"x": np.cos(angle), "y": np.sin(angle)}, abs=1e-5)


@pytest.mark.parametrize(
    "margin",
    [
        lambda x, y: (10 + 5 * x) ** 4 + 2 * (10 + 5 * y) ** 4 - 20,  # full steps oscillate
        lambda x, y: 3 - x + 2 * (y - 0.5) ** 2,
        lambda x, y: 4 - x - 0.5 * y**2,  # the search from the origin ends at a saddle
        lambda x, y: 3 - x * y,  # flat at the origin
    ],
)
def test_form_agrees_with_a_general_optimiser(margin):
    on_surface = {"type": "eq", "fun": lambda u: margin(*u) / margin(0, 0)}
    fits = [
        optimize.minimize(lambda u: u @ u, start, constraints=on_surface, tol=1e-14)
        for start in ([-1, -1.2], [2, 1])
    ]
    nearest = min(fit.fun for fit in fits if abs(margin(*fit.x)) < 1e-4) ** 0.5
    assert form(problem_of(margin, x=STANDARD, y=STANDARD)).beta == approx(nearest, abs=1e-4)


def test_form_owns_up_to_a_second_design_point():
    with pytest.warns(WaveAtlasWarning, match="far from Monte Carlo"):
        result = assess("1.2 - abs(x)", x=STANDARD)
    assert result.form.beta == approx(1.2)
    assert "another with beta 1.200" in result.form.message


def test_a_mean_that_depends_on_another_variable_correlates_them():
    result = assess("6 - x - y", y=normal("0.6 * x", 0.8), x=STANDARD)
    exact = 6 / np.sqrt(2 + 2 * 0.6)
    assert result.form.beta == approx(exact)
    assert result.mean_value.beta == approx(exact, rel=1e-3)


def test_no_method_gives_a_number_for_a_structure_that_cannot_fail():
    result = assess("1 + exp(x)", x=STANDARD)
    assert result.form.status == "not_converged"
    assert result.monte_carlo.status == "no_failures"
    assert result.regression.status == "too_few_points"
    assert result.normality_polynomial.status == "poor_fit"
    for estimate in (result.form, result.monte_carlo, result.regression):
        assert estimate.beta is estimate.failure_probability is estimate.design_point is None
        assert estimate.message
    assert result.monte_carlo.failure_probability_interval == approx((0, 1 - 0.025 ** (1 / 20_000)))
    json.dumps(result.to_dict(), allow_nan=False)


def test_certain_failure():
    result = assess("x - 9", x=STANDARD)
    assert result.form.beta == approx(-9)
    assert result.monte_carlo.status == "no_survivals"


@pytest.mark.parametrize("limit_state", ["2 - sqrt(2 + x) + 0 * y", "5 - y"])
def test_an_undefined_sample_is_not_counted_as_safe(limit_state):
    result = assess(limit_state, x=STANDARD, y=normal(0, "2 + x"))
    for estimate in (result.monte_carlo, result.normality_polynomial, result.regression):
        assert (estimate.status, estimate.beta) == ("undefined", None)
        assert "not a number at x = -" in estimate.message


def test_fitted_methods_refuse_a_margin_with_a_long_tail():
    result = assess("exp(7.5) - exp(3 * x)", x=STANDARD)
    assert result.form.beta == approx(2.5)
    assert result.normality_polynomial.status == result.regression.status == "poor_fit"


def test_the_interval_is_the_exact_binomial_one():
    estimate = assess("2 - x", keys={"confidence": 0.9}, x=STANDARD).monte_carlo
    expected = stats.binomtest(estimate.details["failures"], 20_000).proportion_ci(0.9)
    assert estimate.failure_probability_interval == approx(tuple(expected))


def test_a_seed_repeats_and_another_differs():
    first, again, other = (assess("2 - x", keys={"seed": s}, x=STANDARD) for s in (1, 1, 2))
    assert first == again
    assert first.monte_carlo.beta != other.monte_carlo.beta


def test_batches_give_what_one_array_would(monkeypatch):
    monkeypatch.setattr(simulation, "MAX_NEAR_POINTS", 100)
    monkeypatch.setattr(simulation, "BATCH", 77)
    problem = problem_of("1e3 * (2 - x - y)", x=STANDARD, y=STANDARD)
    scores, margins = map(np.hstack, zip(*simulation.batches(problem, 5000, 3), strict=True))
    run = simulation.simulate(problem, 5000, 3)
    assert (run.mean, run.std) == approx((margins.mean(), margins.std(ddof=1)))
    assert (run.failures, run.lowest) == ((margins < 0).sum(), margins.min())
    nearest = np.argsort(np.abs(margins))[:100]
    assert np.array_equal(run.near_scores[:, np.argsort(abs(run.near_margins))], scores[:, nearest])


def test_memory_does_not_grow_with_the_samples():
    problem = problem_of("3 - x", x=STANDARD)
    tracemalloc.start()
    simulation.simulate(problem, 10_000_000, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6  # the margins alone would take 80 MB


def swept(limit_state, **settings):
    keys = {"sweep": {"parameter": "c", "start": 0, "stop": 9, "points": 4} | settings}
    return assess(limit_state, 50_000, keys, c=1, x=normal(0, 2)).sweep


@pytest.mark.parametrize(("limit_state", "exact"), [("c - x", 4.6527), ("9 - c - x", 4.3473)])
def test_a_sweep_finds_the_value_that_meets_the_target(limit_state, exact):
    required = swept(limit_state, points=7, target={"failure_probability": 0.01}).required
    assert required["form"].value == approx(exact, abs=1e-3)
    lower, upper = required["monte_carlo"].interval
    assert lower < exact < upper < lower + 0.25
    assert lower < required["monte_carlo"].value < upper


def test_a_sweep_says_when_it_cannot_meet_the_target():
    beyond = swept("c - x", stop=3, target={"beta": 2}).required
    assert {(r.status, r.value) for r in beyond.values()} == {("out_of_range", None)}
    too_rare = swept("c - x", stop=15, target={"beta": 6}).required
    assert too_rare["form"].value == approx(12, abs=1e-3)
    assert (too_rare["monte_carlo"].status, too_rare["monte_carlo"].value) == ("unresolved", None)


def test_a_sweep_knows_that_no_failures_meet_a_modest_target():
    required = swept("c - x", start=6, stop=18, target={"beta": 2}).required["monte_carlo"]
    assert (required.status, required.message[:11]) == ("out_of_range", "every value")


def test_a_sweep_does_not_design_on_a_single_failure():
    target = {"failure_probability": 1 / 50_000}
    required = swept("c - x", stop=15, target=target).required["monte_carlo"]
    assert (required.status, required.value) == ("unresolved", None)


def test_the_interval_of_a_required_value_does_not_hang_on_the_points_swept():
    coarse, fine = (
        swept("c - exp(x / 2)", start=1, stop=60, points=points, target={"beta": 2.8})
        .required["monte_carlo"]
        .interval
        for points in (2, 30)
    )
    assert coarse == approx(fine, abs=0.15)


def test_an_error_study_says_what_it_lacks():
    study = {"sizes": [300, 1000, 3000], "runs": 5}
    result = assess("3.8 - x", 50_000, {"error_study": study}, x=STANDARD).error_study
    assert "reference is itself uncertain" in result.message  # it rests on a few failures
    assert "monte_carlo answers at fewer than 3 sizes" in result.message


def test_a_polynomial_without_a_failure_says_that_it_extrapolates():
    assert "extrapolated" in assess("6 - x", x=STANDARD).normality_polynomial.message
    assert assess("2 - x", x=STANDARD).normality_polynomial.message is None


def test_a_coefficient_of_variation_in_per_cent_is_noticed():
    with pytest.warns(WaveAtlasWarning, match="R.cov is 10, which means 1000%"):
        assess("R - 5", R={"distribution": "normal", "mean": 10, "cov": 10})
