import gc
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import settings
from support.providers import serving

pytest_plugins = ["support.runs"]

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Prepare for the workers of a parallel run, which start after this."""
    if not session.config.getoption("numprocesses", None):
        return
    # Each worker has one core, for which threads of BLAS would only fight.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")

    from waveatlas.extremes.specification import Method
    from waveatlas.pipeline.analysis.compiling import compile_kernel

    # Or every worker would compile every kernel that is not yet in numba's cache.
    methods = get_args(Method)
    with ProcessPoolExecutor(len(methods)) as pool:
        list(pool.map(compile_kernel, methods))


def pytest_collection_finish():
    gc.freeze()  # spares the collector from walking the imported libraries
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def no_real_provider():
    """Send any download that a test starts by accident to a server of ours that has nothing."""
    with serving(poll_seconds=0.25) as server, pytest.MonkeyPatch.context() as patch:
        for variable, value in server.environment.items():
            patch.setenv(variable, value)
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data; `reference/` lies beside it."""
    folder = Path(os.environ.get("WAVEATLAS_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not folder.is_dir():
        absent = pytest.fail if os.environ.get("WAVEATLAS_REQUIRE_DATA") else pytest.skip
        absent(f"no real data at {folder}; set WAVEATLAS_TEST_DATA")
    return folder
