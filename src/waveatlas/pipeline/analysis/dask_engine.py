"""Running blocks of cells with dask: on threads, on a scheduler's workers, or through a queue."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import dask
from dask.callbacks import Callback
from threadpoolctl import threadpool_limits

from waveatlas.config.keys import Compute
from waveatlas.errors import WaveAtlasError

if TYPE_CHECKING:
    from distributed import Client

Block = TypeVar("Block")
Result = TypeVar("Result")

CLUSTERS = {"htcondor": "HTCondorCluster", "moab": "MoabCluster"}  # the others are NAMECluster
REPORT_SECONDS = 10

log = logging.getLogger(__name__)


def map_blocks(
    function: Callable[[Block], Result], blocks: Sequence[Block], compute: Compute, threads: int
) -> list[Result]:
    """`function` of each block, in order. The results do not depend on the engine."""
    report = _reporter(len(blocks))
    if compute.engine == "threads":
        task = dask.delayed(function, pure=False, name="block")
        tasks = [task(dask.delayed(block, traverse=False)) for block in blocks]
        # dask supplies the parallelism; BLAS threads on top would only fight over the cores.
        # A block's own arrays stay on its thread, since each thread keeps the memory that it used.
        with (
            threadpool_limits(1),
            dask.config.set(scheduler="synchronous"),
            Callback(posttask=lambda *_: report()),
        ):
            scheduler = "threads" if threads > 1 else "synchronous"
            return list(dask.compute(*tasks, scheduler=scheduler, num_workers=threads))

    from distributed import KilledWorker, as_completed

    with _client(compute) as client:
        # Blocks travel inside their tasks, unscattered, so that the scheduler can hand the work
        # of a lost worker to another.
        futures = [client.submit(_on_worker, function, block, pure=False) for block in blocks]
        results = {}
        try:
            for future in as_completed(futures, loop=client.loop):
                results[future.key], notices = future.result()
                for notice in notices:
                    warnings.warn(notice, stacklevel=2)
                report()
        except KilledWorker as error:
            raise WaveAtlasError(
                "compute.engine: dask workers died repeatedly on one block of cells; give them "
                "more memory, and run again to resume"
            ) from error
        return [results[future.key] for future in futures]


def _on_worker(function: Callable[[Block], Result], block: Block) -> tuple[Result, list[Any]]:
    """Compute a block, and bring its warnings home."""
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        return function(block), [warning.message for warning in caught]


@contextmanager
def _client(compute: Compute) -> Iterator["Client"]:
    from distributed import Client

    with ExitStack() as stack:
        if compute.engine == "jobqueue":
            cluster = stack.enter_context(_queue_cluster(compute))
            cluster.scale(jobs=compute.cluster_jobs)
        try:
            client = Client(compute.scheduler or cluster, set_as_default=False)
        except (OSError, ValueError) as error:
            raise WaveAtlasError(
                f"compute.scheduler: no dask scheduler answers ({error}); start one, or remove "
                "compute.engine and compute.scheduler to compute on this machine"
            ) from error
        stack.callback(client.close)
        if not client.nthreads():
            log.info("waiting for dask workers")
        yield client


def _queue_cluster(compute: Compute) -> Any:
    try:
        import dask_jobqueue
    except ImportError:
        raise WaveAtlasError(
            "compute.engine: `jobqueue` needs dask-jobqueue; pip install 'waveatlas[jobqueue]'"
        ) from None
    name = CLUSTERS.get(compute.cluster, f"{compute.cluster.upper()}Cluster")
    try:
        return getattr(dask_jobqueue, name)(**compute.cluster_options)
    except (TypeError, ValueError) as error:
        raise WaveAtlasError(f"compute.cluster_options: {name} refuses them: {error}") from error


def _reporter(total: int) -> Callable[[], None]:
    """A function to call as each block finishes; now and then it logs how many have."""
    done, last = 0, time.monotonic()

    def report() -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last > REPORT_SECONDS and done < total:
            last = time.monotonic()
            log.info("%d of %d blocks of cells", done, total)

    return report
