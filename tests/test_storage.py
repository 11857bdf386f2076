import pandas as pd
import pytest
import xarray as xr

import waveatlas
from waveatlas import WaveAtlasError
from waveatlas.storage import FORMAT_VERSION, atomic_path, open_result, write_csv, write_netcdf


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(OSError, match="disk full"), atomic_path(path) as scratch:
        scratch.write_text("half")
        raise OSError("disk full")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_results_are_stamped_and_later_formats_refused(tmp_path):
    write_netcdf(xr.Dataset({"a": 1}), tmp_path / "ours.nc")
    with open_result(tmp_path / "ours.nc") as result:
        assert result.waveatlas_version == waveatlas.__version__
    for attrs, message in (
        ({}, "not written by"),
        ({"format_version": FORMAT_VERSION + 1}, "upgr"),
    ):
        xr.Dataset(attrs=attrs).to_netcdf(tmp_path / "other.nc")
        with pytest.raises(WaveAtlasError, match=message):
            open_result(tmp_path / "other.nc")


def test_text_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    write_csv(pd.DataFrame({"=site": ["=1+1", "a"], "lon": [-10.5, 3]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "'=site,lon\n'=1+1,-10.5\na,3\n"


def test_every_public_name_imports():
    assert all(callable(getattr(waveatlas, name)) for name in waveatlas.__all__)
