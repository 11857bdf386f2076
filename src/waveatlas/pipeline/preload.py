"""Importing this readies what the jobs of a run share. What is left out only costs a job time."""

import gc
from contextlib import suppress
from importlib import import_module

_STAGES = (
    "calibration",
    "circulation",
    "compiling",
    "fitting",
    "jobs",
    "publishing",
    "reduction",
    "study",
    "warm",
)
_REPORTS = ("figures", "page", "study.figures", "tables")
_IMPORTED_ON_FIRST_USE = (
    "distributed",  # by xarray, whenever it writes a file
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "sklearn.decomposition",
    "sklearn.metrics",
    "snakemake.iocontainers",
    "snakemake.logging",
)


def _prepare() -> None:
    import numba

    from waveatlas.report.fonts import font_families

    for module in (
        *(f"waveatlas.pipeline.{stage}" for stage in _STAGES),
        *(f"waveatlas.report.{report}" for report in _REPORTS),
        *_IMPORTED_ON_FIRST_USE,
    ):
        import_module(module)
    numba.njit(lambda: 0)()  # numba loads most of itself at its first call, even of cached code
    font_families()


gc.disable()  # importing makes many objects and no garbage
with suppress(Exception):  # a job that needs what failed will meet the fault again, and report it
    _prepare()
gc.freeze()  # a collection would touch every object, and so copy the memory that the jobs share
gc.enable()
