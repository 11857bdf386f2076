"""What a job asks of a cluster, from the size of its work. Each retry asks for more."""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from waveatlas.config import Config

INTERPRETER_MB = 600  # Python with xarray, dask and the compiled kernel
START_MINUTES = 10  # imports from a slow shared disk, and compiling the kernel once


def memory(
    per_input_mb: float = 0, extra_mb: float = 0, most_mb: float = math.inf
) -> Callable[..., int]:
    """A rule's `mem_mb`: a multiple of the size of its input files, plus `extra_mb`.

    A job that streams its input needs no more than `most_mb` for it, however large it is.
    """

    def mem_mb(wildcards: Any, input: Any, attempt: int) -> int:
        inputs = per_input_mb and min(per_input_mb * _size_mb(input), most_mb)
        return attempt * math.ceil(INTERPRETER_MB + extra_mb + inputs)

    return mem_mb


def minutes(per_input_gb: float = 0, extra: float = 0) -> Callable[..., int]:
    """A rule's `runtime`, likewise."""

    def runtime(wildcards: Any, input: Any, attempt: int) -> int:
        inputs = per_input_gb and per_input_gb * _size_mb(input) / 1000
        return attempt * math.ceil(START_MINUTES + extra + inputs)

    return runtime


def _size_mb(paths: Iterable[str]) -> float:
    """Unlike Snakemake's `size_mb`, this looks inside folders: downloads come in them."""
    files = [file for path in map(Path, paths) for file in (*path.glob("*"), path)]
    return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def fit_memory(config: Config, cells: int, threads: int) -> int:
    """MB to fit `cells`: their samples, a few copies of their covariances, and working room."""
    modes = config.patterns.modes if config.patterns.variance is None else 30
    terms = 5 + 6 * config.fit.harmonics + 2 * modes
    sample_mb = 0.4 if config.model == "pot" else 0.02  # 80 years of days or months, three times
    return math.ceil(INTERPRETER_MB + cells * (sample_mb + 6 * 8 * terms**2 / 1e6) + 250 * threads)


def fit_minutes(config: Config, sea: int, bootstrap: int, threads: int) -> int:
    """Minutes to fit `sea` cells, allowing for a processor several times slower than usual."""
    seconds = 0.02 * (10 if config.fit.search == "exhaustive" else 1)
    seconds *= (5 if config.model == "pot" else 1) * (3 + config.validation.folds + bootstrap)
    return math.ceil(START_MINUTES + sea * seconds / threads / 60)
