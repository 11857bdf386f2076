"""Turning stored values into physical ones: packing, missing codes and units in one step.

xarray does the same in double precision and several passes, which costs more than the
reduction to maxima does.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from netCDF4 import default_fillvals


@dataclass(frozen=True)
class Decoder:
    """value = stored * scale + offset; missing at `codes` and outside (`low`, `high`)."""

    scale: float
    offset: float
    codes: tuple[Any, ...]
    low: float
    high: float
    unsigned: bool

    @classmethod
    def of(
        cls, attrs: Mapping[Any, Any], dtype: np.dtype, factor: float, possible: tuple[float, float]
    ) -> "Decoder":
        """Follow the CF attributes of a variable; `factor` converts its units."""
        declared = [np.ravel(attrs[key]) for key in ("_FillValue", "missing_value") if key in attrs]
        if "_FillValue" not in attrs and dtype.kind == "i" and dtype.itemsize > 1:
            declared.append(np.ravel(default_fillvals[dtype.str[1:]]))  # never written
        numbers = [float(code) for codes in declared for code in codes if _is_number(code)]
        as_stored = dtype.type if dtype.kind == "f" else float
        return cls(
            scale=float(np.ravel(attrs.get("scale_factor", 1))[0]) * factor,
            offset=float(np.ravel(attrs.get("add_offset", 0))[0]) * factor,
            codes=tuple({as_stored(code) for code in numbers if np.isfinite(code)}),
            low=possible[0],
            high=possible[1],
            unsigned=dtype.kind == "i" and str(attrs.get("_Unsigned")).lower() == "true",
        )

    def __call__(self, stored: np.ndarray) -> np.ndarray:
        """Decode to float32, reusing the memory of `stored` where it can."""
        missing = [stored == (int(c) if stored.dtype.kind != "f" else c) for c in self.codes]
        if self.unsigned:
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        with np.errstate(over="ignore"):
            values = stored.astype(np.float32, copy=not stored.flags.writeable)
            if self.scale != 1:
                values *= self.scale
            if self.offset:
                values += self.offset
        for mask in missing:
            np.copyto(values, np.nan, where=mask)
        # Two reductions show that most blocks are clean, at less cost than building a mask.
        if np.fmin.reduce(values, axis=None) <= self.low:
            np.copyto(values, np.nan, where=values <= self.low)
        if np.fmax.reduce(values, axis=None) >= self.high:
            np.copyto(values, np.nan, where=values >= self.high)
        return values


def _is_number(code: Any) -> bool:
    try:
        float(code)
    except ValueError:
        return False
    return True
