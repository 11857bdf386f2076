"""The `downloads` section of a config: how data is fetched, never what is fetched."""

import os
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from waveatlas.config.field_types import Section
from waveatlas.errors import WaveAtlasError

# Provider: the environment variable that names a mirror, and the provider's own address.
ADDRESSES = {
    "ncep": ("WAVEATLAS_NCEP_URL", "https://downloads.psl.noaa.gov/Datasets/ncep.reanalysis"),
    "cds": ("CDSAPI_URL", "https://cds.climate.copernicus.eu/api"),
    "era5_store": ("WAVEATLAS_ERA5_STORE_URL", "https://arco.datastores.ecmwf.int"),
    "ndbc": ("WAVEATLAS_NDBC_URL", "https://www.ndbc.noaa.gov/data"),
    "cpc": ("WAVEATLAS_CPC_URL", "https://ftp.cpc.ncep.noaa.gov/wd52dg/data/indices"),
    "soi": ("WAVEATLAS_SOI_URL", "https://www.cpc.ncep.noaa.gov/data/indices"),
    "ibtracs": (
        "WAVEATLAS_IBTRACS_URL",
        "https://www.ncei.noaa.gov/data/"
        "international-best-track-archive-for-climate-stewardship-ibtracs/v04r01/access/csv",
    ),
    "imos": (
        "WAVEATLAS_IMOS_URL",
        "https://thredds.aodn.org.au/thredds/fileServer/IMOS/SRS/Surface-Waves/"
        "Wave-Wind-Altimetry-DM00",
    ),
}


def plain_address(url: str) -> str:
    """Refuse an address that could carry a secret, since addresses appear in logs."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("must start with http:// or https:// and a host")
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise ValueError("must hold no password or query; put a mirror's login in ~/.netrc")
    return url.rstrip("/")


class Mirrors(Section):
    """Base URLs that replace the providers' own."""

    ncep: str | None = None
    """Folder that holds `Monthlies/surface/`."""
    cds: str | None = None
    """The Climate Data Store's API."""
    era5_store: str | None = None
    """Folder that holds `cadl-arco-geo-003/`, or the Zarr store of ERA5's waves itself."""
    ndbc: str | None = None
    """Folder that holds `historical/stdmet/`."""
    cpc: str | None = None
    """Folder that holds `tele_index.nh`."""
    soi: str | None = None
    """Folder that holds `soi`."""
    ibtracs: str | None = None
    """Folder that holds `ibtracs.NA.list.v04r01.csv` and its like."""
    imos: str | None = None
    """Folder that holds one for each satellite mission, such as `JASON-2/`."""

    @field_validator("*")
    @classmethod
    def _check(cls, url: str | None) -> str | None:
        return url and plain_address(url)


class DownloadSettings(Section):
    """How data is fetched. None of these keys changes a result."""

    cache: Path | None = None
    """Folder shared between atlases. Default: $WAVEATLAS_CACHE, or else ~/.cache/waveatlas."""
    era5_route: Literal["store", "queue"] = "store"
    """ECMWF's Zarr store, with the CDS's queue for what it lacks; or the queue alone."""
    keep_raw: bool = True
    """If false, a year of gridded waves is deleted once it is reduced."""
    max_requests: int = Field(default=2, ge=1, le=16)
    """Requests open at once to a provider, by all users of a cache."""
    attempts: int = Field(default=5, ge=1, le=20)
    """Tries before a request is given up."""
    backoff_seconds: float = Field(default=10, ge=0, le=600)
    """Wait after a first failure; it doubles with each further."""
    timeout_seconds: float = Field(default=60, gt=0, le=3600)
    """Silence after which a connection counts as failed."""
    urls: Mirrors = Mirrors()
    """Base URLs of mirrors."""

    def cache_folder(self) -> Path:
        """Where downloads are kept."""
        caches = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
        folder = self.cache or os.environ.get("WAVEATLAS_CACHE") or caches / "waveatlas"
        return Path(folder).expanduser().absolute()

    def mirror(self, provider: str) -> str | None:
        """The base URL that the config, or else the environment, gives for a provider."""
        variable, _ = ADDRESSES[provider]
        url = getattr(self.urls, provider) or os.environ.get(variable)
        try:
            return plain_address(url) if url else None
        except ValueError as error:
            raise WaveAtlasError(f"${variable}: {error}") from None

    def url(self, provider: str) -> str:
        """The base URL to use for a provider."""
        return self.mirror(provider) or ADDRESSES[provider][1]
