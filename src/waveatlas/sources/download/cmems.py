"""Wave reanalyses of the Copernicus Marine Service, through `copernicusmarine`."""

import netrc
import os
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from waveatlas.config.data import Waves
from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.backlog import Arrival, Order
from waveatlas.sources.download.contents import Stamps, netcdf_stamps
from waveatlas.sources.download.request import Area, DownloadSize, Fetched, Request, describe, today
from waveatlas.sources.download.retry import PassingFailure, with_retries

FIRST_YEAR = 1980
DATASETS = {
    "waverys": "cmems_mod_glo_wav_my_0.2deg_PT3H-i",
    "ibi": "cmems_mod_ibi_wav_my_0.027deg_PT1H-i",
}
DOIS = {DATASETS["waverys"]: "10.48670/moi-00022"}
VARIABLES = {
    "wave_height": "VHM0",
    "peak_period": "VTPK",
    "mean_period": "VTM10",
    "wave_direction": "VMDR",
}

USERNAME, PASSWORD = "COPERNICUSMARINE_SERVICE_USERNAME", "COPERNICUSMARINE_SERVICE_PASSWORD"
NETRC_HOSTS = {"auth.marine.copernicus.eu", "my.cmems-du.eu", "nrt.cmems-du.eu", "default_host"}
LOGIN_ADVICE = (
    "Register at https://data.marine.copernicus.eu/register (free), then run "
    f"`copernicusmarine login`, or set {USERNAME} and {PASSWORD}."
)


class Product(NamedTuple):
    degrees: float
    hours: int
    lag: timedelta


PRODUCTS = {
    DATASETS["waverys"]: Product(0.2, 3, timedelta(62)),
    DATASETS["ibi"]: Product(1 / 36, 1, timedelta(123)),
}
OTHER_PRODUCT = Product(1 / 12, 3, timedelta(7))  # as the global analysis, which has no lag


def last_day(waves: Waves) -> date:
    dataset = DATASETS.get(waves.dataset.lower(), waves.dataset)
    return today() - PRODUCTS.get(dataset, OTHER_PRODUCT).lag


def wave_requests(
    variable: str, year: int, region: Mapping[str, float], dataset: str
) -> list[Request]:
    name = VARIABLES.get(variable, variable)
    if not (name.isidentifier() and name.isupper()):
        raise WaveAtlasError(
            f"waves.variable: Copernicus Marine has no {variable!r}. Choose from "
            f"{', '.join(VARIABLES)}, or give the dataset's own name, such as VHM0_SW1."
        )
    until = date(year, 12, 31)
    dataset, area = DATASETS.get(dataset.lower(), dataset), Area.around(region)
    return [Request("cmems", dataset, name, until, until + timedelta(365), year, area, bulky=True)]


def check_account(settings: DownloadSettings) -> None:
    """Look for a login where the client does, which would otherwise prompt for one in a job."""
    if find_spec("copernicusmarine") is None:
        raise WaveAtlasError(
            "waves.source: cmems needs the Copernicus Marine client. "
            "Install it with `pip install 'waveatlas[cmems]'`."
        )
    home = Path(os.environ.get("COPERNICUSMARINE_CREDENTIALS_DIRECTORY") or Path.home())
    try:
        hosts = set(netrc.netrc(Path.home() / ".netrc").hosts)
    except (OSError, netrc.NetrcParseError):
        hosts = set()
    if not (
        (os.environ.get(USERNAME) and os.environ.get(PASSWORD))
        or (home / ".copernicusmarine" / ".copernicusmarine-credentials").is_file()
        or hosts & NETRC_HOSTS
    ):
        raise WaveAtlasError(f"Copernicus Marine needs a login. {LOGIN_ADVICE}")


def estimate(years: list[Request], settings: DownloadSettings) -> DownloadSize:
    request = years[0]
    assert request.area is not None
    north, west, south, east = request.area
    degrees, hours, lag = PRODUCTS.get(request.dataset, OTHER_PRODUCT)
    ends = [min(year.until, today() - lag) for year in years]
    steps = sum(end.timetuple().tm_yday for end in ends) * 24 / hours
    cells = len(request.cells) or ((north - south) / degrees + 1) * ((east - west) / degrees + 1)
    return DownloadSize(len(request.cells) or len(years), 4 * steps * cells)


