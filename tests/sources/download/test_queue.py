"""The CDS's queue on a busy day: packing, waiting, outages, and runs that are interrupted."""

import logging
import random
from functools import partial

import numpy as np
import pytest
from support.cds import KEY, coded, synthetic_file
from support.providers import Reply, json_reply, serving, status
from support.runs import ROOT

from waveatlas.config import read_yaml
from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download import retry
from waveatlas.sources.waves import open_waves

REGION = {"south": 38, "north": 39, "west": -11, "east": -10}
POLL = r"jobs/\d+$"

pytestmark = pytest.mark.slow


def config(first=2019, last=2020, region=REGION, **downloads):
    waves = {"source": "era5", "period": [first, last], "region": region, "step_hours": 6}
    return {"pressure": {"source": "demo"}, "waves": waves, "downloads": downloads}


def years_asked(cds):
    return [list(map(int, job["year"])) for job in cds.jobs]


@pytest.fixture
def interrupt(monkeypatch):
    """Have the user press Ctrl-C during the first wait in which `when()` holds."""

    def interrupt(when=lambda: True):
        def sleep(seconds):
            if when():
                monkeypatch.setattr(retry, "sleep", lambda seconds: None)
                raise KeyboardInterrupt

        monkeypatch.setattr(retry, "sleep", sleep)
        return pytest.raises(KeyboardInterrupt)

    return interrupt


def test_the_preset_gets_through_a_busy_day_in_six_jobs(providers, cds, run, interrupt, tmp_path):
    preset = read_yaml(ROOT / "config" / "portugal.yaml")
    years = random.Random(0).sample(range(1989, 2021), 32)  # Snakemake keeps no order
    cds.most_queued, cds.statuses = 1, ["accepted"] * 4 + ["running"]
    providers.fail("execution", status(502))  # after the job was taken
    providers.fail(POLL, status(502), times=40)
    providers.fail("results", status(503), times=8)
    with interrupt(lambda: len(cds.jobs) == 3):
        run(preset, years)
    assert cds.standing
    files = run(preset, years[::-1])
    assert sorted(map(len, years_asked(cds))) == [2, 6, 6, 6, 6, 6]
    assert cds.standing == {}
    assert open_waves([file for (file,) in files.values()]).sizes["time"] == 11_688 * 8
    assert [*tmp_path.glob("cache/jobs/*"), *tmp_path.glob("results/downloads/.*/*")] == []


@pytest.mark.parametrize("keep_raw", [True, False])
def test_each_year_of_a_pack_gets_its_own_values(cds, run, tmp_path, keep_raw):
    cds.make_file = partial(synthetic_file, values=coded)
    for year, files in run(config(2018, 2020, keep_raw=keep_raw), [2019, 2020, 2018]).items():
        height = open_waves(files)
        assert set(height.time.dt.year.values) == {year}
        np.testing.assert_array_equal(
            height, coded("swh", *(height[d].values for d in height.dims))
        )
    assert years_asked(cds) == [[2018, 2019, 2020]]
    assert len(list(tmp_path.rglob("*.nc"))) == (6 if keep_raw else 3)


@pytest.mark.parametrize("keep_raw", [True, False])
def test_extending_the_period_fetches_only_the_new_years(cds, run, keep_raw):
    run(config(2017, 2018, keep_raw=keep_raw))
    run(config(2016, 2020, keep_raw=keep_raw))
    assert years_asked(cds) == [[2017, 2018], [2016, 2019, 2020]]


@pytest.mark.filterwarnings("ignore:ERA5 swh 2026 is incomplete")
def test_a_year_under_way_is_not_packed(cds, run):
    run(config(2024, 2026))
    assert years_asked(cds) == [[2024, 2025], [2026], [2026]]


@pytest.mark.parametrize("says_its_limit", [True, False])
def test_packs_follow_a_lower_limit(providers, cds, run, says_its_limit):
    cds.most_fields = 2 * 12 * 31 * 4
    providers.fail("costing", status(404), times=0 if says_its_limit else 9)
    run(config(2017, 2020))
    assert years_asked(cds) == [[2017, 2018], [2019, 2020]]
    assert providers.count("execution") == (2 if says_its_limit else 3)


