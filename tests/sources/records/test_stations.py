import numpy as np
import pandas as pd
import pytest

from waveatlas import WaveAtlasError, monthly_maxima
from waveatlas.sources.records.stations import read_stations


@pytest.fixture
def stations(tmp_path):
    def station(name, start, end, step, peak):
        times = pd.date_range(start, end, freq=step, inclusive="left")
        heights = np.where(np.arange(times.size) == 30, peak, 1.0)
        pd.DataFrame({"time": times, "hs": heights}).to_csv(tmp_path / name, index=False)
        return {"paths": tmp_path / name, "lat": 40 + peak, "lon": 350}

    return {
        "north": station("a.csv", "2000-12-01", "2001-02-01", "3h", 5),
        "south": station("b.csv", "2001-03-01 00:50", "2001-04-01", "1h", 3),
    }


def test_stations_on_different_clocks_share_one_axis_of_days(stations):
    daily = read_stations(stations)
    assert dict(daily["maximum"].sizes) == {"time": 121, "site": 2}
    assert (list(daily["lat"]), list(daily["lon"])) == ([45, 43], [-10, -10])
    monthly = monthly_maxima(daily).transpose("site", "time")
    nan = np.nan
    np.testing.assert_array_equal(monthly["maximum"], [[5, 1, nan, nan], [nan, nan, nan, 3]])
    np.testing.assert_array_equal(monthly["coverage"], [[1, 1, 0, 0], [0, 0, 0, 1]])


def test_the_period_crops_and_names_a_station_outside_it(stations):
    assert read_stations(stations, period=(2001, 2001))["time"][0] == np.datetime64("2001-01-01")
    with pytest.raises(WaveAtlasError, match=r"'south'.*outside the period"):
        read_stations(stations, period=(2000, 2000))


def test_a_station_needs_a_position(stations):
    del stations["north"]["lat"]
    with pytest.raises(WaveAtlasError, match=r"'north'.*lat and lon"):
        read_stations(stations)


def test_messages_name_config_keys_and_not_flags(stations):
    stations["north"]["paths"].write_text("time,hs\n01/02/2001,1\n")
    with pytest.raises(WaveAtlasError, match=r"Station 'north'.*`date_order`"):
        read_stations(stations)
