"""Which stages a change of config, data or code makes new, and what is refused before any work."""

import ast
import hashlib
import json
import os
import re

import numpy as np
import pytest
import xarray as xr
import zarr
from support.runs import ROOT, demo_config

from waveatlas import WaveAtlasError
from waveatlas.config import parse_config
from waveatlas.pipeline import software
from waveatlas.pipeline.input_files import fingerprint, write_checksums
from waveatlas.pipeline.planning.run_plan import RunPlan
from waveatlas.pipeline.result_paths import EDITION_FILES, folder_names
from waveatlas.sources.demo import write_demo

FITTED = {"fits", "sites", "atlas", "results"}
ANALYSED = {"maxima", "patterns", "weather_types", *FITTED}


def stages(tmp_path, base=None, **changes):
    plan = RunPlan(parse_config(demo_config(**changes)), base or tmp_path, tmp_path / "out")
    return {stage.folder.removeprefix("work/") for stage in plan.stages}


def names(folders):
    return {re.sub(r"(-[0-9a-f]{12})+$", "", folder) for folder in folders}


@pytest.mark.parametrize(
    ("changes", "redone"),
    [
        ({}, set()),
        ({"compute": {"engine": "distributed", "scheduler": "tcp://127.0.0.1:1"}}, set()),
        ({"downloads": {"attempts": 2}}, set()),
        ({"name": "other"}, {"results"}),
        ({"outputs": {"page": False}}, {"results"}),
        ({"weather_types": {"rows": 5}}, {"weather_types", "atlas", "results"}),
        ({"weather_types": {"method": "sequential"}}, {"weather_types", "atlas", "results"}),
        ({"sites": {"a": {"lat": 50, "lon": -12}}}, {"sites", "results"}),
        ({"return_periods": [10, 100]}, {"sites", "atlas", "results"}),
        ({"validation": {"significance_level": 0.05}}, {"atlas", "results"}),
        ({"fit": {"method": "shrinkage", "harmonics": 1}}, FITTED),
        ({"model": "pot"}, FITTED),
        ({"patterns": {"modes": 4}}, {"patterns", "weather_types", *FITTED}),
        ({"waves": {"source": "demo", "min_coverage": 0.9}}, {"maxima", *FITTED}),
        (
            {"waves": {"source": "demo", "period": [2010, 2020]}},
            {"waves-2010-2020", "maxima", *FITTED},
        ),
    ],
)
def test_a_key_redoes_only_what_follows_it(tmp_path, changes, redone):
    assert names(stages(tmp_path, **changes) - stages(tmp_path)) == redone


def test_a_buoy_refits_nothing(tmp_path):
    def with_buoys(*buoys, **keys):
        return stages(tmp_path, calibration={"buoys": {b: {"path": b} for b in buoys}, **keys})

    for name in "ab":
        (tmp_path / name).touch()
    one, paired = with_buoys("a"), {"pairs", "calibration", "results"}
    assert names(one - stages(tmp_path)) == names(with_buoys("a", "b") - one) == paired
    assert names(with_buoys("a", duration_hours=12) - one) == paired
    assert names(with_buoys("a", spread=0.1) - one) == {"calibration", "results"}
    os.utime(tmp_path / "a", (0, 0))
    assert names(with_buoys("a") - one) == paired


def test_a_replaced_file_redoes_its_year_even_if_it_is_older(tmp_path):
    base = tmp_path / "with [brackets]"
    write_demo(base)
    keys = {"waves": {"path": "waves_*.nc"}, "compute": {"years_per_job": 1}}
    before = stages(tmp_path, base, **keys)
    os.utime(base / "waves_2010.nc", (0, 0))
    assert names(stages(tmp_path, base, **keys) - before) == {"waves-2010", "maxima", *FITTED}


def write_store(path, zarr_format=3):
    coords = {"time": xr.date_range("2010", periods=400), "lat": [40.0], "lon": [-12.0, -11.0]}
    heights = xr.DataArray(np.full((400, 1, 2), 2.0), coords, attrs={"units": "m"})
    heights.to_dataset(name="swh").to_zarr(path, zarr_format=zarr_format, consolidated=False)
    return zarr.open_group(path)["swh"]


