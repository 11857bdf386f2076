import math

import numpy as np
import pytest
from pytest import approx
from support.reliability import EXAMPLES, STANDARD, assess, normal

from waveatlas import WaveAtlasError, WaveAtlasWarning, assess_reliability
from waveatlas.reliability.case import read_case

SEA = "distribution: longuet_higgins, significant_height: 4, mean_period: 9"


def write_case(folder, entry="R: 9", limit_state="R - L", more=""):
    path = folder / "case.yaml"
    load = "L: {distribution: normal, mean: 5, std: 2}"
    path.write_text(f"variables:\n  {entry}\n  {load}\nlimit_state: {limit_state}\n{more}")
    return path


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ("R: {distribution: lognorm, mean: 9, std: 1}", "R: unknown .* did you mean 'lognormal'"),
        ("R: {mean: 9, std: 1}", "R: needs a distribution"),
        ("R: {distribution: normal, mean: 9, sd: 1}", r"takes \(mean, std\) or \(mean, cov\)"),
        ("R: {distribution: normal, mean: 9, std: 1, cov: 0.1}", r"has \(mean, std, cov\)"),
        ("R: {distribution: normal, mean: 9, std: -1}", "R.std: must be positive, but is -1"),
        ("R: {distribution: normal, mean: 9, std: 0}", "R.std: must be positive"),
        ("R: {distribution: normal, mean: 0, cov: 0.1}", "R.mean: cannot be 0"),
        ("R: {distribution: normal, mean: .nan, std: 1}", "R.mean: .*not finite"),
        ("R: {distribution: normal, mean: 1/0, std: 1}", "R.mean: must be finite"),
        ("R: {distribution: normal, mean: 9,5, std: 1}", "decimals with a point"),
        ("R: {distribution: normal, mean: , std: 1}", "R.mean: needs a number"),
        ("R: {distribution: normal, mean: Q, std: 1}", "R.mean: unknown variable 'Q'"),
        ("R: {distribution: normal, mean: 9, std: 1, renewed: often}", "true or false"),
        ("R: {distribution: lognormal, mean: -9, std: 1}", "R.mean: must be positive"),
        ("R: {distribution: gev, mean: 9, std: 1, shape: 0.6}", "R.shape: must be below 0.5"),
        (f"R: {{{SEA}, bandwidth: 0.3}}", "name both"),
        (f"R, T: {{{SEA}, bandwidth: 3}}", "bandwidth: must be at most 1"),
        (f"R, T: {{{SEA}, bandwidth: L / 20}}", "bandwidth: must not be random"),
        (f"R, T: {{{SEA}, bandwidth: 0.3, waves: 0.5}}", "waves: must be at least 1"),
        (f"R, L: {{{SEA}, bandwidth: 0.3}}", "L: is defined twice"),
        ("R: {distribution: monthly_maximum}", "results: is missing"),
        ("R: 1:2", "R: '1:2' is neither a number"),
        ("R: yes", "R: needs a number"),
        ("R: sqrt(-1)", "R: has no finite value"),
        ("R: Q\n  Q: R + 1", "is circular"),
        ("R: 1\n  R: 2", "already given"),
        ("R: 1\n  lambda: 2", "reserved word"),
        ("R: 1\n  crest level: 2", "a name is a letter"),
    ],
)
def test_bad_variables(tmp_path, entry, complaint):
    with pytest.raises(WaveAtlasError, match=rf"case\.yaml.*{complaint}"):
        assess_reliability(write_case(tmp_path, entry))


