"""Copernicus Marine. Its client logs in at a fixed address, so `subset` is replaced by a mock
that accepts only calls that fit the installed client's signature."""

import inspect
import os
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError, WaveAtlasWarning
from waveatlas.sources.download import cmems
from waveatlas.sources.download.delivery import delivered_credit
from waveatlas.sources.waves import open_waves

REGION = {"south": -7, "north": -5, "west": 106.5, "east": 109.5}
(YEAR,) = cmems.wave_requests("wave_height", 2024, REGION, "waverys")
pytestmark = pytest.mark.filterwarnings("ignore:CMEMS VHM0 2024 is incomplete")


@pytest.fixture(autouse=True)
def client(monkeypatch, real_data):
    client = pytest.importorskip("copernicusmarine")

    def write_may_2024(*, output_directory, output_filename, **_):
        sample = real_data / "formats" / "glo_java_wave_data.nc"
        (output_directory / output_filename).write_bytes(sample.read_bytes())

    monkeypatch.setattr(
        client, "subset", mock.create_autospec(client.subset, side_effect=write_may_2024)
    )
    monkeypatch.setenv(cmems.USERNAME, "someone")
    monkeypatch.setenv(cmems.PASSWORD, "hunter2")
    return client


def test_the_call_fits_the_installed_client(client, fetch):
    with pytest.raises(TypeError):
        client.subset(no_such_argument=1)
    with pytest.warns(WaveAtlasWarning, match="incomplete"):
        (file,) = fetch(YEAR)
    arguments = client.subset.call_args.kwargs
    parameters = inspect.signature(client.subset).parameters
    for name, value in arguments.items():
        kind = parameters[name].annotation
        assert isinstance(value, list if name == "variables" else kind), name
    assert arguments.items() >= {
        "dataset_id": "cmems_mod_glo_wav_my_0.2deg_PT3H-i",
        "variables": ["VHM0"],
        "minimum_longitude": 106.5,
        "maximum_longitude": 109.5,
        "minimum_latitude": -7,
        "maximum_latitude": -5,
        "start_datetime": "2024-01-01T00:00:00",
        "end_datetime": "2024-12-31T23:59:59",
    }.items()  # fmt: skip
    assert open_waves(file).sizes == {"time": 241, "lat": 28, "lon": 39}
    assert "E.U. Copernicus Marine Service Information" in delivered_credit(file.parent)


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o007, 0o660)])
def test_others_who_share_the_cache_can_read_its_files(client, fetch, tmp_path, umask, mode):
    write = client.subset.side_effect

    def write_privately(**arguments):
        write(**arguments)
        (arguments["output_directory"] / arguments["output_filename"]).chmod(0o600)

    client.subset.side_effect = write_privately
    before = os.umask(umask)
    try:
        fetch(YEAR)
    finally:
        os.umask(before)
    assert {path.stat().st_mode & 0o777 for path in tmp_path.glob("cache/cmems/*/*")} == {mode}


def test_a_year_is_refreshed_until_it_is_whole(client, fetch, set_today):
    def write_whole_year(*, output_directory, output_filename, **_):
        times = pd.date_range("2024-01-01", "2024-12-31 21:00", freq="3h")
        xr.DataArray(np.ones(times.size), [("time", times)], name="VHM0").to_netcdf(
            output_directory / output_filename
        )

    for day in ("2025-06-01", "2025-06-02", "2025-06-03"):
        set_today(day)
        fetch(YEAR)
        client.subset.side_effect = write_whole_year
    assert client.subset.call_count == 2


def test_a_partial_file_is_thrown_away_and_the_password_never_shown(client, fetch, stored):
    def break_off(*, output_directory, output_filename, **_):
        (output_directory / output_filename).write_bytes(b"\x89HDF")
        raise ConnectionError("reset while sending hunter2")

    client.subset.side_effect = break_off
    with pytest.raises(WaveAtlasError, match=r"reset while sending <password>.*Gave up at try 5"):
        fetch(YEAR)
    assert (client.subset.call_count, stored()) == (5, [])


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        ("InvalidUsernameOrPassword", "copernicusmarine login"),
        ("CoordinatesOutOfDatasetBounds", "period and region"),
        ("DatasetNotFound", "waves.dataset"),
        ("VariableDoesNotExistInTheDataset", "variable"),
    ],
)
def test_a_lasting_error_is_explained_and_not_retried(client, fetch, error, advice):
    client.subset.side_effect = getattr(client, error)("detail")
    with pytest.raises(WaveAtlasError, match=advice):
        fetch(YEAR)
    assert client.subset.call_count == 1


def test_without_a_login_the_client_is_not_left_to_prompt(client, fetch, monkeypatch):
    monkeypatch.delenv(cmems.PASSWORD)
    with pytest.raises(WaveAtlasError, match="needs a login"):
        fetch(YEAR)
    client.subset.assert_not_called()


def test_a_saved_login_is_found_where_the_client_keeps_it(monkeypatch, tmp_path):
    from copernicusmarine.core_functions import credentials_utils as theirs

    assert set(theirs.ACCEPTED_HOSTS_NETRC_FILE) == cmems.NETRC_HOSTS
    monkeypatch.delenv(cmems.PASSWORD)
    folder = tmp_path / "home" / theirs.DEFAULT_CLIENT_BASE_DIRECTORY.name
    theirs.create_copernicusmarine_configuration_file("someone", "hunter2", folder, True)
    cmems.check_account(DownloadSettings())


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(cmems, "find_spec", lambda name: None)
    with pytest.raises(WaveAtlasError, match=r"waveatlas\[cmems\]"):
        cmems.check_account(DownloadSettings())
