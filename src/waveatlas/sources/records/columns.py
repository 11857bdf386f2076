"""What the header of a column says, and which column holds the variable."""

import re
from collections.abc import Sequence

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.quantities import WAVE_HEIGHT, Quantity, find_quantity
from waveatlas.sources.units import parse_units, plain

BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


class NoSuchVariableError(WaveAtlasError):
    """The file does not hold the variable."""


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the units in headers such as `Hs (m)`, `Hs [cm]` or `hs_ft`."""
    notes = [note.strip() for note in BRACKETS.findall(header) if note.strip()]
    name = BRACKETS.sub(" ", header).strip()
    if stated := [note for note in notes if parse_units(note)]:
        return name, stated[-1]
    suffix = re.fullmatch(r"(.+?)(?:\s+(?:in|en))?[\s_,/.-]+([^\s_,]+?)\.?", name)
    if suffix and parse_units(suffix[2]) and not find_quantity(name):
        return suffix[1], suffix[2]
    unknown = [note for note in notes if not find_quantity(note)]
    return name, unknown[-1] if unknown else None


def quantity_of(header: str) -> Quantity | None:
    """The quantity that a column's header names, if it is a known one."""
    return find_quantity(split_header(header)[0])


def choose_variable(
    source: str, headers: Sequence[str], variable: str | None, standard_names: Sequence[str] = ()
) -> int:
    """Which of `headers` holds `variable`: a header itself, or any name of a quantity."""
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
    label = wanted.long_name if wanted else repr(variable)
    if not found:
        raise NoSuchVariableError(
            f"{source}: found no {label}. It holds {listing(headers)}. "
            "Name the one to read with --variable."
        )
    if len(found) > 1:
        rivals = [headers[at] for at in sorted(found)]
        remedy = "Choose one with --variable" if len(set(rivals)) > 1 else "Rename all but one"
        raise WaveAtlasError(f"{source}: {listing(rivals)} could each be {label}. {remedy}.")
    return found[0]
