"""Turning stored values into physical ones: packing, missing codes and units in one step.

xarray does the same in double precision and several passes, which costs more than the
reduction to maxima does.
"""

from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np
import xarray as xr
from netCDF4 import default_fillvals

from waveatlas.errors import WaveAtlasError, warn
from waveatlas.sources.directions import Convention
from waveatlas.sources.quantities import DIRECTIONS, PRESSURE, Quantity

# Once packed into integers, a zero comes back only to within half a step.
_CALM = 2e-3


class Decoder:
    """value = stored * scale + offset; missing at `codes`, and where the value is impossible."""

    def __init__(self, stored: xr.DataArray, quantity: Quantity, path: Path) -> None:
        """Follow the CF attributes of a variable."""
        attrs, dtype, label = stored.attrs, stored.dtype, f"{path}: {stored.name}"
        factor = _unit_factor(str(attrs.get("units", "")).strip(), quantity, label)
        declared = [np.ravel(attrs[key]) for key in ("_FillValue", "missing_value") if key in attrs]
        if "_FillValue" not in attrs and dtype.kind == "i" and dtype.itemsize > 1:
            declared.append(np.ravel(default_fillvals[dtype.str[1:]]))  # never written
        numbers = []
        for code in chain(*declared):
            with suppress(ValueError):  # a code in words marks no number
                numbers.append(float(code))
        as_stored = dtype.type if dtype.kind == "f" else int
        self.label, self.quantity = label, quantity
        self.scale = float(np.ravel(attrs.get("scale_factor", 1))[0]) * factor
        self.offset = float(np.ravel(attrs.get("add_offset", 0))[0]) * factor
        self.codes = {as_stored(code) for code in numbers if np.isfinite(code)}
        self.unsigned = dtype.kind == "i" and str(attrs.get("_Unsigned")).lower() == "true"
        self.convention = Convention.of(attrs, label) if quantity in DIRECTIONS else None

    def __call__(self, stored: np.ndarray) -> np.ndarray:
        """Decode to float32. Missing values may be blanked in `stored`; others stay as they are."""
        missing = [stored == code for code in self.codes]
        if self.unsigned:
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        with np.errstate(over="ignore"):
            if self.scale == 1 and not self.offset:
                values = stored.astype(np.float32, copy=not stored.flags.writeable)
            else:  # never in place: a variable held in memory is decoded at every reading
                values = np.multiply(stored, self.scale, dtype=np.float32)
                values += self.offset
        for mask in missing:
            np.copyto(values, np.nan, where=mask)
        # Two reductions show that most blocks are clean, at less cost than building a mask.
        low, high = self.quantity.limits or (-1e30, 1e30)
        zero_is_missing = self.quantity.zero_is_missing
        low = _CALM if zero_is_missing and low == 0 else low - _CALM / 2
        if np.fmin.reduce(values, axis=None) <= low:
            np.copyto(values, np.nan, where=values <= low)
        if zero_is_missing and low < 0:
            np.copyto(values, np.nan, where=abs(values) <= _CALM)
        if np.fmax.reduce(values, axis=None) > high:
            self._drop_excess(values, high)
        return self.convention.convert(values) if self.convention else values

    def _drop_excess(self, values: np.ndarray, high: float) -> None:
        """Tell an undeclared missing code from a model's blow-up, and both from wrong units."""
        too_high = values > high
        excess = values[too_high]
        limit = f"{high:g} {self.quantity.units}"
        varied = excess.min() < excess.max() and np.unique(excess).size > 3
        if varied and excess.size > 0.05 * np.count_nonzero(values > 0):
            raise WaveAtlasError(
                f"{self.label} is often above {limit}, which no {self.quantity.long_name} can be. "
                "Correct its units or scale_factor attribute, or choose another `variable`."
            )
        if varied or excess.min() < 99:
            warn(f"{self.label} has impossible values above {limit}; taken as missing.")
        values[too_high] = np.nan


def _unit_factor(units: str, quantity: Quantity, label: str) -> float:
    if not units:
        if quantity is not PRESSURE:  # whose size tells Pa from hPa
            warn(f"{label} states no units; taken as {quantity.units}.")
        return 1.0
    factor = quantity.factor(units)
    if factor is None:
        raise WaveAtlasError(
            f"{label} is in {units!r}, which cannot be converted to {quantity.units}. "
            "Choose another `variable`, or correct its units attribute."
        )
    return factor
