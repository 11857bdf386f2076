"""What the header of a column says, and which column holds the variable."""

import re
from collections.abc import Sequence
from dataclasses import replace

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.quantities import (
    MAXIMUM_WAVE_HEIGHT,
    PEAK_FREQUENCY,
    PEAK_PERIOD,
    WAVE_DIRECTION,
    WAVE_HEIGHT,
    Quantity,
    find_quantity,
)
from waveatlas.sources.units import parse_units, plain, vocabulary, words_of

BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LONGEST_HEADER = 200
# Words beside a name of wave height that make it a part of the sea, or something else altogether.
_PARTITIONS = vocabulary(
    "swell sea wind windsea sw sw1 sw2 ww wsea partition part primary secondary ig infragravity "
    "fondo viento min minimum mean avg average"
)
_NOT_A_HEIGHT = vocabulary(
    "qc qf qa flag flags quality status dm source unit units err error bias std sd stdev rms rmse "
    "var variance spread uncertainty anomaly anom diff difference change ratio trend count n num "
    "dir direction period time date log squared percent pct rank threshold"
)
# Beside a wave height, a name made of these words is the direction of the waves.
_DIRECTION = vocabulary("dir direction direccion dirm mdir mwd vmdr wavedir")
_PEAK_DIRECTION = vocabulary("dp dirp pdir pkdir dpeak peakdir vped")
_OF_THE_PEAK = vocabulary("peak pico tp")
_OF_WAVES = vocabulary("wave waves oleaje mwd vmdr wavedir") | _OF_THE_PEAK | _PEAK_DIRECTION
_HARMLESS = vocabulary("mean media de del from to towards toward going coming true")
_OF_A_FLOW = vocabulary("wind current speed spd viento corriente velocidad")


class NoSuchVariableError(WaveAtlasError):
    """The file does not hold the variable."""


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the units in headers such as `Hs (m)`, `Hs [cm]`, `hs_ft` or `HsFeet_1`."""
    if len(header) > _LONGEST_HEADER:
        return header, None
    notes = [note.strip() for note in BRACKETS.findall(header) if note.strip()]
    notes = [re.sub(r"^(?:in|en) +", "", note) for note in notes]
    name = BRACKETS.sub(" ", header).strip()
    if stated := [note for note in notes if parse_units(note)]:
        return name, stated[-1]
    if not find_quantity(name):
        suffix = re.fullmatch(r"(.+?)(?:[\s_]+(?:in|en))?[\s_,/.-]+([^\s_,]+?)\.?", name)
        if suffix and parse_units(suffix[2]):
            return suffix[1], suffix[2]
        if (words := _beside_wave_height(name)) is not None:
            # A number that is not an index scales the values or qualifies the unit: Hs_x100.
            odd = [word for word in words if re.fullmatch(r"x?10+|tenths|scaled", word)]
            lengths = [word for word in words if word != "in" and WAVE_HEIGHT.factor(word)]
            if odd or lengths:
                return name, " ".join(lengths + odd)
    unknown = [note for note in notes if not find_quantity(note)]
    return name, unknown[-1] if unknown else None


def quantity_of(header: str) -> Quantity | None:
    """The quantity that a column's header names, if it is a known one."""
    name = split_header(header)[0]
    if known := find_quantity(name):
        return known
    words = _beside_wave_height(name)
    if words is None or _NOT_A_HEIGHT.intersection(words):
        return None
    if "max" in words or "maximum" in words:
        return replace(MAXIMUM_WAVE_HEIGHT, name=name, long_name=name)
    if _PARTITIONS.intersection(words) - ({"sea"} if "total" in words else set()):
        return replace(WAVE_HEIGHT, name=name, long_name=name)
    return WAVE_HEIGHT


def may_be_known(header: str) -> bool:
    """Whether a column could be chosen as some quantity, depending on the others."""
    name = split_header(header)[0]
    is_direction = bool((_DIRECTION | _PEAK_DIRECTION).intersection(words_of(name)))
    return is_direction or PEAK_FREQUENCY.is_called(name) or quantity_of(header) is not None


