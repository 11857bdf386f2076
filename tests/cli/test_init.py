import pytest
from support.runs import ROOT
from typer.testing import CliRunner

from waveatlas.cli import app
from waveatlas.config import load_config
from waveatlas.sources.download.request import RUN_DATE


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


def config_for(folder, region):
    done = init(folder, "--region", *region.split())
    assert done.exit_code == 0, done.exception
    return load_config(folder / "config.yaml"), done.output


@pytest.mark.parametrize(
    ("region", "pressure", "has_cyclones"),
    [
        ("36 42 -11 -7", (25, 70, -65, 15), False),  # the paper's is 25 to 70, -60 to 10
        ("35 41 284 290", (25, 70, -100, -20), True),  # an east coast, whose ocean lies east
        ("-48 -42 172 -175", (-70, -30, 120, -125), False),
        ("-19 -16 177 182", (-55, -5, 125, -125), True),
        ("-2 2 -92 -89", (-55, 55, -145, -65), False),  # swell comes from both storm tracks
    ],
)
def test_a_region_gets_its_weather_and_the_recommended_methods(
    tmp_path, monkeypatch, region, pressure, has_cyclones
):
    monkeypatch.setenv(RUN_DATE, "2031-01-03")  # ERA5 does not yet have the end of 2030
    config, said = config_for(tmp_path / 'a "sea": #1', region)
    assert config.name == 'a "sea": #1'
    assert list(dict(config.waves.region).values()) == list(map(float, region.split()))
    assert tuple(dict(config.pressure.region).values()) == pressure
    assert config.waves.period == config.pressure.period == (1980, 2029)
    assert (config.fit.method, config.weather_types.method) == ("shrinkage", "batch")
    assert config.calibration.altimeter.source == "imos"
    assert bool(config.cyclones.source) == has_cyclones == ("IBTRACS" in said.upper())
    assert "To download in all" in said and "Climate Data Store" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("45 48 5 9", "45°N to 48°N, 5°E to 9°E holds no sea"),
        ("-3 0 32 34", "holds no sea"),  # but Lake Victoria
        ("42 36 -11 -7", "SOUTH NORTH WEST EAST"),
        ("nan 42 -11 -7", "SOUTH NORTH WEST EAST"),
        ("36 42 -7 -11", "western edge first"),
        ("36 42 -11 -7 --preset demo", "not both"),
    ],
)
def test_a_region_that_cannot_be_meant_is_refused(tmp_path, options, message):
    assert message in str(init(tmp_path / "new", "--region", *options.split()).exception)
    assert not (tmp_path / "new").exists()