@pytest.mark.parametrize("max_requests", [1, 2])
def test_the_next_job_queues_while_one_is_waited_for(cds, run, monkeypatch, max_requests):
    cds.most_fields, cds.statuses, standing = 1500, ["accepted"] * 4, []
    monkeypatch.setattr(retry, "sleep", lambda seconds: standing.append(len(cds.standing)))
    run(config(2018, 2020, max_requests=max_requests))
    assert (max(standing), len(cds.jobs), cds.standing) == (max_requests, 3, {})


def test_a_full_queue_means_wait(cds, run, waits, caplog):
    caplog.set_level(logging.INFO)
    cds.rejections = 40
    run(config(attempts=1))
    assert (len(cds.jobs), cds.standing) == (1, {})
    assert sum(waits) > 2 * 3600
    assert "ERA5 swh 2019-2020: waiting for room in your queue at the CDS" in caplog.text
    assert "(2 h 00 min so far)" in caplog.text


def test_the_wait_is_reported_every_few_minutes(cds, run, caplog):
    caplog.set_level(logging.INFO)
    cds.statuses = ["accepted"] * 34 + ["running"]
    run(config())
    reports = [line.partition("waiting ")[2] for line in caplog.messages if "waiting" in line]
    assert reports[1:] == [
        *(f"in the CDS's queue ({minutes} min so far)" for minutes in (5, 10)),
        "for the CDS to make the file (12 min so far)",
    ]


def test_hours_of_502_do_not_cost_the_place_in_the_queue(providers, cds, run, waits):
    providers.fail(POLL, status(502), times=120)
    run(config())
    assert sum(waits) > 5 * 3600
    assert len(cds.jobs) == 1


def test_an_outage_without_end_stops_the_run_and_keeps_the_job(providers, cds, run):
    providers.fail(POLL, status(502, Retry_After=600), times=80)
    with pytest.raises(WaveAtlasError, match=r"502.*Gave up after 12 h"):
        run(config())
    run(config())
    assert (len(cds.jobs), cds.standing) == (1, {})


def test_a_rerun_rejoins_its_job_though_the_period_has_grown(cds, run, interrupt):
    cds.statuses = ["accepted"] * 3
    with interrupt():
        run(config(2019, 2020))
    run(config(2018, 2020))
    assert (years_asked(cds), cds.standing) == ([[2019, 2020], [2018]], {})


def test_a_job_that_has_vanished_is_submitted_again(cds, run, interrupt):
    cds.statuses = ["accepted"]
    with interrupt():
        run(config())
    cds.standing.clear()
    run(config(attempts=1))
    assert len(cds.jobs) == 2


def test_a_rerun_deletes_its_own_unwanted_jobs_and_no_others(cds, run, interrupt):
    cds.statuses = ["accepted"] * 3
    for out, north in (("another atlas", 40), ("results", 41)):
        with interrupt():
            run(config(region=REGION | {"north": north}), out=out)
    run({"pressure": {"source": "demo"}, "waves": {"source": "demo"}})
    assert list(cds.standing) == ["0"]


def test_a_job_is_deleted_later_if_it_cannot_be_now(providers, cds, run):
    providers.fail("files", lambda reply: providers.fail(POLL, status(502), times=2) or reply)
    run(config(attempts=2))
    assert cds.standing
    run(config())
    assert (len(cds.jobs), cds.standing) == (1, {})


@pytest.mark.parametrize("by", ["redirect", "link"])
def test_the_key_does_not_follow_to_another_host(providers, run, by):
    with serving() as other:
        url = f"{other.url}/jobs/0"
        if by == "redirect":
            providers.fail(POLL, lambda reply: Reply(307, headers={"Location": url}))
        else:
            link = {"rel": "monitor", "href": url}
            providers.fail("execution", lambda reply: json_reply(201, links=[link]))
        with pytest.raises(WaveAtlasError, match="pointed to another host"):
            run(config())
    assert other.headers
    assert KEY not in str(other.headers)
