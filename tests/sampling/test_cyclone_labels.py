import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support.tracks import tracks_of

from waveatlas import WaveAtlasError, WaveAtlasWarning, label_cyclones, monthly_maxima, read_tracks
from waveatlas.sampling.basins import basin_of
from waveatlas.sampling.distances import great_circle_km

KM = 1 / 111.195  # in degrees of latitude


def record(peak="2001-09-01 03:00", lat=25.0, lon=-80.0, years=("2001", "2001")):
    time = pd.date_range(years[0], f"{years[1]}-12-31 21:00", freq="3h")
    heights = 1 + np.random.default_rng(0).random(time.size) + 5 * (time == peak)
    return monthly_maxima(xr.DataArray(heights, {"time": time}).assign_coords(lat=lat, lon=lon))


@pytest.mark.parametrize(
    ("time", "km", "wind", "rule", "expected"),
    [
        ("2001-09-02 03:00", 599, 34, {}, True),
        ("2001-08-31 03:00", 0, "", {}, True),  # in the month before, and of unknown strength
        ("2001-09-02 04:00", 0, 90, {}, False),
        ("2001-09-01 03:00", 601, 90, {}, False),
        ("2001-09-01 03:00", 0, 30, {}, False),
        (
            "2001-09-02 12:00",
            900,
            30,
            {"distance_km": 950, "hours": 36, "min_wind_knots": 25},
            True,
        ),
    ],
)
def test_the_rule(tmp_path, time, km, wind, rule, expected):
    tracks = tracks_of(tmp_path, [("A", time, 25 + km * KM, -80, wind)])
    labels = label_cyclones(record(), tracks, **rule)
    assert labels.dtype == bool and labels.sel(time="2001-09").item() == expected


def test_a_fast_storm_is_found_between_its_fixes_and_across_the_date_line(tmp_path):
    fixes = [("A", "2001-09-01 00:00", 20, 178, 90), ("A", "2001-09-01 06:00", 20, -178, 90)]
    labels = label_cyclones(record(lat=20, lon=180), tracks_of(tmp_path, fixes), distance_km=50)
    assert labels.values.nonzero()[0].tolist() == [8]
    assert labels.cyclone_passes.values.tolist() == [0] * 8 + [1, 0, 0, 0]


@pytest.mark.parametrize("lazy", [False, True])
def test_a_grid_agrees_with_a_plain_search(tmp_path, lazy):
    rng, days = np.random.default_rng(1), pd.date_range("2001", "2002-12-31")
    fixes = [
        (n, days[rng.integers(days.size)], rng.uniform(10, 40), rng.uniform(-90, -60), 50)
        for n in range(900)
    ]
    grid = {"time": days, "lat": np.arange(10.0, 40, 1.5), "lon": np.arange(-90.0, -60, 2)}
    waves = xr.DataArray(1 + rng.random([len(axis) for axis in grid.values()]), grid)
    waves[:, 0, 0] = np.nan
    labels = label_cyclones(
        monthly_maxima(waves.chunk(lat=7) if lazy else waves), tracks_of(tmp_path, fixes)
    )
    assert (labels.chunks is not None) == lazy and labels.dims == waves.dims

    noon = waves.resample(time="MS").map(lambda month: month.idxmax("time")) + np.timedelta64(
        12, "h"
    )
    lat, lon = np.meshgrid(waves.lat, waves.lon, indexing="ij")
    expected = np.zeros(labels.shape, bool)
    for _, time, north, east, _ in fixes:
        in_time = abs(noon.values - time.to_datetime64()) <= np.timedelta64(24, "h")
        expected |= in_time & (great_circle_km(north, east, lat, lon) <= 600)
    assert 0.02 < expected.mean() < 0.5
    np.testing.assert_array_equal(labels, expected)


def busy(years, months=range(6, 12)):
    return [(f"{y}-{m}", f"{y}-{m}-10", 15, -50, 60) for y in years for m in months]


@pytest.mark.parametrize(
    ("fixes", "missed"),
    [
        (busy([2002, 2003, 2004]), "2001-01 to 2001-12"),
        (busy([2001, 2003, 2004]), "2002-01 to 2002-12"),
        (busy([2001, 2002, 2003]) + busy([2004], [6, 7]), "2004-08 to 2004-12"),
        # Another basin's tracks say nothing of this one's.
        (
            busy([2001, 2002, 2003]) + [(n, f"2004-{n}-09", 15, 140, 60) for n in range(6, 12)],
            "2004-01",
        ),
    ],
)
def test_months_that_the_tracks_miss_are_never_taken_as_calm(tmp_path, fixes, missed):
    with pytest.raises(WaveAtlasError, match=f"do not cover {missed}"):
        label_cyclones(record(years=("2001", "2004")), tracks_of(tmp_path, fixes))


def test_tracks_of_another_basin_draw_a_warning(tmp_path):
    with pytest.warns(WaveAtlasWarning, match="no storm of the western North Pacific"):
        label_cyclones(record(lat=20, lon=130), tracks_of(tmp_path, busy([2001, 2002])))


def test_what_labels_need_is_asked_for(tmp_path):
    tracks, maxima = tracks_of(tmp_path, busy([2001])), record()
    for arguments, message in [
        ((maxima.maximum, tracks), "whole result of `monthly_maxima`"),
        ((maxima.drop_vars("lat"), tracks), "no position"),
        ((maxima, "tracks.csv"), "result of `read_tracks`"),
    ]:
        with pytest.raises(WaveAtlasError, match=message):
            label_cyclones(*arguments)
    with pytest.raises(WaveAtlasError, match="distance is -1 km"):
        label_cyclones(maxima, tracks, distance_km=-1)


def test_the_basins_hold_the_real_storms_and_not_the_temperate_coasts(real_data):
    fixes = read_tracks(real_data / "tracks" / "ibtracs-1980-2024.csv.gz").to_dataframe()
    storms = fixes.query("fix_is_tropical == 1 and fix_wind >= 34")
    assert np.mean(basin_of(storms.fix_lat, storms.fix_lon) >= 0) > 0.97
    lisbon, ireland, chile, brazil = (38, -10.5), (52, -12), (-33, -72), (-13, -38)
    assert (basin_of(*np.transpose([lisbon, ireland, chile, brazil])) == -1).all()
