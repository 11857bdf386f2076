"""A million samples of the breakwater case, against a million draws of four normal variables.

    python benchmarks/reliability_sampling.py [SAMPLES]

Both are the least CPU time of five runs. The breakwater's includes its own normal draws, the
Longuet-Higgins transform, the limit state and the bookkeeping of the sampling methods.
"""

import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np

from waveatlas.reliability.case import read_case
from waveatlas.reliability.limit_state import LimitStateProblem
from waveatlas.reliability.methods.simulation import simulate

CASE = Path(__file__).parent.parent / "examples" / "breakwater.yaml"
TARGET = 20


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))


def main(samples: int = 1_000_000) -> int:
    problem = LimitStateProblem(read_case(CASE))
    normal = seconds(lambda: np.random.default_rng(0).standard_normal((4, samples)))
    breakwater = seconds(lambda: simulate(problem, samples, seed=0))
    print(f"{samples:,} draws of four normal variables: {normal:.3f} s")
    print(f"{samples:,} breakwater samples: {breakwater:.3f} s")
    print(f"ratio: {breakwater / normal:.1f} (target: at most {TARGET})")
    return int(breakwater > TARGET * normal)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
