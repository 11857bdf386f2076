"""Fetching IMOS's altimeter files from a stand-in for its server."""

import numpy as np
import pytest
from support.altimeter import imos_file, passes_over
from support.atlases import validation_calibration as simulation
from support.providers import status, web_page

from waveatlas import WaveAtlasError, read_altimeter
from waveatlas.config.downloads import DownloadSettings
from waveatlas.sources.download import imos
from waveatlas.sources.download.progress import forecast

SQUARE = {"south": 43.2, "north": 43.8, "west": -3.9, "east": -3.1}
FILE = "{0}/040N_340E/IMOS_SRS-Surface-Waves_MW_{0}_FV02_043N-356E-DM00.nc"


@pytest.fixture
def server(providers, tmp_path):
    model = simulation.records(np.random.default_rng(0), years=1)[0]
    for count, mission in enumerate(("TOPEX", "SARAL"), start=1):
        imos_file(passes_over(model, 1, count, 43 + count / 9)).to_netcdf(tmp_path / mission)
        providers.files[f"/imos/{FILE.format(mission)}"] = tmp_path / mission
    return providers


def test_files_are_named_by_their_southern_and_western_edges():
    assert imos.address("TOPEX", (43, 356)) == FILE.format("TOPEX")
    for square, folder, name in [
        ((-38, 174), "040S_160E", "038S-174E"),
        ((-20, 0), "020S_000E", "020S-000E"),
    ]:
        assert imos.address("SARAL", square).startswith(f"SARAL/{folder}/")
        assert name in imos.address("SARAL", square)


def test_squares_cross_the_date_line_and_a_large_region_is_thinned():
    across = imos.region_request({"south": -1, "north": 1, "west": 179, "east": -179}, 2020)
    assert imos.squares(across) == [(-1, 179), (-1, 180), (0, 179), (0, 180)]
    ocean = imos.region_request({"south": 25, "north": 70, "west": -60, "east": 10}, 2020)
    south, _ = np.transpose(imos.squares(ocean))
    assert 150 < south.size <= imos.MOST_SQUARES and south.min() < 28 and south.max() > 66
    assert imos.squares(imos.stations_request([(43.5, -0.1)], 2020)) == [(43, 0), (43, 359)]


def test_a_dry_run_counts_every_missions_file():
    line, _ = forecast([imos.region_request(SQUARE, 2020)], DownloadSettings())
    assert line.startswith("IMOS altimeter: 18 requests, about 3.8 MB at most")


def test_the_missions_that_exist_are_fetched_once(server, fetch):
    server.fail("TOPEX", web_page)
    request = imos.region_request(SQUARE, 2020)
    assert read_altimeter(fetch(request)).size == 15
    asked = len(server.asked)
    assert len(fetch(request)) == 2 and len(server.asked) == asked == len(imos.MISSIONS) + 1


def test_a_download_that_failed_goes_on_where_it_stopped(server, tmp_path):
    server.fail("SARAL", status(503))
    arguments = imos.region_request(SQUARE, 2020), tmp_path, DownloadSettings(attempts=1)
    with pytest.raises(WaveAtlasError, match="503"):
        imos.fetch(*arguments)
    imos.fetch(*arguments)
    assert server.count("TOPEX") == 1 and len(list(tmp_path.glob("IMOS*"))) == 2


def test_a_server_without_any_file_is_named(fetch):
    with pytest.raises(WaveAtlasError, match=r"has no file .* downloads\.urls\.imos"):
        fetch(imos.region_request(SQUARE, 2020))
