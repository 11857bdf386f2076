"""Samples of plain arrays, on consecutive months."""

import numpy as np

from waveatlas.extremes.sample import UNDATED, Instants, Sample


def of_maxima(values, coverage=1.0):
    return Sample.of_maxima(Instants.of_months(np.arange(np.shape(values)[-1])), values, coverage)


def of_peaks(peaks, instant, threshold, coverage):
    instants, count = Instants.of_months(np.arange(len(coverage))), len(peaks)
    events = np.zeros(count, int), np.array(instant, int), np.array(peaks, float)
    return Sample(instants, np.array(coverage, float), *events, np.full(count, UNDATED), threshold)
