"""What the evidence for a calibration says against it, or made of it."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from waveatlas.calibration.pass_factor import SYSTEMATIC_ERROR
from waveatlas.calibration.spread import SHELTERED
from waveatlas.calibration.statistics import SIGNIFICANCE

_WILD_MONTH = 1.75  # times the buoy's factor


def doubts(calibration: xr.Dataset) -> Iterator[str]:
    attrs = calibration.calibration_factor.attrs
    if attrs.get("basis") == "upper maxima":
        exponent, p_value = float(calibration.height_exponent), float(calibration.height_p_value)
        trend, side = ("grows", "low") if exponent > 1 else ("falls", "high")
        yield (
            f"One factor does not suit all heights: the buoys' excess over the model {trend} with "
            f"height (exponent {exponent:.2f}, p = {p_value:.2g}). The factor is therefore that "
            f"of the upper maxima. Levels of long return periods may still be too {side}, and "
            "their intervals are widened for it."
        )
    if "raised_from" in attrs:
        used = float(calibration.calibration_factor.mean())
        yield (
            f"A factor of {attrs['raised_from']:.3f} would lower the levels by more than the "
            f"highest storms support, so {used:.3f} is used."
        )
    yield from _of_spread(calibration.spread)
    if "buoy" in calibration.dims:
        yield from _of_buoys(calibration)


def _of_spread(spread: xr.DataArray) -> Iterator[str]:
    if not (reason := spread.attrs.get("reason")):
        return
    # A spread of nil says that the buoy is at the very place, whatever that place is like.
    if spread.attrs["assumed"] == "sheltered":
        yield (
            f"The factor may change quickly from place to place here: {reason}. So a spread of "
            f"{SHELTERED:.0%} is assumed, as in shallow or sheltered water. If you know better, "
            "give the spread: 0 for a buoy at the very site."
        )
    elif 0 < spread < SHELTERED:
        yield (
            f"The spread of {float(spread):.0%} may be too small: {reason}. In shallow or "
            f"sheltered water it is about {SHELTERED:.0%}."
        )


def _of_buoys(calibration: xr.Dataset) -> Iterator[str]:
    names = calibration.buoy.values.tolist()
    for index, name in enumerate(names):
        buoy = calibration.isel(buoy=index)
        ratio = buoy.buoy_maximum / buoy.model_maximum
        if ratio.max() > _WILD_MONTH * buoy.buoy_factor:
            month = ratio.idxmax().values.astype("datetime64[M]")
            yield (
                f"Buoy {name!r}: its maximum of {month} is {ratio.max():.1f} times the model's, "
                "and was kept as it is no lone spike. If the sensor failed, remove those values."
            )
        if buoy.buoy_height_p_value * len(names) < SIGNIFICANCE <= buoy.height_p_value:
            yield (
                f"Buoy {name!r}: one factor does not suit its heights (exponent "
                f"{buoy.buoy_height_exponent:.2f}), though it suits the buoys together. For a "
                "site near it, calibrate against it alone."
            )
        if "altimeter_factor" in buoy:
            apart = float(buoy.buoy_factor / buoy.predicted_factor)
            allowed = np.hypot(SYSTEMATIC_ERROR, buoy.buoy_factor_standard_error / buoy.buoy_factor)
            if abs(np.log(apart)) > 2 * np.hypot(allowed, buoy.spread):
                yield (
                    f"Buoy {name!r}: its factor is {buoy.buoy_factor:.2f}, but the rest of the "
                    f"evidence, with the satellites, gives {buoy.predicted_factor:.2f} there. It "
                    "may see another sea than they do."
                )
