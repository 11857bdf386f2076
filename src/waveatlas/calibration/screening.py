"""Finding what is wrong with a buoy's record before it can move the factor."""

import numpy as np

from waveatlas.calibration.interpolation import DAY, HOUR, Series
from waveatlas.errors import WaveAtlasError, warn

SPIKE = 1.5  # times both its neighbours and the model
# A ratio of means or a correlation is refused beyond the first limits, and doubted beyond the next.
REFUSED_RATIO, DOUBTED_RATIO = 1.5, 1.25
REFUSED_CORRELATION, DOUBTED_CORRELATION = 0.7, 0.85

_LONGEST_SHIFT = 48  # hours
_DOUBTED_SHIFT = 3  # waves can take an hour or two from a cell's centre to its buoy
_UNITS = {
    1000: "the buoy in millimetres",
    100: "the buoy in centimetres",
    10: "the buoy in decimetres",
    3.28: "the buoy in feet",
    1.8: "the buoy's highest single wave in place of the significant height, or knots",
    1 / 3.28: "the model in feet",
    1 / 100: "the model in centimetres",
}


def find_spikes(buoy: Series, model: Series) -> np.ndarray:
    """Which values stand far above both their neighbours and the model.

    Either witness alone would condemn real storms: a hurricane can pass between two reports,
    and a model can miss a squall.
    """
    index = np.arange(buoy.values.size)[:, None]
    beside = (index + np.array([-2, -1, 1, 2])).clip(0, index.size - 1)
    apart = abs(buoy.seconds[beside] - buoy.seconds[index])
    close = (apart > 0) & (apart <= max(6 * HOUR, 2 * buoy.step))
    # The median, so that two spikes together do not vouch for each other.
    neighbours = np.ma.median(np.ma.array(buoy.values[beside], mask=~close), axis=1).filled(0)
    modelled = np.interp(buoy.seconds, model.seconds, model.values)
    modelled *= np.median(buoy.values) / np.median(modelled)  # whatever the units
    # In a calm, ordinary noise is a large share of the value, and no maximum is at stake.
    expected = np.maximum(neighbours, modelled).clip(min=np.median(buoy.values))
    return buoy.values > SPIKE * expected


def check_agreement(name: str, buoy: Series, model: Series) -> None:
    """Refuse, or warn of, a buoy that does not seem to measure the sea that the model describes."""
    measured = buoy.mean_around(model.seconds, model.step)
    shared = np.isfinite(measured)
    _check_size(name, measured[shared].mean() / model.values[shared].mean())
    _check_timing(name, buoy, model)


def check_passes(model: np.ndarray, measured: np.ndarray) -> None:
    """Likewise for satellite passes, whose own units, clock and position are beyond doubt."""
    ratio, found = measured.mean() / model.mean(), correlation(measured, model)
    if 1 / DOUBTED_RATIO <= ratio <= DOUBTED_RATIO and found >= DOUBTED_CORRELATION:
        return
    message = (
        f"Altimeter: the passes' mean is {ratio:.3g} times the model's, and their correlation with "
        f"it is {found:.2f}. Check the model's position, `units` and `timezone`; if they are "
        "right, it describes another sea than the open water that satellites see."
    )
    if not 1 / REFUSED_RATIO <= ratio <= REFUSED_RATIO or found < REFUSED_CORRELATION:
        raise WaveAtlasError(message)
    warn(message)


def _check_size(name: str, ratio: float) -> None:
    if 1 / DOUBTED_RATIO <= ratio <= DOUBTED_RATIO:
        return
    found = f"Buoy {name!r}: its mean is {ratio:.3g} times the model's"
    if 1 / REFUSED_RATIO <= ratio <= REFUSED_RATIO:
        warn(f"{found}. It may be more or less sheltered than its cell, and unlike the region.")
        return
    guesses = [f" ({cause}?)" for size, cause in _UNITS.items() if 0.8 < ratio / size < 1.25]
    raise WaveAtlasError(
        f"{found}, which is likely an error of units{''.join(guesses)}. Check its `units` and "
        "`variable` (--buoy-units, --buoy-variable). If they are right, it lies in another sea "
        "than its cell: leave it out."
    )


def _check_timing(name: str, buoy: Series, model: Series) -> None:
    shifts = np.arange(-_LONGEST_SHIFT, _LONGEST_SHIFT + 1, 24 if model.step == DAY else 1)
    # One window for all shifts, wide enough to hold a report, so that all are judged alike.
    width = max(model.step, buoy.step)
    correlations = np.array(
        [
            correlation(buoy.mean_around(model.seconds + HOUR * h, width), model.values)
            for h in shifts
        ]
    )
    shift, best = shifts[correlations.argmax()], correlations.max()
    stated = correlations[shifts == 0].item()
    # A flat peak says nothing of the clock: the shift must explain a part of the disagreement.
    explains = best >= REFUSED_CORRELATION and 1 - best < 0.95 * (1 - stated)
    if explains and abs(shift) >= _DOUBTED_SHIFT:
        message = (
            f"Buoy {name!r}: its clock is likely wrong: its times run about {abs(shift)} hours "
            f"{'ahead of' if shift > 0 else 'behind'} the model's (correlation {stated:.2f}, or "
            f"{best:.2f} when shifted). If they are not in UTC, give its `timezone` "
            "(--buoy-timezone)."
        )
    elif stated < DOUBTED_CORRELATION:
        message = (
            f"Buoy {name!r}: its correlation with the model is poor, at {stated:.2f}. Check its "
            "position, `variable` and `date_order`; if they are right, the model does not "
            "describe this place, and the buoy is best left out."
        )
    else:
        return
    if stated < REFUSED_CORRELATION:
        raise WaveAtlasError(message)
    warn(message)


def correlation(these: np.ndarray, those: np.ndarray) -> float:
    """Over the values that both have; nil if there are too few, or either is constant."""
    shared = np.isfinite(these) & np.isfinite(those)
    if shared.sum() < 3 or min(np.ptp(these[shared]), np.ptp(those[shared])) <= 1e-6:
        return 0.0
    return float(np.corrcoef(these[shared], those[shared])[0, 1])
