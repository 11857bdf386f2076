"""Whatever the layout, a known series comes back or is refused. It never comes back changed."""

import numpy as np
import pandas as pd
import pytest
from support.layouts import random_index, random_record

from waveatlas import WaveAtlasError, read_index, read_record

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
