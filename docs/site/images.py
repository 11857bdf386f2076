"""Remake docs/images, for `make images`. It needs the real test data and Chromium."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from support.browser import Page, chromium  # noqa: E402
from support.manual import blocks  # noqa: E402
from support.runs import WAVEATLAS, readme_config, run_atlas  # noqa: E402

DATA = Path(os.environ.get("WAVEATLAS_TEST_DATA", ROOT.parent / "shared/data")).resolve()
WORK = ROOT / "build/images"
VIEW = "#layer=anomaly&period=50&month=1&type=32&site=lisbon"
WINDOW = (1440, 1570)  # down to the foot of the site's plot


def keep(picture: Path, name: str) -> None:
    """Store a picture in 256 colours, which takes a third of the room."""
    with Image.open(picture) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
        small.save(ROOT / "docs/images" / name, optimize=True)


def tutorial() -> None:
    names: dict[str, object] = {}
    for old in WORK.glob("tutorial-*.png"):
        old.unlink()
    shutil.rmtree(WORK / "atlas", ignore_errors=True)
    with contextlib.chdir(WORK):
        for kind, text in blocks(ROOT / "docs/tutorial.md"):
            if kind == "python":
                exec(text, names)
    for picture in WORK.glob("tutorial-*.png"):
        keep(picture, picture.name)


def portugal() -> None:
    if not (WORK / "data").exists():
        (WORK / "data").symlink_to(DATA)
    run_atlas(WORK, readme_config())
    keep(WORK / "results/figures/overview.png", "portugal.png")
    with chromium() as driver:
        Page(driver, WORK / "results/atlas.html", VIEW, WINDOW)
        driver.save_screenshot(WORK / "page.png")
    keep(WORK / "page.png", "page.png")


def editions() -> None:
    """The yearly update of docs/editions.md."""
    old, new = WORK / "2019", WORK / "2020"
    for folder in (old, new):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (folder / "data").symlink_to(DATA)
    config = readme_config(name="portugal-2019")
    config["pressure"]["period"][1] = config["waves"]["period"][1] = 2019
    run_atlas(old, config | {"outputs": dict.fromkeys(("figures", "page", "studies"), False)})
    archive = [*WAVEATLAS, "archive", old / "results", "--out", new / "portugal-2019.zip"]
    subprocess.run(archive, check=True)
    run_atlas(new, readme_config(name="portugal-2020", previous="portugal-2019.zip"))
    keep(new / "results/figures/edition_levels_50yr.png", "editions.png")


if __name__ == "__main__":
    WORK.mkdir(parents=True, exist_ok=True)
    tutorial()
    portugal()
    editions()