def _beside_wave_height(name: str) -> list[str] | None:
    """The other words of a name that has one of wave height's in it, as `Hs_Buoy` has."""
    words = words_of(name) if len(name) <= _LONGEST_HEADER else []
    for length in range(min(len(words), 8), 0, -1):
        for start in range(len(words) - length + 1):
            part = "".join(words[start : start + length])
            if WAVE_HEIGHT.is_called(part) or part == "swellheight":
                swell = ["swell"] if part == "swellheight" else []
                return words[:start] + swell + words[start + length :]
    return None


def choose_variable(
    source: str, headers: Sequence[str], variable: str | None, standard_names: Sequence[str] = ()
) -> tuple[int, Quantity | None]:
    """Which of `headers` holds `variable`, and what it measures.

    `variable` is a header, any name of a quantity, or both, as in `wave_height=H`.
    """
    label, equals, header = (variable or "").partition("=")
    if equals and variable not in headers and (declared := find_quantity(label)):
        return _find_column(source, headers, header.strip(), standard_names), declared
    column = _find_column(source, headers, variable, standard_names)
    by_standard_name = find_quantity(standard_names[column]) if standard_names else None
    quantity = find_quantity(headers[column]) or by_standard_name or quantity_of(headers[column])
    if quantity is None and variable and PEAK_PERIOD.is_called(variable):
        quantity = PEAK_PERIOD  # to be had from its frequency
    if quantity is None and any(column in found for found in _wave_directions(headers)):
        quantity = WAVE_DIRECTION
    return column, quantity


def _wave_directions(headers: Sequence[str]) -> tuple[list[int], list[int]]:
    """The mean and the peak directions that only their company shows to be those of waves."""
    quantities = list(map(quantity_of, headers))
    mean: list[int] = []
    peak: list[int] = []
    if WAVE_HEIGHT not in quantities:
        return mean, peak
    names = [set(words_of(split_header(header)[0])) for header in headers]
    has_flow = any(words & _OF_A_FLOW for words in names) or any(
        quantity and quantity.units == "m s-1" for quantity in quantities
    )
    for at, words in enumerate(names):
        is_direction = words & (_DIRECTION | _PEAK_DIRECTION)
        is_plain = words <= _DIRECTION | _OF_WAVES | _HARMLESS
        if is_direction and is_plain and (words & _OF_WAVES or not has_flow):
            (peak if words & (_PEAK_DIRECTION | _OF_THE_PEAK) else mean).append(at)
    return mean, peak


def _find_column(
    source: str, headers: Sequence[str], variable: str | None, standard_names: Sequence[str]
) -> int:
    wanted = WAVE_HEIGHT if variable is None else find_quantity(variable)
    names = [split_header(header)[0] for header in headers]
    found = []
    if variable is not None:
        found = (
            [at for at, header in enumerate(headers) if header == variable]
            or [at for at, header in enumerate(headers) if plain(header) == plain(variable)]
            or [at for at, name in enumerate(names) if plain(name) == plain(variable)]
        )
    if wanted and not found:
        found = wanted.find(names, standard_names, asked_as=variable or "")
    if wanted is WAVE_HEIGHT and not found:
        found = [at for at, header in enumerate(headers) if quantity_of(header) is WAVE_HEIGHT]
    if wanted is WAVE_DIRECTION and not found:
        mean, peak = _wave_directions(headers)
        found = mean or peak
    if wanted is PEAK_PERIOD and not found:
        found = PEAK_FREQUENCY.find(names)
    label = wanted.long_name if wanted else repr(variable)
    if not found:
        raise NoSuchVariableError(
            f"{source}: found no {label}. It holds {listing(headers)}. "
            "Name the one to read with --variable."
        )
    if len(found) > 1:
        rivals = [headers[at] for at in sorted(found)]
        raise WaveAtlasError(
            f"{source}: {listing(rivals)} could each be {label}. Choose one with --variable."
        )
    return found[0]
