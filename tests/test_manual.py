"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support.manual import blocks
from support.runs import ROOT
from typer.testing import CliRunner

from waveatlas.cli import app
from waveatlas.sources.sample_data import write_samples

PAGES = [
    *(ROOT / name for name in ("README.md", "CONTRIBUTING.md", "config/README.md")),
    *sorted(ROOT.glob("docs/**/*.md")),
]
NEED_ACCOUNTS = {"first-atlas.md", "downloads.md"}  # the download tests run these on stand-ins
REAL_DATA = re.compile(r"(?<![\w-])data/|results/portugal")
# A command with nothing for a shell to expand. `run` would take over this process's signals.
PLAIN_COMMAND = re.compile(r"waveatlas (?!run)[\w ./=-]+(?:\s#.*)?")

# What an example may take as given, and the fixture that makes it.
GIVEN = {
    "samples": "samples",
    "results/demo": "demo_results",
    "data": "real_data",
    "results/portugal": "portugal_results",
}


def page_name(page):
    return str(page.relative_to(ROOT))


def examples(page):
    return [text for kind, text in blocks(page) if kind in ("sh", "python", "yaml")]


RUNNABLE = [
    page
    for page in PAGES
    if page.name not in NEED_ACCOUNTS and {"sh", "python"} & {kind for kind, _ in blocks(page)}
]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    write_samples(folder)
    return folder


def provide(text, request):
    """Link the folders that an example reads. Without real data, the page is skipped from here."""
    for name, fixture in GIVEN.items():
        reads = re.search(rf"(?<![\w/-]){name}" + (r"\b" if "/" in name else "/"), text)
        if reads and f"init {name}" not in text and not Path(name).exists():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).symlink_to(request.getfixturevalue(fixture))


def write_example(path, text):
    """A reliability case gets a fiftieth of the default samples, unless it names a number."""
    if re.search("(?m)^limit_state:", text) and not re.search("(?m)^samples:", text):
        text += "samples: 20000\n"
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")


def run_shell(text):
    """Plain commands run in this process, as a new one would import for longer than it works."""
    lines = text.replace("\\\n", "").splitlines()
    if all(map(PLAIN_COMMAND.fullmatch, lines)):
        for line in lines:
            arguments = shlex.split(line, comments=True)[1:]
            done = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert done.exit_code == 0, f"{line}\n{done.output}"
    else:
        done = subprocess.run(["bash", "-euc", text], capture_output=True, text=True)
        assert done.returncode == 0, f"{text}\n{done.stderr}"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
@pytest.mark.parametrize("page", RUNNABLE, ids=page_name)
def test_examples_run(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for file in ROOT.glob("examples/*.*"):
        write_example(file.relative_to(ROOT), file.read_text(encoding="utf-8"))

    names, configs = {"__name__": "__main__"}, {}
    for kind, text in blocks(page):
        if kind == "yaml" and (named := re.match(r"# file: (\S+)", text)):
            write_example(Path(named[1]), text)
            configs[named[1]] = text
        elif kind == "python":
            provide(text, request)
            exec(compile(text, page_name(page), "exec"), names)
        elif kind == "sh":
            provide(text + "".join(configs[name] for name in configs if name in text), request)
            run_shell(text)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=page_name)
def test_the_first_example_needs_no_real_data(page):
    assert not REAL_DATA.search(examples(page)[0])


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
