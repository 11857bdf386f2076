import itertools
import os
from pathlib import Path

import pytest
from support.cds import KEY, ClimateDataStore
from support.era5_store import Era5Store
from support.providers import STORE_VARIABLE, noaa_files, serving

from waveatlas.config import parse_config
from waveatlas.config.downloads import DownloadSettings
from waveatlas.sources.download import request, retry
from waveatlas.sources.download.delivery import deliver, delivered_files
from waveatlas.sources.download.download_plan import plan_downloads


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
        monkeypatch.delenv(STORE_VARIABLE)  # so ERA5 keeps to the CDS that is named, by its queue
        yield server


@pytest.fixture
def cds(providers):
    return providers.cds


@pytest.fixture
def store(providers, monkeypatch):
    return providers.open_store(Era5Store(), monkeypatch)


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
def run(tmp_path, monkeypatch):
    """Do a config's wave downloads as the workflow does, and return the files of each year."""
    monkeypatch.setenv(request.RUN_DATE, "2026-12-20")

    def run(config, years=None, out="results"):
        plan = plan_downloads(parse_config(config), str(tmp_path / out / "downloads"))
        folders = {year: plan.waves[year] for year in years or plan.waves}
        to_make = [folder for folder in folders.values() if not Path(folder).exists()]
        plan.begin(to_make)
        for folder in to_make:
            plan.deliver(folder)
        return {year: delivered_files(folder) for year, folder in sorted(folders.items())}

    return run


@pytest.fixture
def stored(tmp_path):
    """The data files, whole or partial, in the cache and in delivered folders."""

    def stored():
        paths = [*tmp_path.glob("cache/*/*/*"), *tmp_path.glob("delivered/**/*")]
        return [p for p in paths if p.is_file() and p.name not in ("entry.json", ".credit")]

    return stored
