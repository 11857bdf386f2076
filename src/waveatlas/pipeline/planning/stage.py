"""A stage of a run, and the folder that is named after all that it depends on."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from waveatlas.pipeline.input_files import digest
from waveatlas.pipeline.result_paths import WORK


@dataclass(frozen=True)
class Stage:
    """A step of the run: where it writes, and all that its job is told."""

    folder: str
    settings: dict[str, Any] = field(default_factory=dict)
    raw: list[str] = field(default_factory=list)  # the files or download folders that it reads

    def __truediv__(self, name: str) -> str:
        return f"{self.folder}/{name}"


def named_stage(code: str, name: str, after: Iterable[Stage] = (), **settings: Any) -> Stage:
    folders = [earlier.folder for earlier in after]
    return Stage(str(WORK / f"{name}-{digest(code, folders, settings)}"), settings)
