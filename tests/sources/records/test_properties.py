"""Whatever the layout, a known series comes back or is refused. It never comes back changed."""

import re

import numpy as np
import pandas as pd
import pytest
from support.layouts import random_index, random_record, random_sea_states
from support.workbooks import random_workbook

from waveatlas import WaveAtlasError, read_index, read_record
from waveatlas.errors import held_notices

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


def test_a_record_comes_back_or_is_refused(tmp_path):
    path, refused = tmp_path / "record.txt", 0
    for seed in range(300):
        text, times, heights = random_record(seed)
        path.write_text(text)
        try:
            record = read_record(path)
        except WaveAtlasError as error:
            assert "record.txt" in str(error)
            refused += 1
        else:
            np.testing.assert_array_equal(record["time"], times, err_msg=text)
            np.testing.assert_allclose(record, heights, err_msg=text)
    assert refused < 15  # refusing everything would pass too


def assert_is(record, known, text):
    known = known.dropna()
    np.testing.assert_array_equal(record["time"], known.index, err_msg=text)
    error = (record.values - known.to_numpy() + 180) % 360 - 180
    np.testing.assert_allclose(error, 0, atol=1e-4, err_msg=text)


@pytest.mark.parametrize("variable", ["wave_direction", "peak_period"])
def test_a_direction_or_a_period_comes_back_or_an_option_is_asked_for(tmp_path, variable):
    path, asked = tmp_path / "sea.csv", 0
    for seed in range(60 if variable == "wave_direction" else 15):
        text, options, truth = random_sea_states(seed)
        path.write_text(text)
        try:
            record = read_record(path, variable=variable, keep_flags=options.get("keep_flags"))
        except WaveAtlasError as error:
            assert "--direction-" in str(error), text
            record, asked = read_record(path, variable=variable, **options), asked + 1
        assert_is(record, truth[variable], text)
    assert asked < 30


def test_flagged_spikes_are_left_out_or_pointed_out(tmp_path):
    path = tmp_path / "sea.csv"
    for seed in range(100, 125):
        text, options, truth = random_sea_states(seed)
        path.write_text(text)
        assert_is(read_record(path, **options), truth["wave_height"], text)
        with held_notices() as notices:
            has_spikes = read_record(path).max() > 20
        assert has_spikes == any("largest values of 'Hs' are flagged" in one for one in notices)


def test_a_workbook_comes_back_or_is_refused(tmp_path):
    path, refused = tmp_path / "book", 0
    for seed in range(100):
        times, heights = random_workbook(seed, path)
        try:
            record = read_record(path)
        except WaveAtlasError as error:
            assert re.search("--units|swapped|limit of", str(error)), seed
            refused += 1
        else:
            assert_is(record, pd.Series(heights, times), f"seed {seed}")
    assert refused < 40  # a quarter have days and months swapped


def test_an_index_comes_back_or_is_refused(tmp_path):
    path, refused = tmp_path / "index.txt", 0
    for seed in range(150):
        text, values = random_index(seed)
        path.write_text(text)
        try:
            index = read_index(path)
        except WaveAtlasError as error:
            assert "index.txt" in str(error)
            refused += 1
        else:
            months = pd.date_range("1990", periods=values.size, freq="MS")
            np.testing.assert_array_equal(index.reindex(time=months), values, err_msg=text)
    assert refused < 25  # single spaces cannot show which month is blank
