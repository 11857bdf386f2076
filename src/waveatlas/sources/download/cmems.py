"""Wave reanalyses of the Copernicus Marine Service, through `copernicusmarine`."""

import netrc
import os
from collections.abc import Mapping
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.contents import Stamps, netcdf_stamps
from waveatlas.sources.download.request import Area, Fetched, Request
from waveatlas.sources.download.retry import PassingFailure, with_retries

FIRST_YEAR = 1980
DATASETS = {
    "waverys": "cmems_mod_glo_wav_my_0.2deg_PT3H-i",
    "ibi": "cmems_mod_ibi_wav_my_0.027deg_PT1H-i",
}
DOIS = {DATASETS["waverys"]: "10.48670/moi-00022"}
VARIABLES = {"wave_height": "VHM0", "peak_period": "VTPK", "mean_period": "VTM10"}

USERNAME, PASSWORD = "COPERNICUSMARINE_SERVICE_USERNAME", "COPERNICUSMARINE_SERVICE_PASSWORD"
NETRC_HOSTS = {"auth.marine.copernicus.eu", "my.cmems-du.eu", "nrt.cmems-du.eu", "default_host"}
LOGIN_ADVICE = (
    "Register at https://data.marine.copernicus.eu/register (free), then run "
    f"`copernicusmarine login`, or set {USERNAME} and {PASSWORD}."
)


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


def fetch(request: Request, folder: Path, settings: DownloadSettings) -> Fetched:
    check_account(settings)
    target = folder / f"{request.variable}-{request.year}.nc"
    times = sorted(with_retries(lambda: _subset(request, target), request, settings).times)
    step = times[-1] - times[-2] if len(times) > 1 else timedelta(0)
    doi = f", https://doi.org/{DOIS[request.dataset]}" if request.dataset in DOIS else ""
    credit = f"Generated using E.U. Copernicus Marine Service Information: {request.dataset}{doi}."
    return Fetched((times[-1] + step).date() - timedelta(1), credit)


def _subset(request: Request, target: Path) -> Stamps:
    import copernicusmarine as client

    assert request.area is not None
    for leftover in target.parent.iterdir():  # of an earlier try
        leftover.unlink()
    try:
        client.subset(
            dataset_id=request.dataset,
            variables=[request.variable],
            minimum_longitude=request.area.west,
            maximum_longitude=request.area.east,
            minimum_latitude=request.area.south,
            maximum_latitude=request.area.north,
            start_datetime=f"{request.year}-01-01T00:00:00",
            end_datetime=f"{request.year}-12-31T23:59:59",
            output_directory=target.parent,
            output_filename=target.name,
            disable_progress_bar=True,
            raise_if_updating=True,
        )
    except (client.InvalidUsernameOrPassword, client.CredentialsCannotBeNone):
        raise WaveAtlasError(
            f"{request}: Copernicus Marine does not accept your login. {LOGIN_ADVICE}"
        ) from None
    except (
        client.CoordinatesOutOfDatasetBounds,
        client.DatasetNotFound,
        client.VariableDoesNotExistInTheDataset,
    ) as error:
        raise WaveAtlasError(
            f"{request}: {_plain(error)}. Check waves.dataset, variable, period and region."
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
