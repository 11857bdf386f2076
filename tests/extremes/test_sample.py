import gc
import weakref

import numpy as np
import pytest

from waveatlas.extremes.sample import Instants, Sample


@pytest.mark.parametrize("cyclones", [0, 1])
def test_a_sample_is_freed_without_the_garbage_collector(cyclones):
    """Jobs seldom collect, and a tile's worth of samples is larger than its results."""
    sample = Sample.of_maxima(Instants.of_months(np.arange(24)), np.arange(24.0))
    if cyclones:
        sample = sample.with_cyclones(sample.value == 23)
    assert sample.ordinary.events == 24 - cyclones
    held = weakref.ref(sample)
    gc.disable()
    try:
        del sample
        assert held() is None
    finally:
        gc.enable()
