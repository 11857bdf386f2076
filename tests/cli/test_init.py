import pytest
from support.runs import ROOT
from typer.testing import CliRunner

from waveatlas.cli import app


def init(*args):
    return CliRunner().invoke(app, ["init", *map(str, args)])


@pytest.mark.parametrize("name", ["demo", "portugal", "ne-atlantic", "us-buoys"])
def test_writes_the_preset_with_its_comments(tmp_path, name):
    assert "waveatlas run" in init(tmp_path / "new/atlas", "--preset", name).output
    written = (tmp_path / "new/atlas/config.yaml").read_text()
    assert written == (ROOT / f"config/{name}.yaml").read_text()


def test_keeps_an_existing_config(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    assert "already exists" in str(init(tmp_path).exception)
    assert (tmp_path / "config.yaml").read_text() == "mine"


def test_an_unknown_preset_lists_the_known(tmp_path):
    refusal = init(tmp_path / "new", "--preset", "../config/demo").exception
    assert "choose demo, ne-atlantic, portugal, us-buoys" in str(refusal)
    assert not (tmp_path / "new").exists()