@pytest.mark.parametrize("named", ["waves/all.zarr", "waves"])
def test_a_store_that_is_rewritten_in_place_is_read_again(tmp_path, named):
    heights = write_store(tmp_path / "waves/all.zarr")
    before = stages(tmp_path, waves={"path": named})
    assert stages(tmp_path, waves={"path": named}) == before
    heights[:] = 1.3 * heights[:]
    after = stages(tmp_path, waves={"path": named})
    assert names(after - before) == {"waves-2010-2011", "maxima", *FITTED}


def test_hidden_zarr_attributes_and_a_restored_time_do_not_hide_a_change(tmp_path):
    heights, plain = write_store(tmp_path / "a.zarr", 2), tmp_path / "a.csv"
    plain.write_text("1.0")
    stat, before = plain.stat(), fingerprint([tmp_path])
    (tmp_path / "results/logs").mkdir(parents=True)  # as when the data lie beside the config
    (tmp_path / "a.zarr/.DS_Store").touch()
    assert fingerprint([tmp_path]) == before
    heights.attrs["scale_factor"] = 1.3
    assert (rescaled := fingerprint([tmp_path])) != before
    while plain.stat().st_ctime_ns == stat.st_ctime_ns:  # the file system's clock may be coarse
        plain.write_text("1.3")
    os.utime(plain, ns=(stat.st_atime_ns, stat.st_mtime_ns))
    assert fingerprint([tmp_path]) != rescaled


def test_a_store_has_the_checksum_of_its_files(tmp_path):
    write_store(store := tmp_path / "a.zarr")
    write_checksums({"waves": [store]}, tmp_path / "inputs.json")
    (entry,) = json.loads((tmp_path / "inputs.json").read_text())
    files = {
        f.relative_to(store).as_posix(): f.read_bytes() for f in store.rglob("*") if f.is_file()
    }
    listed = "".join(f"{hashlib.sha256(files[n]).hexdigest()}  {n}\n" for n in sorted(files))
    assert entry["sha256"] == hashlib.sha256(listed.encode()).hexdigest()
    assert entry["size"] == sum(map(len, files.values()))


def test_a_reliability_case_is_assessed_again_even_if_it_is_older(tmp_path):
    (tmp_path / "case.yaml").write_bytes((ROOT / "examples/capacity-demand.yaml").read_bytes())
    before = stages(tmp_path, reliability={"wall": "case.yaml"})
    os.utime(tmp_path / "case.yaml", (0, 0))
    assert names(stages(tmp_path, reliability={"wall": "case.yaml"}) - before) == {"results"}


def test_a_previous_edition_is_an_input_of_the_patterns(tmp_path):
    (tmp_path / "old.zip").touch()
    before, redone = stages(tmp_path, previous="old.zip"), {"previous", *ANALYSED} - {"maxima"}
    assert names(before - stages(tmp_path)) == redone
    os.utime(tmp_path / "old.zip", (0, 0))
    assert names(stages(tmp_path, previous="old.zip") - before) == redone


@pytest.mark.parametrize(
    ("previous", "complaint"),
    [
        ("out", "this run would overwrite"),
        ("link", "this run would overwrite"),
        ("out/superseded", "among the results that this run replaces"),
        ("out/previous_edition", "among the results that this run replaces"),
        (".", "lacks patterns.nc"),
        ("absent", "nothing matches"),
    ],
)
def test_a_previous_edition_must_be_there_and_outlive_the_run(tmp_path, previous, complaint):
    stages(tmp_path)
    (tmp_path / "link").symlink_to(tmp_path / "out")
    for folder in ("out", "out/superseded", "out/previous_edition"):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name in EDITION_FILES:
            (tmp_path / folder / name).touch()
    with pytest.raises(WaveAtlasError, match=complaint):
        stages(tmp_path, previous=previous)


