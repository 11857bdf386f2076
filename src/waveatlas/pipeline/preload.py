"""Importing this imports what the jobs of a run share. One left out only costs its job time."""

import gc
from contextlib import suppress
from importlib import import_module

_STAGES = (
    "calibration",
    "circulation",
    "fitting",
    "jobs",
    "publishing",
    "reduction",
    "study",
    "warm",
)
_REPORTS = ("figures", "page", "study.figures", "tables")
_IMPORTED_ON_FIRST_USE = (
    "fontTools.subset",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "sklearn.decomposition",
    "sklearn.metrics",
    "snakemake.iocontainers",
    "snakemake.logging",
)

gc.disable()  # importing makes many objects and no garbage
for module in (
    *(f"waveatlas.pipeline.{stage}" for stage in _STAGES),
    *(f"waveatlas.report.{report}" for report in _REPORTS),
    *_IMPORTED_ON_FIRST_USE,
):
    with suppress(Exception):  # the job that needs it will meet the fault again, and report it
        import_module(module)
gc.freeze()  # a collection would touch every object, and so copy the memory that the jobs share
gc.enable()
