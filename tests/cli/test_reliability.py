import json
import subprocess
import sys

import pytest
from support.reliability import EXAMPLES
from typer.testing import CliRunner

from waveatlas.cli import app


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "case.yaml"
    text = (EXAMPLES / "breakwater.yaml").read_text("utf-8")
    path.write_text(text.replace("Breakwater overtopping", "$5 [m] $x^") + "samples: 2e4", "utf-8")
    return path


def test_json_is_all_that_is_printed_and_is_what_is_written(case, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "sweep.png").write_text("from another case")
    run = CliRunner().invoke(app, ["reliability", str(case), "--json", "--out", str(out)])
    printed = json.loads(run.stdout)
    assert printed == json.loads((out / "reliability.json").read_text())
    assert printed["form"]["beta"] == pytest.approx(2.10, abs=5e-3)
    for method in ("form", "monte_carlo", "normality_polynomial", "regression"):
        assert {"beta", "failure_probability", "design_point", "sensitivity"} <= {*printed[method]}
    written = {path.name for path in out.iterdir()}
    assert written == {"reliability.json", "methods.csv", "sensitivity.png", "sensitivity.pdf"}


def test_the_summary_gives_answers_and_refusals(case):
    printed = CliRunner().invoke(app, ["reliability", str(case)]).stdout
    assert printed.startswith("$5 [m] $x^\n")
    assert "2.1030" in printed
    assert "T has no finite variance" in printed


def test_a_bad_case_is_one_line_on_standard_error(case):
    case.write_text(case.read_text("utf-8").replace("- run_up", "- runup"), "utf-8")
    command = [sys.executable, "-m", "waveatlas", "reliability", case, "--json"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "limit_state: unknown variable 'runup'; did you mean 'run_up'?" in run.stderr
