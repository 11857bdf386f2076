import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import waveatlas
from waveatlas.cli import app
from waveatlas.sources.sample_data import sample_files


def init(folder):
    return CliRunner().invoke(app, ["init", str(folder), "--sample-data"])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    assert "synthetic" in init(folder).output
    return sample_files(folder)


@pytest.mark.filterwarnings("error::waveatlas.WaveAtlasWarning")
def test_the_readers_get_the_samples_back_without_a_warning(files):
    read = {
        ("pressure", "pressure"): waveatlas.read_pressure(files["pressure"]),
        ("waves", "wave_height"): waveatlas.open_waves(files["waves"]),
        ("buoy", "wave_height"): waveatlas.read_record(files["buoy"]),
        ("index", "index"): waveatlas.read_index(files["index"]),
    }
    for column in waveatlas.sample_data("hindcast"):
        read["hindcast", column] = waveatlas.read_record(files["hindcast"], variable=column)
    for (name, column), values in read.items():
        np.testing.assert_allclose(values, waveatlas.sample_data(name)[column], atol=0.0051)


def test_every_file_says_that_it_is_synthetic(files):
    for path in files.values():
        if path.suffix == ".nc":
            with xr.open_dataset(path) as grid:
                assert "Synthetic" in grid.attrs["synthetic"]
        else:
            assert path.read_text().startswith("# Synthetic")


def test_changing_a_sample_leaves_the_next_one_alone():
    waveatlas.sample_data("pressure")["pressure"][:] = 0
    assert waveatlas.sample_data("pressure")["pressure"].min() > 900


def test_an_unknown_sample_lists_the_known():
    with pytest.raises(waveatlas.WaveAtlasError, match="'pressure', 'waves'"):
        waveatlas.sample_data("wind")


def test_init_keeps_a_file_of_the_same_name(tmp_path):
    (tmp_path / "buoy.csv").write_text("mine")
    assert "buoy.csv: already exists" in str(init(tmp_path).exception)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
