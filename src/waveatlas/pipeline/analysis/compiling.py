"""Compiling the kernel in a job of its own, so that no two fitting jobs do it side by side."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np
from numba.core import event

from waveatlas.extremes.estimators import step_without_folds, trace_search
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import MIN_MONTHLY_MAXIMA, Method, Specification

log = logging.getLogger(__name__)


class _Announcer(event.Listener):
    def __init__(self, say: Callable[[str], object]) -> None:
        self.say, self.said = say, False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            self.say("compiling for this processor, which takes 10 to 30 s and is done only once")
        self.said = True

    def on_end(self, _: event.Event) -> None:
        pass


def announced(say: Callable[[str], object]) -> AbstractContextManager[None]:
    """Says why the block is slow, if it is: numba sends no such event when it reads its cache."""
    return event.install_listener("numba:compile", _Announcer(say))


def compile_kernel(method: Method) -> None:
    """Leave the code of an estimator in numba's cache, by fitting one made-up record."""
    maxima = np.random.default_rng(0).gumbel(5, size=MIN_MONTHLY_MAXIMA)
    sample = Sample.of_maxima(Instants.of_months(np.arange(maxima.size)), maxima)
    specification = Specification(method=method)
    with announced(log.info):
        fit, _ = trace_search(sample, specification)  # a study asks for the path, too
        if specification.shrinks:
            step_without_folds(sample, specification, fit.model, np.arange(maxima.size) % 2, 2)
