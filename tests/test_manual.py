"""The manual's examples run, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.manual import blocks
from support.runs import ROOT

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
NEED_ACCOUNTS = {"first-atlas.md", "downloads.md"}  # the download tests run these on stand-ins
RUNNABLE = [
    page
    for page in PAGES
    if page.name not in NEED_ACCOUNTS and {"sh", "python"} & {kind for kind, _ in blocks(page)}
]


def page_name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
@pytest.mark.parametrize("page", RUNNABLE, ids=page_name)
def test_examples_run(page, real_data, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    Path("data").symlink_to(real_data)
    Path("examples").symlink_to(ROOT / "examples")
    if any("results/portugal" in text for _, text in blocks(page)):
        Path("results").mkdir()
        Path("results/portugal").symlink_to(request.getfixturevalue("portugal_results"))

    names = {"__name__": "__main__"}
    for kind, text in blocks(page):
        if kind == "yaml" and (named := re.match(r"# file: (\S+)", text)):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(compile(text, page_name(page), "exec"), names)
        elif kind == "sh":
            done = subprocess.run(["bash", "-euc", text], capture_output=True, text=True)
            assert done.returncode == 0, f"{text}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            slugs = [re.sub(r"[^\w\- ]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, target
