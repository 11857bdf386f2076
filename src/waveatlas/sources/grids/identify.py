"""What a variable that the user named holds, and so which rules apply to its values."""

import re
from dataclasses import replace
from pathlib import Path

import xarray as xr

from waveatlas.errors import warn
from waveatlas.sources.quantities import DIRECTIONS, SEA_STATE, Quantity, find_quantity
from waveatlas.sources.units import parse_units

_OF_WAVES = re.compile(r"wave|swell|wind.?sea|crest|^(p?hs|hm0|vhm0|swh|shts|shww)", re.IGNORECASE)
_OF_SEA_LEVEL = re.compile(r"surge|\btid(e|al)|(sea|water).?level|sea.?surface", re.IGNORECASE)
_OF_RAIN = re.compile(r"precip|(?<![a-z])rain", re.IGNORECASE)
_SEA_LIMITS = (-98, 98)  # metres; beyond them lie the usual codes for no value


def is_of_the_sea(quantity: str) -> bool:
    """Whether what is so described can have no value on land."""
    return bool(_OF_WAVES.search(quantity) or _OF_SEA_LEVEL.search(quantity))


def identify(variable: xr.DataArray, path: Path) -> Quantity:
    """Known units are converted, except that a length not of the sea keeps its own."""
    name = str(variable.name)
    long_name, standard_name, units = (
        str(variable.attrs.get(key, "")).strip() for key in ("long_name", "standard_name", "units")
    )
    known = find_quantity(name) or find_quantity(long_name)
    words = f"{name} {long_name} {standard_name} {known.long_name if known else ''}"
    is_rain = bool(_OF_RAIN.search(words))  # ERA5's `tp` is the total precipitation, not a period
    for quantity in () if is_rain else (*SEA_STATE, *DIRECTIONS):
        if quantity.find([name], [standard_name]):
            return quantity
    standard_units, factor = parse_units(units or "m") or (units, 1.0)
    other = Quantity(name, long_name or name, standard_units)
    if standard_units != "m":
        return other
    wave_height = replace(other, limits=_SEA_LIMITS, zero_is_missing=True)
    if not is_rain and _OF_WAVES.search(words):
        return wave_height
    if not is_rain and _OF_SEA_LEVEL.search(words):
        return replace(other, limits=_SEA_LIMITS)
    as_stated = replace(other, units=units or "1")
    if is_rain or factor < 0.01 or units.startswith("in"):  # waves are not in mm or inches
        return as_stated
    if long_name not in ("", name) or standard_name or known:
        warn(
            f"{path}: {name} is not taken as a wave height, so its zeros count as data. If it is "
            "one, put the word 'wave' in its long_name."
        )
        return as_stated
    warn(
        f"{path}: {name} does not say what it is, so it is taken as a wave height, which is "
        "missing within 2 mm of zero. If it is something else, give it a long_name."
    )
    return wave_height
