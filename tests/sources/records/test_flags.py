"""Flags are applied as the user says, and pointed out until then."""

import pandas as pd
import pytest
import xarray as xr

from waveatlas import WaveAtlasError, WaveAtlasWarning, read_record
from waveatlas.config.data import Station
from waveatlas.sources.records.stations import read_station

pytestmark = pytest.mark.filterwarnings("ignore:.*dropped")

TIMES = pd.date_range("2014-02-01", periods=5, freq="h")
HEIGHTS = [2.1, 2.4, 19.0, 3.3, 2.8]
GOOD = [2.1, 2.4, 3.3, 2.8]


@pytest.fixture
def save(tmp_path):
    def save(**columns):
        frame = pd.DataFrame({"time": TIMES, "Hs": HEIGHTS, "Tp": 9.0} | columns)
        frame.to_csv(tmp_path / "buoy.csv", index=False)
        return tmp_path / "buoy.csv"

    return save


@pytest.mark.parametrize(
    ("column", "flags", "keep"),
    [
        ("Flag", [0, 0, 1, 0, 0], 0),
        ("QC_Hm0", [1.0, 2.0, 4.0, 1.0, 1.0], [1, 2]),
        ("Hs quality", [1, 2, None, 1, 1], "1, 2"),
        ("dataFlag", ["Good", "good", "spike", "good", "good"], "GOOD"),
        ("qc", [None, None, "*!", None, None], "blank"),
        ("state", [7, 7, 8, 7, 7], "state=7"),
    ],
)
def test_only_the_named_flags_are_kept(save, column, flags, keep):
    record = read_record(save(**{column: flags}), keep_flags=keep)
    assert record.values.tolist() == GOOD
    assert record.attrs["dropped_flagged"] == 1
    assert repr(column) in record.attrs["conversions"]


def test_without_the_option_a_warning_says_what_each_flag_marks(save):
    alarm = r"largest values of 'Hs' are flagged.*'1' on 4 \(up to 3.3\), '4' on 1 \(up to 19\)"
    with pytest.warns(WaveAtlasWarning, match=alarm + ".*--keep-flags 1"):
        assert read_record(save(QC=[1, 1, 4, 1, 1])).values.tolist() == HEIGHTS
    with pytest.warns(WaveAtlasWarning, match=r"csv: the flags in 'QC' are not applied"):
        read_record(save(QC=[4, 1, 1, 1, 1]))


def test_each_column_takes_its_own_flags(save):
    path = save(Tp_qc=[4, 4, 1, 1, 1], Hs_qc=[1, 1, 4, 1, 1])
    for text in (path.read_text(), path.read_text().replace("Hs,Tp,Tp_qc,Hs_qc", "Hs,Tp,QC,x")):
        path.write_text(text)
        assert read_record(path, variable="Tp", keep_flags=1).size == 3
    path.write_text("time,Hs,QC,Tp,QC\n2014-02-01,2,1,9,4\n2014-02-02,19,4,8,1\n")
    assert read_record(path, keep_flags=1).values.tolist() == [2]
    assert read_record(path, variable="Tp", keep_flags=1).values.tolist() == [8]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({}, "found no flags of 'Hs'"),
        ({"Tp_flag": 0}, "found no flags of 'Hs'"),
        ({"Hs_flag": 0, "QC": 0}, "'Hs_flag', 'QC' could each be.*'Hs_flag=0'"),
        ({"Flag": 1}, "leaves no value of 'Hs', whose flags are '1'"),
    ],
)
def test_an_option_that_cannot_be_followed_is_an_error(save, columns, message):
    with pytest.raises(WaveAtlasError, match=message):
        read_record(save(**columns), keep_flags=0)


def test_the_option_replaces_the_meanings_of_netcdf_flags(tmp_path):
    columns = {"VHM0": HEIGHTS, "VHM0_QC": [1, 3, 2, 1, 1], "TIME_QC": [1, 1, 1, 1, 4]}
    buoy = xr.Dataset({name: ("TIME", cells) for name, cells in columns.items()}, {"TIME": TIMES})
    buoy.to_netcdf(tmp_path / "buoy.nc")
    assert read_record(tmp_path / "buoy.nc").values.tolist() == [2.1, 19.0, 3.3]
    assert read_record(tmp_path / "buoy.nc", keep_flags="1,3").values.tolist() == [2.1, 2.4, 3.3]


def test_a_station_has_the_same_keys(save):
    path = save(Flag=[0, 0, 1, 0, 0], MWD=1.0)
    station = Station(
        lat=50, lon=-4, keep_flags=[0], direction_convention="to", direction_units="deg"
    )
    keys = station.model_dump(exclude_none=True)
    assert read_station("pier", path, **keys).values.tolist() == GOOD
    assert read_station("pier", path, variable="MWD", **keys).values.tolist() == [181] * 4