def fetch_years(order: Order) -> Iterator[Arrival]:
    """A region comes a year at a time, but a single cell with all its years at once."""
    check_account(order.settings)
    request = order.request
    if request.cells:
        yield from _fetch_cells(order)
        return
    assert request.area is not None
    target = order.folder / f"{request.variable}-{request.year}.nc"
    yield _arrival(request, target, _fetch([request], request.area, target, order.settings))


def _fetch_cells(order: Order) -> Iterator[Arrival]:
    import xarray as xr

    from waveatlas.sources.download.cutting import at_cells, open_as_stored, write_year

    series, name = [], order.request.variable
    for lat, lon in order.request.cells:
        target = order.folder / "cell.nc"
        margin = 0.005  # less than half of any product's cell
        around = Area(lat + margin, lon - margin, lat - margin, lon + margin)
        _fetch(order.missing, around, target, order.settings)
        with open_as_stored(target) as cell:
            series.append(at_cells(cell.load(), ((lat, lon),)))
    whole = xr.concat(series, "site", data_vars=[name], join="inner")
    for year in order.missing:
        target = order.folder / f"{name}-{year.year}.nc"
        if not write_year(whole, year, target):
            raise WaveAtlasError(f"{year}: is not published yet. End the period a year earlier.")
        yield _arrival(year, target, netcdf_stamps(target, name))


def _arrival(request: Request, file: Path, stamps: Stamps) -> Arrival:
    times = sorted(stamps.times)
    step = times[-1] - times[-2] if len(times) > 1 else timedelta(0)
    doi = f", https://doi.org/{DOIS[request.dataset]}" if request.dataset in DOIS else ""
    credit = f"Generated using E.U. Copernicus Marine Service Information: {request.dataset}{doi}."
    return Arrival(request, [file], Fetched((times[-1] + step).date() - timedelta(1), credit))


def _fetch(years: list[Request], area: Area, target: Path, settings: DownloadSettings) -> Stamps:
    return with_retries(lambda: _subset(years, area, target), describe(years), settings)


def _subset(years: list[Request], area: Area, target: Path) -> Stamps:
    import copernicusmarine as client

    request, what = years[0], describe(years)
    for leftover in target.parent.iterdir():  # of an earlier try
        leftover.unlink()
    try:
        client.subset(
            dataset_id=request.dataset,
            variables=[request.variable],
            minimum_longitude=area.west,
            maximum_longitude=area.east,
            minimum_latitude=area.south,
            maximum_latitude=area.north,
            start_datetime=f"{request.year}-01-01T00:00:00",
            end_datetime=f"{years[-1].year}-12-31T23:59:59",
            output_directory=target.parent,
            output_filename=target.name,
            disable_progress_bar=True,
            raise_if_updating=True,
        )
    except (client.InvalidUsernameOrPassword, client.CredentialsCannotBeNone):
        raise WaveAtlasError(
            f"{what}: Copernicus Marine does not accept your login. {LOGIN_ADVICE}"
        ) from None
    except (
        client.CoordinatesOutOfDatasetBounds,
        client.DatasetNotFound,
        client.VariableDoesNotExistInTheDataset,
    ) as error:
        raise WaveAtlasError(
            f"{what}: {_plain(error)}. Check waves.dataset, variable, period and region."
        ) from None
    except Exception as error:  # the client lets those of requests, botocore and zarr through
        raise PassingFailure(_plain(error)) from None
    if not target.exists():
        raise PassingFailure("the client wrote no file")
    return netcdf_stamps(target, request.variable)


def _plain(error: Exception) -> str:
    """An error on one line, without the password."""
    text = f"{type(error).__name__}: {error}"
    if password := os.environ.get(PASSWORD):
        text = text.replace(password, "<password>")
    return " ".join(text.split()).rstrip(".")
