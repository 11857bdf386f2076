"""Importing this readies what the jobs of a run share. What is left out only costs a job time."""

import gc
import os
from contextlib import suppress
from importlib import import_module

from waveatlas.pipeline.running.jobs import NO_FIGURES

_JOBS = (
    "editions.previous_stages",
    "pipeline.analysis.buoy_calibration",
    "pipeline.analysis.compiling",
    "pipeline.analysis.cyclone_labelling",
    "pipeline.analysis.tile_fits",
    "pipeline.analysis.weather_stages",
    "pipeline.publishing.netcdf_files",
    "pipeline.publishing.site_studies",
    "pipeline.running.jobs",
    "report.tables",
)
_DRAWING_JOBS = ("report.figures", "report.page", "study.report.figures")
_IMPORTED_ON_FIRST_USE = (
    "distributed",  # by xarray, whenever it writes a file
    "minisom",
    "snakemake.iocontainers",
    "snakemake.logging",
)


def _prepare() -> None:
    import numba

    for module in (*(f"waveatlas.{job}" for job in _JOBS), *_IMPORTED_ON_FIRST_USE):
        import_module(module)
    numba.njit(lambda: 0)()  # numba loads most of itself at its first call, even of cached code
    if not os.environ.get(NO_FIGURES):
        from waveatlas.report.fonts import font_families

        for job in _DRAWING_JOBS:
            import_module(f"waveatlas.{job}")
        import_module("matplotlib.backends.backend_pdf")
        font_families()


gc.disable()  # importing makes many objects and no garbage
with suppress(Exception):  # a job that needs what failed will meet the fault again, and report it
    _prepare()
gc.freeze()  # a collection would touch every object, and so copy the memory that the jobs share
gc.set_threshold(20_000)  # figures make many small objects, and little garbage
gc.enable()
