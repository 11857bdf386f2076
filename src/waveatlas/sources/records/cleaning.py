"""Dropping what cannot be a measurement. Nothing is dropped merely for being extreme."""

from collections import Counter
from dataclasses import replace

import numpy as np

from waveatlas.errors import WaveAtlasError
from waveatlas.sampling.repeats import find_repeats
from waveatlas.sources.directions import Convention, codes_among, look_like_radians
from waveatlas.sources.quantities import DIRECTIONS, WAVE_HEIGHT, as_periods, is_frequency
from waveatlas.sources.records.columns import split_header
from waveatlas.sources.records.flags import FlagChoice
from waveatlas.sources.records.numbers import is_all_nines, undeclared_codes
from waveatlas.sources.records.parts import FilePart, ReadingOptions
from waveatlas.sources.units import parse_units

_MOST_IMPOSSIBLE = 0.02  # a larger share of impossible values means wrong units
_STORMIEST_MEDIAN = 7.0  # m; the Southern Ocean's median significant wave height is about 5 m
_FEW = 50  # directions, which by chance may all lie just east of north


def clean_parts(
    parts: list[FilePart], options: ReadingOptions, dropped: Counter[str]
) -> list[FilePart]:
    """The valid values of each part, converted. What is left out is counted in `dropped`."""
    _refuse_partial_statements(parts)
    parts = [_valid_values(_unflagged(part, options.keep_flags), dropped) for part in parts]
    if parts[0].quantity not in DIRECTIONS:
        return parts
    # Codes are sought in the whole record, since one may fill a file.
    codes = codes_among(np.concatenate([part.values for part in parts]))
    for code in codes:
        count = sum(int((part.values == code).sum()) for part in parts)
        dropped.update(impossible=count)
        parts[0].notices.append(
            f"{parts[0].source}: {code:g} in {parts[0].column!r} ({count:,} values) stands apart "
            "from the other directions, and is taken for no data."
        )
    return [_coming_from(part.where(~np.isin(part.values, codes))) for part in parts]


def _unflagged(part: FilePart, choice: FlagChoice | None) -> FilePart:
    if not (choice and part.flags):
        return part
    rejected = np.any([choice.rejects(flags) for flags in part.flags], axis=0)
    columns = " and ".join(repr(flags.column) for flags in part.flags)
    part.conversions.append(f"kept the values flagged {' or '.join(choice.labels)} in {columns}")
    count = int((rejected & ~np.isnan(part.values)).sum())
    return replace(part.where(~rejected), flags=[], flagged=part.flagged + count)


def _refuse_partial_statements(parts: list[FilePart]) -> None:
    """What one file or sheet states may be meant for those that state nothing."""
    silent = next((part for part in parts if not part.units), None)
    unturned = next(
        (part for part in parts if part.convention and part.convention.is_assumed), None
    )
    for part in parts:
        # Centimetres or radians that were taken for metres or degrees would show in the values.
        factor = part.quantity.factor(part.units) if part.quantity and part.units else None
        if silent and factor and factor != 1 and 0.05 < factor < 20:
            raise WaveAtlasError(
                f"{part.source}: gives {part.column!r} in {part.units} ({part.units_origin}), but "
                f"{silent.source} states no units. If all are alike, give --units; otherwise "
                "state the units in each header."
            )
        if unturned and part.convention and not part.convention.is_usual:
            raise WaveAtlasError(
                f"{part.source}: its directions are {part.convention}, but {unturned.source} does "
                "not say so. If all are alike, give --direction-convention; otherwise state the "
                "convention in each."
            )


def _valid_values(part: FilePart, dropped: Counter[str]) -> FilePart:
    part = _as_period(part.where(~np.isnan(part.values) & ~np.isnat(part.time)))
    units, factor = _conversion(part)
    if factor != 1:
        part.conversions.append(
            f"converted {part.column!r} from {part.units} to {units} ({part.units_origin})"
        )
    written = part.values
    # Rounded, so that 170 cm is the very number that 1.70 m is.
    values = written if factor == 1 else np.round(written * factor, 10)

    has_limits = bool(part.quantity and part.quantity.limits)
    codes = np.isinf(written) | np.isin(written, [] if has_limits else undeclared_codes(written))
    zeros = (values == 0) & bool(part.quantity and part.quantity.zero_is_missing)
    beyond = np.zeros(len(values), dtype=bool)
    if part.quantity and part.quantity.limits:
        low, high = part.quantity.limits
        beyond = (values < low) | (values > high)
        nines = [value for value in np.unique(written[beyond]) if is_all_nines(value)]
        measured = ~codes & ~zeros & ~np.isin(written, nines) & (values >= low)
        _check_units(part, values[measured], high, units)
    dropped.update(zeros=int(zeros.sum()), impossible=int((codes | beyond).sum()))
    dropped.update(flagged=part.flagged)
    keep = ~(codes | zeros | beyond)
    if part.quantity is None and units in ("", "m"):
        _notice_unchecked_waves(part, values[keep])
    if part.quantity in DIRECTIONS and factor == 1:
        _refuse_radians(part, values[keep])
    time = part.time.astype("datetime64[ms]")
    return replace(part, time=time, values=values, units=units).where(keep)