@pytest.mark.parametrize(
    ("limit_state", "more", "complaint"),
    [
        ("R - l", "", "limit_state: unknown variable 'l'; did you mean 'L'"),
        ("R - 1", "", "uses no random variable"),
        ("", "", "limit_state: needs an expression"),
        ("R - L", "sample: 100", "unknown key 'sample'; did you mean 'samples'"),
        ("R - L", "samples: 3", "samples: .*greater than or equal to 20"),
        ("R - L", "confidence: 95", "confidence: .*less than 1"),
        ("R - L", "design_life: 50", "design_life: needs a variable"),
        ("R - L", "sweep: {parameter: L, start: 1, stop: 2}", "L is random"),
        ("R - L", "sweep: {parameter: Q, start: 1, stop: 2}", "unknown variable 'Q'"),
        ("R - L", "sweep: {parameter: R, start: 2, stop: 1}", "start must be below stop"),
        ("R - L", "sweep: {parameter: R, start: 1}", "sweep.stop: is missing"),
        ("R - L", "sweep: {parameter: R, start: 1, stop: 2, target: 3}", "must hold keys: beta"),
        ("9 - L", "sweep: {parameter: R, start: 1, stop: 2}", "R has no bearing"),
    ],
)
def test_bad_keys(tmp_path, limit_state, more, complaint):
    with pytest.raises(WaveAtlasError, match=rf"case\.yaml: .*{complaint}"):
        assess_reliability(write_case(tmp_path, limit_state=limit_state, more=more))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    example, path = EXAMPLES / "concrete-beam.yaml", tmp_path / "beam.yaml"
    path.write_text(example.read_text("utf-8"), encoding, newline="\r\n")
    assert read_case(path).model_dump() == read_case(example).model_dump()


def test_numbers_and_names_mean_what_was_typed(tmp_path):
    entry = "N: 010\n  µ: 1e-1\n  on: {distribution: Constant, value: 1}"
    path = write_case(tmp_path, entry, "N - µ * 10 * on - L", "samples: 2e3")
    result = assess_reliability(path)
    assert result.form.beta == approx(2)
    assert result.monte_carlo.details["samples"] == 2000


def test_results_are_found_from_the_case_file(tmp_path):
    assert read_case(write_case(tmp_path, more="results: study")).results == tmp_path / "study"


def test_an_unused_variable_is_pointed_out():
    with pytest.warns(WaveAtlasWarning, match="variable y has no bearing"):
        result = assess("2 - x", x=STANDARD, y=STANDARD)
    assert result.form.sensitivity == approx({"x": 1, "y": 0})


def test_a_function_gives_what_the_expression_does():
    variables = {"R": normal(9, 1), "L": normal(np.float32(5), np.int64(2)), "k": 0.5}
    expected = assess("R - k * exp(L / 3)", 500, **variables).to_dict()

    def in_place(R, L, k, divisor=3):
        L /= divisor
        return R - k * np.exp(L)

    assert assess(in_place, 500, **variables).to_dict() == expected
    by_keywords = assess(lambda **v: v["R"] - v["k"] * np.exp(v["L"] / 3), 500, **variables)
    assert by_keywords.to_dict() == expected


@pytest.mark.parametrize(
    "function", [lambda x: math.exp(1) - math.exp(x), lambda x: np.min([1 - x, 9 + x])]
)
def test_a_function_of_single_numbers_is_called_once_a_sample(function):
    with pytest.warns(WaveAtlasWarning, match="once a sample"):
        result = assess(function, 1000, x=STANDARD)
    assert result.form.beta == approx(1)
    assert result.monte_carlo.beta == assess("1 - x", 1000, x=STANDARD).monte_carlo.beta


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda X: X, "unknown variable 'X'"),
        (lambda x: x > 1, "returned bool"),
        (lambda x: None, "returned object"),
        (lambda x: [x, x], "one number for each sample"),
        (lambda *x: x[0], "by name"),
    ],
)
def test_bad_functions(function, complaint):
    with pytest.raises(WaveAtlasError, match=complaint):
        assess(function, x=STANDARD)


def test_a_case_beyond_the_limits_is_refused_before_it_runs(tmp_path):
    with pytest.raises(WaveAtlasError, match=r"samples: .*1000000000"):
        read_case(write_case(tmp_path, more="samples: 1e15"))
    chain = {"x0": normal(9, 1)} | {f"x{n + 1}": f"x{n} + 1" for n in range(3000)}
    with pytest.raises(WaveAtlasError, match=r"variables: .*at most 200"):
        read_case({"variables": chain, "limit_state": "x3000"})
