"""The three cases of García-Soto et al. (2020), Applied Sciences 10, 8176."""

import numpy as np
import pytest
from pytest import approx
from support.reliability import EXAMPLES

from waveatlas import assess_reliability


@pytest.fixture(scope="module")
def classic():
    return assess_reliability(EXAMPLES / "capacity-demand.yaml")


@pytest.fixture(scope="module")
def beam():
    return assess_reliability(EXAMPLES / "concrete-beam.yaml")


@pytest.fixture(scope="module")
def breakwater():
    return assess_reliability(EXAMPLES / "breakwater.yaml")


def test_capacity_and_demand_match_table_2(classic):
    for estimate, tolerance in ((classic.form, 5e-5), (classic.regression, 5e-3)):
        assert estimate.beta == approx(3.5055, abs=tolerance)
        assert estimate.design_point == approx({"R": 8.0699, "L": 8.0699}, abs=tolerance)
        assert estimate.sensitivity == approx({"R": -0.5990, "L": 0.8007}, abs=tolerance)
    lower, upper = classic.monte_carlo.beta_interval
    assert lower < 3.5055 < upper
    assert classic.cornell.beta == classic.mean_value.beta == approx(4.4 / 1.25)


def test_logarithmic_form_gives_the_printed_coefficients():
    result = assess_reliability(EXAMPLES / "capacity-demand.yaml", limit_state="log(R / L)")
    assert result.regression.details["coefficients"] == approx([0.5837, 0.0998, -0.1333], abs=5e-5)
    # Equations 19 and 20 put the error at this size at 0.18%, with a deviation of 0.14%.
    assert result.normality_polynomial.beta == approx(3.5055, rel=(0.18 + 3 * 0.14) / 100)
    assert result.cornell.beta == approx(3.5055, abs=0.01)
    assert result.mean_value.beta == approx(np.log(10 / 5.6) / np.hypot(0.1, 0.75 / 5.6))


def test_beam_form_matches_table_4(beam):
    assert beam.form.beta == approx(3.130, abs=5e-4)
    assert beam.form.design_point == approx(
        {"B": 0.9424, "fy": 455.332, "fc": 30.393, "D": 419.026, "V": 702.302, "b": 302.151}
        | {"d": 958.785},
        rel=5e-5,
    )
    assert beam.form.sensitivity == approx(
        {"B": -0.3562, "fy": -0.2489, "fc": -0.0841, "D": 0.1019, "V": 0.8543, "b": -0.0224}
        | {"d": -0.2518},
        abs=1e-4,
    )


def test_beam_sampling_methods_match_table_4(beam):
    lower, upper = beam.monte_carlo.beta_interval
    assert lower < 3.08 < upper
    # The table's three regressions span 3.075 to 3.084, and their sensitivities up to 0.025.
    assert beam.regression.beta == approx(3.0842, abs=0.01)
    assert beam.regression.sensitivity == approx(
        {"B": -0.3747, "fy": -0.2546, "fc": -0.1028, "D": 0.1090, "V": 0.8375, "b": -0.0289}
        | {"d": -0.2648},
        abs=0.025,
    )
    assert beam.regression.design_point["V"] == approx(702.3, rel=0.03)  # misprinted as 539
    # Equations 23 and 24: a bias of 1%, and a deviation of 0.09% at this size.
    assert beam.normality_polynomial.beta == approx(3.08, rel=(1 + 3 * 0.09) / 100)


def test_breakwater_form(breakwater):
    assert breakwater.form.beta == approx(2.10, abs=5e-3)
    assert breakwater.form.design_point == approx(
        {"Au": 1.2689, "Bu": -0.7182, "H": 9.0796, "T": 10.1933}, rel=3e-3
    )
    assert breakwater.form.sensitivity == approx(
        {"Au": 0.4959, "Bu": -0.1712, "H": 0.8466, "T": 0.0900}, abs=5e-3
    )


def test_breakwater_sampling_methods(breakwater):
    lower, upper = breakwater.monte_carlo.beta_interval
    assert lower < 2.20 < upper
    assert breakwater.normality_polynomial.beta == approx(2.12, abs=0.015)
    assert breakwater.regression.beta == approx(2.20, abs=0.02)
    assert breakwater.regression.design_point == approx(
        {"Au": 1.2874, "Bu": -0.7263, "H": 9.3045, "T": 10.2051}, rel=0.01
    )
    assert breakwater.regression.sensitivity == approx(
        {"Au": 0.5089, "Bu": -0.1859, "H": 0.8351, "T": 0.0953}, abs=0.01
    )


def test_error_follows_the_power_laws_of_equations_19_and_20():
    study = assess_reliability(
        EXAMPLES / "capacity-demand.yaml",
        limit_state="log(R / L)",
        samples=1000,
        error_study={"sizes": [250, 1000, 4000, 16000], "runs": 200, "reference_beta": 3.5055},
    ).error_study
    laws = study.power_laws["normality_polynomial"]
    for law, coefficient, exponent in (
        (laws["mean"], 257.2, -0.5244),
        (laws["std"], 157.3, -0.5068),
    ):
        assert law.exponent == approx(exponent, abs=0.06)
        assert law.coefficient * 2000**law.exponent == approx(
            coefficient * 2000**exponent, rel=0.15
        )
    # At these sizes most runs see no failure, so counting has no error to report.
    assert study.power_laws["monte_carlo"] == {"mean": None, "std": None}
    assert study.errors[0].method == "monte_carlo"
    assert study.errors[0].answered < 30
    assert study.errors[0].mean is None


@pytest.mark.slow
def test_freeboard_sweep_and_a_power_law_with_a_floor(tmp_path):
    result = assess_reliability(
        EXAMPLES / "breakwater-freeboard.yaml",
        samples=50_000,
        error_study={"sizes": [100, 300, 1000], "runs": 60, "floor": 3, "reference_beta": 2.2},
    )
    assert result.sweep.estimates["form"][2].beta == approx(2.10, abs=5e-3)
    assert 11 < result.sweep.required["form"].value < 11.5
    law = result.error_study.power_laws["normality_polynomial"]["mean"]
    measured = result.error_study.errors[3]
    assert (measured.method, measured.samples, law.floor) == ("normality_polynomial", 300, 3)
    assert law.coefficient * 300**law.exponent + law.floor == approx(measured.mean, rel=0.2)
    result.write(tmp_path)
    written = {path.name for path in tmp_path.iterdir()}
    assert {"sweep.png", "sweep.csv", "error_study.png", "error_study.csv"} <= written
