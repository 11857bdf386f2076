"""After a submission without an answer, waveatlas rejoins its own job and never the user's."""

from datetime import UTC, datetime, timedelta

import pytest
from support.providers import Reply, status

from waveatlas.sources.download import era5
from waveatlas.sources.download.era5.catalogue import HOURLY

REGION = {"south": 38, "north": 38.5, "west": -10.5, "east": -10}
(YEAR,) = era5.wave_requests("wave_height", 2020, REGION, 6)


def test_its_own_job_is_rejoined(providers, cds, fetch):
    providers.fail("execution", status(502))
    assert len(fetch(YEAR)) == 1
    assert (len(cds.jobs), cds.standing) == (1, {})


@pytest.mark.parametrize(
    ("dataset", "more_inputs", "minutes_earlier"),
    [(HOURLY, {"grid": [1, 1]}, 0), ("reanalysis-era5-land", {}, 0), (HOURLY, {}, 1)],
    ids=["more inputs", "another dataset", "made before"],
)
def test_a_like_job_of_the_users_is_left_alone(
    providers, cds, fetch, dataset, more_inputs, minutes_earlier
):
    def never_arrives(reply):
        cds.standing.clear()
        created = datetime.now(UTC) - timedelta(minutes=minutes_earlier)
        cds.add_users_job(dataset, cds.jobs.pop() | more_inputs, created)
        return Reply(502)

    providers.fail("execution", never_arrives)
    assert len(fetch(YEAR)) == 1
    assert (list(cds.standing), providers.count("files/1")) == (["1"], 0)
