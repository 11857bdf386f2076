"""Arrays made small enough to travel inside a page. `assets/data.js` unpacks them."""

import base64
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def pack(values: ArrayLike, decimals: int) -> dict[str, Any]:
    """Round to `decimals` places, flatten and compress.

    Values become whole multiples of the last place, in the narrowest type that holds them all,
    so none is ever clipped. An integer type's least value stands for NaN.
    """
    steps = np.rint(np.asarray(values, float).ravel() * 10**decimals)
    missing = np.isnan(steps)
    reach = np.abs(steps[~missing]).max(initial=0)
    dtype = next((np.dtype(t) for t in ("<i1", "<i2", "<i4") if reach <= np.iinfo(t).max), None)
    if dtype is None:
        stored = steps.astype("<f8")
    else:
        stored = np.where(missing, np.iinfo(dtype).min, steps).astype(dtype)
    # All the first bytes, then all the second: the high ones hardly vary, and compress away.
    planes = stored.view(np.uint8).reshape(-1, stored.itemsize).T.tobytes()
    return {
        "decimals": decimals,
        "width": stored.itemsize,
        "bytes": base64.b64encode(zlib.compress(planes, 4)).decode(),
    }
