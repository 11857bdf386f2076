"""Where things lie: in a results folder, and in the installed workflow."""

import hashlib
import os
import re
from pathlib import Path

from waveatlas.errors import WaveAtlasError

SUMMARY = "summary.txt"  # written last, so it marks a finished run

PREVIOUS = "previous_edition"
# What is read of an edition, to inherit from it or compare with it. One without sites has no
# sites.nc; the others are always there.
EDITION_FILES = (
    *("patterns.nc", "weather_types.nc", "pressure.nc", "maxima.nc", "atlas.nc"),
    *("config.yaml", "inputs.json", "environment.json"),
)

# Everything directly under a results folder that a run makes, and what it holds.
RESULTS = {
    SUMMARY: "",
    "atlas.html": "the interactive atlas",
    "atlas.nc": "return levels and their anomaly by weather type",
    "fits.nc": "extreme-value models",
    "sites.nc": "records, models and return levels at the sites",
    "design.nc": "design conditions at the sites",
    "calibration.nc": "the calibration factor and its evidence",
    "changes.txt": "what changed since the previous edition",
    "changes.nc": "changes since the previous edition",
    "weather_types.nc": "weather types",
    "patterns.nc": "principal components of sea level pressure",
    "figures": "figures, as PNG and PDF",
    "tables": "tables, as CSV",
    "studies": "a design study of each site",
    "reliability": "failure probabilities",
    "maxima.nc": "monthly maxima",
    "daily_maxima.nc": "daily maxima",
    "cyclones.nc": "which monthly maxima came with a cyclone",
    "tracks.nc": "the cyclones' tracks",
    "pairs.nc": "the buoys and satellite passes beside the waves of their cells",
    "sea_states.nc": "height, direction and period at the sites",
    "pressure.nc": "monthly mean sea level pressure",
    "indices.nc": "climate indices",
    PREVIOUS: "the files taken from the previous edition",
    "config.yaml": "the config, with its defaults filled in",
    "inputs.json": "checksums of the files read",
    "environment.json": "versions of the software",
}

WORK = Path("work")  # intermediate files, kept so that a later run redoes only what changed
ERRORS = WORK / "errors"
PUBLISHED = WORK / "published"  # notes on the results that now lie in the folder
SUPERSEDED = Path("superseded")  # earlier results, kept until their successors are complete


def edition_files(edition: Path) -> list[Path]:
    """The files to read in a results folder, or the archive that holds them."""
    if edition.is_file():
        return [edition]
    remedy = "give the folder of a finished `waveatlas run`, or a ZIP from `waveatlas archive`"
    if not edition.is_dir():
        raise WaveAtlasError(f"{edition}: no such folder or file; {remedy}")
    if missing := [name for name in EDITION_FILES if not (edition / name).is_file()]:
        raise WaveAtlasError(f"{edition}: lacks {', '.join(missing)}; {remedy}")
    return [edition / name for name in (*EDITION_FILES, "sites.nc") if (edition / name).is_file()]


def workflow_root() -> Path:
    """The folder that holds the Snakefile, `workflow/` and `config/`: in a wheel or a checkout."""
    package = Path(__file__).resolve().parents[1]
    for root in (package / "_workflow", package.parents[1]):
        if (root / "Snakefile").is_file():
            return root
    raise WaveAtlasError(f"{package}: this installation has no Snakefile; reinstall waveatlas")


def conda_environment() -> str:
    """The rules' environment file. Also tells that environment where this waveatlas is."""
    os.environ["WAVEATLAS_IMPORT_PATH"] = str(Path(__file__).resolve().parents[2])
    return str(workflow_root() / "envs" / "environment.yaml")


def preset(name: str) -> Path:
    return _bundled("preset", name, "config/*.yaml")


def profile(name: str) -> Path:
    return _bundled("profile", name, "workflow/profiles/*")


def _bundled(kind: str, name: str, pattern: str) -> Path:
    choices = {path.stem: path for path in workflow_root().glob(pattern)}
    if name not in choices:
        raise WaveAtlasError(f"--{kind}: there is no {name!r}; choose {', '.join(sorted(choices))}")
    return choices[name]


def folder_names(labels: list[str]) -> dict[str, str]:
    """A plain, distinct folder name for each of a user's labels: `{folder: label}`."""
    plain = [re.sub(r"[^\w-]+", "_", label).strip("_-")[:50] for label in labels]
    folded = [name.casefold() for name in plain]  # some file systems ignore case
    return {
        name
        if name and folded.count(name.casefold()) == 1
        else f"{name}_{hashlib.sha256(label.encode()).hexdigest()[:6]}": label
        for name, label in zip(plain, labels, strict=True)
    }
