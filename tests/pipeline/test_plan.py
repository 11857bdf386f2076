"""Which stages a change of config or data makes new, and what is refused before any work."""

import os

import pytest
from support.runs import demo_config

from waveatlas import WaveAtlasError
from waveatlas.config import parse_config
from waveatlas.pipeline.layout import folder_names
from waveatlas.pipeline.plan import Plan
from waveatlas.sources.demo import write_demo

FITTED = {"fits", "sites", "atlas", "results"}


def stages(tmp_path, base=None, **changes):
    plan = Plan(parse_config(demo_config(**changes)), base or tmp_path, tmp_path / "out")
    return {stage.folder.removeprefix("work/") for stage in plan.stages}


def names(folders):
    return {folder.rpartition("-")[0] for folder in folders}


@pytest.mark.parametrize(
    ("changes", "redone"),
    [
        ({}, set()),
        ({"compute": {"engine": "distributed", "scheduler": "tcp://127.0.0.1:1"}}, set()),
        ({"downloads": {"attempts": 2}}, set()),
        ({"name": "other"}, {"results"}),
        ({"outputs": {"page": False}}, {"results"}),
        ({"weather_types": {"rows": 5}}, {"weather_types", "atlas", "results"}),
        ({"sites": {"a": {"lat": 50, "lon": -12}}}, {"sites", "results"}),
        ({"return_periods": [10, 100]}, {"sites", "atlas", "results"}),
        ({"validation": {"significance_level": 0.05}}, {"atlas", "results"}),
        ({"fit": {"criterion": "bic"}}, FITTED),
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


def test_a_replaced_file_redoes_its_year_even_if_it_is_older(tmp_path):
    base = tmp_path / "with [brackets]"
    write_demo(base)
    keys = {"waves": {"path": "waves_*.nc"}, "compute": {"years_per_job": 1}}
    before = stages(tmp_path, base, **keys)
    os.utime(base / "waves_2010.nc", (0, 0))
    assert names(stages(tmp_path, base, **keys) - before) == {"waves-2010", "maxima", *FITTED}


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
