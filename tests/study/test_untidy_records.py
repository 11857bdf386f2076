"""A study finds the same sea in a record however it is written, or says what is amiss."""

import json

import numpy as np
import pandas as pd
import pytest
from support.atlases import validation_design as planted
from typer.testing import CliRunner

from waveatlas import WaveAtlasError, study_site
from waveatlas.cli import app
from waveatlas.study.data.sea_states import SeaStates
from waveatlas.study.data.site_record import prepare_record
from waveatlas.study.data.storm_list import with_calm_days

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

QUICK = {"method": "shrinkage", "return_periods": [10], "largest": 0}


@pytest.fixture(scope="module")
def sea():
    return planted.sea(np.random.default_rng(3), years=8).isel(time=slice(None, None, 2))


@pytest.fixture(scope="module")
def record(sea):
    return prepare_record(sea.wave_height)


def test_directions_from_python_get_the_checks_of_files(sea, record):
    def read(series):
        return SeaStates.of(record, series, None, None).direction

    true = sea.wave_direction.drop_attrs()
    lost = np.arange(true.size) < 3000
    for code in (-99.9, 0):
        with pytest.warns(match="taken for no data"):
            found = read(true.where(~lost, code))
        assert np.isnan(found[:2999]).all()
        np.testing.assert_allclose(found[~lost], true[~lost])
    with pytest.raises(WaveAtlasError, match="may be radians"):
        read(np.radians(true))
    towards = ((true + 180) % 360).rename("dir_to")
    with pytest.raises(WaveAtlasError, match="attribute `convention`"):
        read(towards)
    np.testing.assert_allclose(read(towards.assign_attrs(convention="going to")), true, atol=1e-3)


def test_a_frequency_gives_the_period(sea, record):
    hertz = 1 / sea.peak_period.drop_attrs()
    for given in (hertz.rename("fp"), hertz.rename("f").assign_attrs(units="Hz")):
        states = SeaStates.of(record, None, given, None)
        np.testing.assert_allclose(states.period, sea.peak_period, rtol=1e-6)
        assert "a frequency" in states.conversions[0]
    with pytest.raises(WaveAtlasError, match="may be frequencies"):
        SeaStates.of(record, None, hertz.rename("f"), None)


def test_the_command_reads_flags_conventions_and_names_what_is_lost(sea, tmp_path):
    frame = pd.DataFrame({"Hs": sea.wave_height.to_series(), "Tp": 11.0, "QC": 1})
    frame["Dir"] = np.radians(np.random.default_rng(0).normal(0, 8, len(frame)))
    frame.iloc[500, [0, 2]] = 27.0, 4
    frame.iloc[:4, [1, 3]] = 999
    frame.to_csv(tmp_path / "buoy.csv")
    options = "--method shrinkage --return-period 10 --largest 0 --json --associated-period "
    options += "--sectors 4 --direction-convention to --direction-units radians --keep-flags 1"
    result = CliRunner().invoke(app, ["fit", str(tmp_path / "buoy.csv"), *options.split()])
    assert result.exit_code == 0, result.output
    study = json.loads(result.stdout)
    levels = {sector: one["10"] for sector, one in study["sector_return_level"].items()}
    assert [sector for sector, level in levels.items() if level] == ["180"]
    assert study["max"] == pytest.approx(float(sea.wave_height.max()))
    for notice in ("from 'Tp'", "from 'Dir'", "The period is constant at 11"):
        assert notice in result.stderr


def test_a_list_of_storms_gives_the_level_of_the_whole_record(sea):
    threshold = round(float(sea.wave_height.quantile(0.98)), 1)
    options = QUICK | {"model": "pot", "threshold": threshold}
    whole = study_site(sea.wave_height, **options)
    storms = sea.wave_height.sel(time=whole.tables["sample"]["time"].to_numpy())
    listed = study_site(storms, **options)
    np.testing.assert_allclose(listed.return_level(10), whole.return_level(10), rtol=1e-3)
    assert "list of all the storms" in listed.warnings[0]


def test_the_years_of_a_list_are_whole_ones_or_those_given():
    dates = ("01-08", "01-25", "11-05", "11-20")
    winters = pd.to_datetime([f"{year}-{day}" for year in range(1991, 1997) for day in dates])[2:-2]
    storms = pd.Series(np.geomspace(4, 5.5, winters.size), winters)

    def span(*years, threshold=4):
        days = with_calm_days(storms, threshold, years)["time"].values.astype("M8[D]")
        return str(days[0]), str(days[-1]), days.size

    assert span() == ("1991-11-01", "1996-10-31", 1827)
    assert span((1980, 1980), (1991, 1996), threshold=5) == ("1980-01-01", "1996-12-31", 2558)
    with pytest.raises(WaveAtlasError, match="1991-11-05 lies outside years_observed"):
        span((1992, 1996))
    with pytest.raises(WaveAtlasError, match="seem to be missing"):
        span(threshold=2.5)
    for threshold in (None, 5):
        with pytest.raises(WaveAtlasError, match="would miss most storms"):
            span(threshold=threshold)
