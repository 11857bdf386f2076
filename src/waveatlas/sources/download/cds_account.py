"""The user's key to the Climate Data Store, and the address that it is for. Works offline."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from waveatlas.config.downloads import DownloadSettings, plain_address
from waveatlas.errors import WaveAtlasError

SITE = "https://cds.climate.copernicus.eu"
KEY_ADVICE = (
    f"Copy your personal access token from {SITE}/profile (an account is free) into the "
    "environment variable CDSAPI_KEY, or into ~/.cdsapirc as a line `key: TOKEN`."
)


def licence_advice(dataset: str) -> str:
    return (
        f"Log in at {SITE}/datasets/{dataset}?tab=download, accept the licence under "
        "'Terms of use' at the foot of the form"
    )


@dataclass(frozen=True)
class Account:
    url: str
    key: str = field(repr=False)
    verify: bool


def find_account(settings: DownloadSettings) -> Account:
    """The key and the address, from where `cdsapi` looks for them."""
    file, saved = _saved()
    key = os.environ.get("CDSAPI_KEY", "").strip()
    origin = "$CDSAPI_KEY" if key else file
    key = key or saved.get("key", "").strip("\"'")
    if not key:
        raise WaveAtlasError(f"ERA5 needs a key to the Climate Data Store. {KEY_ADVICE}")
    if not re.fullmatch(r"[!-9;-~]+", key):
        cause = "has the form UID:KEY of the retired CDS" if ":" in key else "is not a token"
        raise WaveAtlasError(f"{origin}: the key {cause}. {KEY_ADVICE}")
    return Account(find_address(settings), key, verify=saved.get("verify") != "0")


def find_address(settings: DownloadSettings) -> str:
    file, saved = _saved()
    try:
        url = settings.mirror("cds") or plain_address(saved.get("url") or settings.url("cds"))
    except ValueError as error:
        raise WaveAtlasError(f"{file}: the url {error}") from None
    if url == f"{SITE}/api/v2":
        raise WaveAtlasError(f"{url}: is the address of the retired CDS. Use {SITE}/api.")
    return url


def _saved() -> tuple[Path, dict[str, str]]:
    file = Path(os.environ.get("CDSAPI_RC", "~/.cdsapirc")).expanduser()
    try:
        text = file.read_text(encoding="utf-8-sig", errors="replace")
    except OSError:
        text = ""
    lines = re.findall(r"^\s*(url|key|verify)\s*:[ \t]*(.*?)\s*$", text, flags=re.MULTILINE)
    return file, dict(lines)
