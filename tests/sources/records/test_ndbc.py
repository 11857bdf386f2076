import gzip

import numpy as np
import pytest

from waveatlas import WaveAtlasWarning, monthly_maxima, read_record

NAMES = "WSPD GST  WVHT  DPD   APD  MWD  {}    ATMP  WTMP  DEWP  VIS"
VALUES = "099 09.0 99.0 01.70 99.00 04.30 099  999.0  07.2 999.0 999.0 99.0"
ABSENT = "999 99.0 99.0 99.00 99.00 99.00 999 9999.0 999.0 999.0 999.0 99.0"
OLD, NEW = "WD " + NAMES.format("BAR"), "WDIR " + NAMES.format("PRES")
UNITS = "#yr mo dy hr mn degT m/s m/s m sec sec degT hPa degC degC degC mi ft"
LAYOUTS = {
    "1985-03-01T00:00": f"YY MM DD hh {OLD}\n85 03 01 00 {VALUES}\n85 03 01 01 {ABSENT}\n",
    "1999-03-01T00:00": f"YYYY MM DD hh {OLD}\n1999 03 01 00 {VALUES}\n1999 03 01 01 {ABSENT}\n",
    "2000-03-01T00:00": (
        f"YYYY MM DD hh {OLD.replace('BAR', 'BARO')} TIDE\n"
        f"2000 03 01 00 {VALUES}\n2000 03 01 01 {ABSENT} 99.00\n"
    ),
    "2005-03-01T00:20": f"YYYY MM DD hh mm {OLD} TIDE\n2005 03 01 00 20 {VALUES} 99.00\n",
    "2007-03-01T00:50": f"#YY MM DD hh mm {NEW} TIDE\n{UNITS}\n2007 03 01 00 50 {VALUES} 99.00\n",
    "2019-03-01T00:10": (
        f"#YY MM DD hh mm {NEW} TIDE\n{UNITS}\n"
        f"2019 03 01 00 20{' MM' * 13}\n2019 03 01 00 10 {VALUES} MM\n"
    ),
}


@pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")
@pytest.mark.parametrize("time", LAYOUTS)
def test_each_layout_masks_by_column(tmp_path, time):
    path = tmp_path / "buoy.txt"
    path.write_text(LAYOUTS[time])
    expected = {None: 1.7, "wind_speed": 9, "wave_direction": 99, "air_pressure": 999, "ATMP": 7.2}
    for variable, value in expected.items():
        record = read_record(path, variable=variable)
        assert list(record.values) == [value]
        assert record["time"] == np.datetime64(time)
    assert "NDBC" in record.attrs["credit"]


def test_years_of_different_layouts_joined_into_one_file(tmp_path):
    path = tmp_path / "all.txt.gz"
    path.write_bytes(b"".join(gzip.compress(text.encode()) for text in LAYOUTS.values()))
    np.testing.assert_array_equal(read_record(path)["time"], np.array(list(LAYOUTS), "M8[m]"))


def test_years_without_waves_do_not_stop_the_record(tmp_path):
    (tmp_path / "44005h1984.txt").write_text("")
    (tmp_path / "44005h1985.txt").write_text(LAYOUTS["1985-03-01T00:00"])
    (tmp_path / "44005h1986.txt").write_text(f"YY MM DD hh {OLD}\n86 03 01 00 {ABSENT}\n")
    (tmp_path / "44005h2007.txt").write_text(f"#YY MM DD hh mm {NEW} TIDE\n{UNITS}\n")
    with pytest.warns(WaveAtlasWarning, match="holds no rows"):
        assert list(read_record(tmp_path).values) == [1.7]


def test_a_line_cut_short_is_not_read_as_a_smaller_number(tmp_path):
    path = tmp_path / "buoy.txt"
    path.write_text(LAYOUTS["1999-03-01T00:00"] + "1999 03 01 02 099 09.0 99.0 1")
    with pytest.warns(WaveAtlasWarning, match="cut short"):
        assert list(read_record(path).values) == [1.7]


def test_joining_two_stations_draws_a_notice(tmp_path):
    (tmp_path / "44005h1985.txt").write_text(LAYOUTS["1985-03-01T00:00"])
    (tmp_path / "42040h1999.txt").write_text(LAYOUTS["1999-03-01T00:00"])
    with pytest.warns(WaveAtlasWarning, match="'42040', '44005' were joined"):
        read_record(tmp_path / "*.txt")


@pytest.mark.parametrize(("buoy", "months", "highest"), [(44005, 378, 11.57), (42040, 220, 16.91)])
@pytest.mark.slow
def test_real_buoys_match_a_plain_parse_and_the_reference_month_counts(
    real_data, buoy, months, highest
):
    files = sorted(real_data.glob(f"ndbc/{buoy}h*.txt.gz"))
    with pytest.warns(WaveAtlasWarning, match="zeros.*repeated times"):
        record = read_record(files[::-1])

    heights = []
    for file in files:
        header, *lines = gzip.decompress(file.read_bytes()).decode().splitlines()
        column = header.split().index("WVHT")
        heights += [float(line.split()[column]) for line in lines if line[0] != "#"]
    heights = np.array(heights)
    assert record.attrs["dropped_zeros"] == (heights == 0).sum()
    assert record.size + record.attrs["dropped_repeats"] == ((heights > 0) & (heights < 99)).sum()
    assert record.max() == heights[heights < 99].max() == highest
    assert monthly_maxima(record)["maximum"].count() == months
