"""Compiling the kernel in a job of its own, so that no two fitting jobs do it side by side."""

import logging

import numpy as np
from numba.core import event

from waveatlas.extremes.fitting import trace_search
from waveatlas.extremes.sample import Instants, Sample
from waveatlas.extremes.specification import MIN_MONTHLY_MAXIMA, Method, Specification

log = logging.getLogger(__name__)


class _Announcer(event.Listener):
    """Says why the job is slow, if it is: numba sends no such event when it reads its cache."""

    said = False

    def on_start(self, _: event.Event) -> None:
        if not self.said:
            log.info("compiling for this processor, which takes 10 to 30 s and is done only once")
        self.said = True

    def on_end(self, _: event.Event) -> None:
        pass


def compile_kernel(method: Method) -> None:
    """Leave the code of an estimator in numba's cache, by fitting one made-up record."""
    maxima = np.random.default_rng(0).gumbel(5, size=MIN_MONTHLY_MAXIMA)
    sample = Sample.of_maxima(Instants.of_months(np.arange(maxima.size)), maxima)
    with event.install_listener("numba:compile", _Announcer()):
        trace_search(sample, Specification(method=method))  # a study asks for the path, too
