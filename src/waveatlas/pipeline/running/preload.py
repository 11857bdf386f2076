"""Importing this readies what the jobs of a run share. What is left out only costs a job time."""

import gc
from contextlib import suppress
from importlib import import_module

_JOBS = (
    "editions.previous_stages",
    "pipeline.analysis.buoy_calibration",
    "pipeline.analysis.compiling",
    "pipeline.analysis.cyclone_labelling",
    "pipeline.analysis.tile_fits",
    "pipeline.analysis.weather_stages",
    "pipeline.publishing.netcdf_files",
    "pipeline.publishing.site_studies",
    "pipeline.running.forking",
    "pipeline.running.jobs",
    "report.figures",
    "report.page",
    "report.tables",
    "study.report.figures",
)
_IMPORTED_ON_FIRST_USE = (
    "distributed",  # by xarray, whenever it writes a file
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "minisom",
    "sklearn.decomposition",
    "sklearn.metrics",
    "snakemake.iocontainers",
    "snakemake.logging",
)


def _prepare() -> None:
    import numba

    from waveatlas.report.fonts import font_families

    for module in (*(f"waveatlas.{job}" for job in _JOBS), *_IMPORTED_ON_FIRST_USE):
        import_module(module)
    numba.njit(lambda: 0)()  # numba loads most of itself at its first call, even of cached code
    font_families()


gc.disable()  # importing makes many objects and no garbage
with suppress(Exception):  # a job that needs what failed will meet the fault again, and report it
    _prepare()
gc.freeze()  # a collection would touch every object, and so copy the memory that the jobs share
gc.enable()
