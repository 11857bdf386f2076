import pytest
from typer.testing import CliRunner

from waveatlas.cli import app


@pytest.mark.parametrize(("command", "flag"), [([], "--version"), (["reliability"], "--json")])
def test_a_flag_is_not_shown_as_taking_a_value(command, flag):
    text = CliRunner().invoke(app, [*command, "--help"]).output
    assert flag in text
    assert "bool" not in text.lower()
