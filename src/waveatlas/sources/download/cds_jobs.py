"""A record of the jobs that stand at the Climate Data Store, which outlive the run."""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from waveatlas.sources.download.cds_account import Account
from waveatlas.sources.download.request import digest
from waveatlas.storage import write_text


@dataclass(frozen=True)
class Job:
    dataset: str
    inputs: dict[str, Any]
    requests: list[str]
    """The names of the requests that it serves; none, once it only remains to be deleted."""
    owner: str
    id: str | None = None
    """Unknown from the moment of submitting until the answer has come."""
    since: float = field(default_factory=time.time)
    submitted: float | None = None
    """When it was first sent, for as long as no answer has come."""

    @property
    def name(self) -> str:
        return digest([self.dataset, self.inputs] if self.requests else self.id)

    def is_described_by(self, status: dict[str, Any]) -> bool:
        """Whether a job at the CDS is this one, and not one that the user made by other means."""
        created = datetime.fromisoformat(status["created"])
        return (
            status["processID"] == self.dataset
            and _as_lists(status["metadata"]["request"]["ids"]) == _as_lists(self.inputs)
            and created.replace(tzinfo=created.tzinfo or UTC).timestamp()
            >= (self.submitted or self.since)
        )


def _as_lists(inputs: dict[str, Any]) -> dict[str, list[Any]]:
    """The CDS may record a single value as a list of one."""
    return {key: value if isinstance(value, list) else [value] for key, value in inputs.items()}


class Ledger:
    """The jobs of one account, a file each. All atlases that share the cache see them."""

    def __init__(self, cache: Path, account: Account) -> None:
        self._folder, self._account = cache / "jobs", digest([account.url, account.key])

    def jobs(self) -> list[Job]:
        """The oldest first."""
        jobs = []
        for path in self._folder.glob(f"{self._account}-*.json"):
            with suppress(OSError, ValueError, TypeError):
                jobs.append(Job(**json.loads(path.read_bytes())))
        return sorted(jobs, key=lambda job: job.since)

    def find(self, job: Job) -> Job | None:
        """The record of an earlier submission of the same inputs."""
        return next((known for known in self.jobs() if known.name == job.name), None)

    def save(self, job: Job) -> None:
        write_text(json.dumps(asdict(job)), self._path(job))

    def forget(self, job: Job) -> None:
        self._path(job).unlink(missing_ok=True)

    def retire(self, job: Job) -> Job:
        """Keep a job's id for deleting it, out of the way of a new submission."""
        retired = replace(job, requests=[])
        self.forget(job)
        self.save(retired)
        return retired

    def _path(self, job: Job) -> Path:
        return self._folder / f"{self._account}-{job.name}.json"
