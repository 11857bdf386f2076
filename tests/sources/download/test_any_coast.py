"""`init --region` and then `run`, against stand-ins that serve a synthetic sea."""

import os
import subprocess
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from support.altimeter import imos_file, passes_over
from support.cds import synthetic_file
from support.runs import QUICK, WAVEATLAS
from support.tracks import write_tracks

from waveatlas import open_atlas
from waveatlas.sources.download import imos
from waveatlas.sources.download.request import RUN_DATE

HOME = os.environ.get("HOME", "")
FACTOR = 1.15
HOURS = np.arange("1980", "1990", 3, dtype="M8[h]").astype("M8[ns]")
STRIKES = np.array([f"{year}-09-10T12" for year in range(1980, 1990)], "M8[ns]")


def heights(has_cyclones):
    rng = np.random.default_rng(0)
    season = 1 + 0.3 * np.cos(2 * np.pi * pd.DatetimeIndex(HOURS).day_of_year.to_numpy() / 365)
    storms = np.interp(
        np.arange(HOURS.size), np.arange(0, HOURS.size, 16), rng.gamma(5, 0.4, HOURS.size // 16 + 1)
    )
    series = xr.DataArray(season * storms, {"time": HOURS}, attrs={"units": "m"})
    if has_cyclones:
        series.loc[STRIKES] = rng.uniform(7, 10, STRIKES.size)
    return series


def fields(series, name, times, lat, lon):
    if name == "swh":
        return series.sel(time=times).values[:, None, None] * np.ones((lat.size, lon.size))
    rng = np.random.default_rng(times.astype(int)[0])
    across, down = (np.cos(np.outer(np.arange(4), axis) / 15) for axis in (lon, lat))
    return np.round(101_300 + 150 * down.T @ rng.normal(size=(times.size, 4, 4)) @ across, -1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("region", "place", "has_cyclones"),
    [
        pytest.param("38 39 -11 -10", (38, -11), False, id="Portugal"),
        pytest.param("20 21 -71 -70", (20, -71), True, id="Hispaniola"),
        pytest.param("-45 -44 179.5 -179.5", (-45, -180), False, id="Chatham Rise"),
    ],
)
def test_the_config_that_init_writes_gives_a_calibrated_atlas(
    providers, cds, tmp_path, monkeypatch, region, place, has_cyclones
):
    monkeypatch.setenv("HOME", HOME)  # for its caches of fonts and compiled code
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "none"))
    monkeypatch.setenv(RUN_DATE, "1990-06-01")  # so that the latest whole years are few
    (lat, lon), series = place, heights(has_cyclones)
    cds.make_file = partial(synthetic_file, values=partial(fields, series))
    imos_file(passes_over(series, FACTOR, lat=lat, lon=lon)).to_netcdf(tmp_path / "passes.nc")
    fixes = [
        (n, t + np.timedelta64(h, "h"), lat + h / 12, lon, 80)
        for n, t in enumerate(STRIKES)
        for h in (-6, 0, 6)
    ]
    providers.files[f"/imos/{imos.address('TOPEX', (lat, lon % 360))}"] = tmp_path / "passes.nc"
    providers.files["/ibtracs/ibtracs.NA.list.v04r01.csv"] = write_tracks(tmp_path / "t.csv", fixes)

    run = partial(subprocess.run, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True)
    run([*WAVEATLAS, "init", "sea", "--region", *region.split()])
    with (tmp_path / "sea/config.yaml").open("a") as config:  # these change no number
        yaml.safe_dump({"outputs": QUICK["outputs"], "compute": {"years_per_job": 10}}, config)
    said = run([*WAVEATLAS, "run", "sea/config.yaml"]).stdout

    assert "9 of 9 sea cells fitted" in said and "satellite passes" in said
    with open_atlas(tmp_path / "results/sea") as atlas:
        found = atlas.at(lat, lon)
        assert found.distance < 1 and atlas.patterns.sizes["time"] == 120
        ratio = found.calibrated_annual_return_level / found.annual_return_level
        assert ratio.item() == pytest.approx(FACTOR, rel=0.01)
        assert atlas.fits.get("n_cyclones", np.array(0)).min() == 10 * has_cyclones
