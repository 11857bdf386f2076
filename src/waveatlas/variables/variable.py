"""What can be said of a result variable."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

DATA = "data"  # stands for the units of the fitted data


@dataclass(frozen=True)
class Variable:
    # In the result files
    long_name: str  # may have {blanks}, which `attributes` fills in
    units: str = "1"  # empty for labels and dates
    dims: tuple[str, ...] = ()  # before the locations'
    dtype: type = np.float32
    flags: tuple[str, ...] = ()  # the meanings of 0, 1, ...

    # In figures and on the page
    label: str = ""
    decimals: int | None = None  # the page holds only the variables that have them
    colours: str = "YlOrBr"  # one of matplotlib's colour maps
    signed: bool = False  # written with its sign, and coloured about zero
    percent: bool = False  # a fraction that is shown in per cent
    layer: bool = False  # offered on the page's map
    diagnostic: bool = False  # listed on the page for the chosen place

    def attributes(self, data_units: str = "m", **words: str) -> dict[str, Any]:
        """Its NetCDF attributes."""
        attrs: dict[str, Any] = {"long_name": self.long_name.format(**words)}
        if self.flags:
            attrs["flag_values"] = np.arange(len(self.flags), dtype=np.int8)
            attrs["flag_meanings"] = " ".join(self.flags)
        elif self.units:
            attrs["units"] = data_units if self.units == DATA else self.units
        return attrs

    def companion(self, long_name: str) -> "Variable":
        """A bound or standard error: stored and written like the estimate, but not shown alone."""
        return replace(
            self, long_name=long_name, label="", signed=False, layer=False, diagnostic=False
        )