@pytest.mark.parametrize(
    ("edited", "redone"),
    [
        ("src/waveatlas/report/figures/maps.py", {"results"}),
        ("src/waveatlas/report/page/assets/map.js", {"results"}),
        ("src/waveatlas/extremes/gridded/return_levels.py", ANALYSED),
        ("src/waveatlas/sources/waves.py", {"demo", "pressure", "indices", "waves", *ANALYSED}),
        ("src/waveatlas/new_module.py", {"demo", "pressure", "indices", "waves", *ANALYSED}),
    ],
)
def test_a_change_of_code_redoes_what_it_can_alter(tmp_path, monkeypatch, edited, redone):
    (other := tmp_path / "other.txt").write_text("# edited")
    before = stages(tmp_path, indices={"nao": other.name})
    files = software.source_files() | {edited: other}
    monkeypatch.setattr(software, "source_files", lambda: files)
    monkeypatch.setattr(software, "_source_digests", software._source_digests.__wrapped__)
    after = stages(tmp_path, indices={"nao": other.name})
    assert {name.partition("-")[0] for name in after - before} == redone


def imported_by(file):
    """The source files of waveatlas that `file` names in an import, wherever in it."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("waveatlas"):
            module = ROOT / "src" / node.module.replace(".", "/")
            candidates = [module, module / "__init__", *(module / one.name for one in node.names)]
            yield from (path for one in candidates if (path := one.with_suffix(".py")).is_file())


@pytest.mark.parametrize(
    ("rules", "ignored"),
    [
        ("reduce", software.AFTER_READING),
        ("circulation", software.AFTER_ANALYSIS),
        ("fit", software.AFTER_ANALYSIS),
        ("calibrate", software.AFTER_CALIBRATION),
    ],
    ids=["reduce", "circulation", "fit", "calibrate"],
)
def test_no_job_runs_code_that_its_stage_ignores(rules, ignored):
    scripts = re.findall(r"scripts/\w+\.py", (ROOT / f"workflow/rules/{rules}.smk").read_text())
    pending, reached = {ROOT / "workflow" / script for script in scripts}, set()
    while pending:
        reached |= pending
        pending = {found for file in pending for found in imported_by(file)} - reached
    reached = [file.relative_to(ROOT).as_posix() for file in reached]
    assert "src/waveatlas/storage.py" in reached
    assert [name for name in reached if name.startswith(ignored)] == []


def test_a_path_that_matches_nothing_is_named_with_its_key(tmp_path):
    with pytest.raises(WaveAtlasError, match=r"waves\.path: nothing matches .*nowhere/\*\.nc"):
        stages(tmp_path, waves={"path": "nowhere/*.nc"})


def test_braces_in_a_path_are_refused(tmp_path):
    (tmp_path / "{run}.nc").touch()
    with pytest.raises(WaveAtlasError, match="take out the braces"):
        stages(tmp_path, pressure={"path": "*.nc"})


def test_a_run_does_not_read_what_it_replaces(tmp_path):
    stages(tmp_path)
    (tmp_path / "out/pressure.nc").touch()
    with pytest.raises(WaveAtlasError, match="among the results that this run replaces"):
        stages(tmp_path, pressure={"path": "out/pressure.nc"})


def test_a_reliability_case_must_name_a_known_site(tmp_path):
    (tmp_path / "case.yaml").write_text(
        "variables: {Hs: {distribution: monthly_maximum, site: porto}}\nlimit_state: 9 - Hs"
    )
    with pytest.raises(WaveAtlasError, match="names the site 'porto'"):
        stages(tmp_path, reliability={"wall": "case.yaml"})


def test_labels_become_distinct_plain_folders():
    labels = ["Gijón", '<b>A & "B"</b>', "../up", "a b", "a/b", "X", "x", "..", "{site}"]
    folders = folder_names(labels)
    assert list(folders.values()) == labels
    assert len({name.casefold() for name in folders}) == len(labels)
    assert all(name.replace("_", "").isalnum() for name in folders)
    assert folders["Gijón"] == "Gijón"
