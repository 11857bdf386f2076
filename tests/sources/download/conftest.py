import itertools
import os

import pytest
from support.cds import KEY, ClimateDataStore
from support.providers import noaa_files, serving

from waveatlas.config.downloads import DownloadSettings
from waveatlas.sources.download import request, retry
from waveatlas.sources.download.delivery import deliver, delivered_files


@pytest.fixture(autouse=True)
def providers(monkeypatch, tmp_path):
    """Stand-ins for every provider, and a home with no account or cache of the tester's."""
    for variable in list(os.environ):
        if variable.startswith(("CDSAPI_", "COPERNICUSMARINE_")):
            monkeypatch.delenv(variable)
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("WAVEATLAS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    with serving(cds=ClimateDataStore()) as server:
        for variable, value in server.environment.items():
            monkeypatch.setenv(variable, value)
        yield server


@pytest.fixture
def cds(providers):
    return providers.cds


@pytest.fixture
def noaa(providers, real_data):
    providers.files.update(noaa_files(real_data))
    return providers


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    """The waits between tries, which are noted here instead of being sat through."""
    noted = []
    monkeypatch.setattr(retry, "sleep", noted.append)
    return noted


@pytest.fixture
def set_today(monkeypatch):
    return lambda day: monkeypatch.setenv(request.RUN_DATE, day)


@pytest.fixture
def fetch(tmp_path):
    """Deliver requests into a new folder, as a job does, and return the files."""
    numbers = itertools.count()

    def fetch(*requests, **settings):
        folder = tmp_path / "delivered" / str(next(numbers))
        deliver(list(requests), folder, DownloadSettings(**settings))
        return delivered_files(folder)

    return fetch


@pytest.fixture
def stored(tmp_path):
    """The data files, whole or partial, in the cache and in delivered folders."""

    def stored():
        paths = [*tmp_path.glob("cache/*/*/*"), *tmp_path.glob("delivered/**/*")]
        return [p for p in paths if p.is_file() and p.name not in ("entry.json", ".credit")]

    return stored