def _as_period(part: FilePart) -> FilePart:
    """The inverse of a frequency that was asked for as a period."""
    is_period = part.quantity and part.quantity.units == "s"
    if not (is_period and is_frequency(split_header(part.column)[0], part.units)):
        return part
    part.conversions.append(f"took the period as 1/{part.column!r}, a frequency in Hz")
    return replace(part, values=as_periods(part.values), units="s")


def _refuse_radians(part: FilePart, degrees: np.ndarray) -> None:
    is_settled = part.units_origin.startswith("--") or (part.units and degrees.size < _FEW)
    if not is_settled and look_like_radians(degrees):
        raise WaveAtlasError(
            f"{part.source}: the directions in {part.column!r} do not pass 2π, so they may be "
            "radians. Say which with --direction-units radians or degrees."
        )


def _coming_from(part: FilePart) -> FilePart:
    if part.convention is None or part.convention.is_usual:
        return part
    part.conversions.append(
        f"converted {part.column!r}, stated as {part.convention}, to {Convention()}"
    )
    return replace(part, values=part.convention.convert(part.values))


def _conversion(part: FilePart) -> tuple[str, float]:
    """The units that a record is given in, and the factor from the file's units to them."""
    units, quantity = part.units, part.quantity
    if not units:
        # A sea level or a rainfall is plausible in any unit, so none is assumed.
        return (quantity.units if quantity and quantity.limits else ""), 1.0
    if quantity is None:
        # Millimetres and inches are left alone: they are more often rain than a height.
        stated = parse_units(units)
        return stated if stated and stated not in map(parse_units, ("mm", "in")) else (units, 1.0)
    if factor := quantity.factor(units):
        return quantity.units, factor
    if quantity.limits is None:
        return units, 1.0
    option = "--direction-units" if quantity in DIRECTIONS else "--units"
    raise WaveAtlasError(
        f"{part.source}: {units!r} is not a known unit of {quantity.long_name} "
        f"({part.units_origin}). State them with {option}, such as {option} '{quantity.units}'."
    )


def _notice_unchecked_waves(part: FilePart, values: np.ndarray) -> None:
    """An unknown column has no limits, but one that is like a sea with spikes in it may be one."""
    high = WAVE_HEIGHT.limits[1] if WAVE_HEIGHT.limits else np.inf
    if values.size and 0 < np.median(values) < _STORMIEST_MEDIAN and values.max() > high:
        part.notices.append(
            f"{part.source}: {part.column!r} is no known quantity, so its {values.max():g} is "
            f"kept. If it is the wave height, give --variable 'wave_height={part.column}'."
        )


def _check_units(part: FilePart, values: np.ndarray, high: float, units: str) -> None:
    if not values.size or part.quantity is None:
        return
    beyond = values[values > high]
    # One repeated number is a code for no data; many different ones are measurements.
    too_many = len(np.unique(beyond)) > 2 and beyond.size > _MOST_IMPOSSIBLE * values.size
    too_high = beyond.size == values.size > 1
    if part.quantity.name == "wave_height" and not part.units and values.size > 1000:
        too_high |= (
            np.median(values[values <= high] if not too_high else values) > _STORMIEST_MEDIAN
        )
    if too_many or too_high:
        option = (
            "--direction-units" if part.quantity in DIRECTIONS else "--units (such as cm or ft)"
        )
        raise WaveAtlasError(
            f"{part.source}: {part.column!r} has a median of {np.median(values):.4g} and reaches "
            f"{values.max():.4g}, too much for {part.quantity.long_name} in {units}. "
            f"State its units with {option}, or codes for no data with --missing."
        )


def without_repeats(
    source: str, time: np.ndarray, values: np.ndarray, dropped: Counter[str], *, of_waves: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Sort by time, and keep the largest of the values that share one."""
    repeats = find_repeats(time, values, of_waves=of_waves)
    if repeats.is_mixture:
        when = time[repeats.clashes[0]].astype("datetime64[m]")
        raise WaveAtlasError(
            f"{source}: {len(repeats.clashes):,} rows repeat a time with another value, the first "
            f"at {when}. Either several stations are mixed, so give one at a time, or part of the "
            "time was not recognised, so name its columns with --time-column."
        )
    dropped.update(repeats=len(time) - len(repeats.kept), conflicts=repeats.differing)
    return time[repeats.kept], values[repeats.kept]
