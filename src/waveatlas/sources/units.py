"""Names and units, however they are spelled."""

import math
import re
import unicodedata
from functools import lru_cache

# spellings: (unit, factor)
_UNITS = {
    "m meter meters metre metres metro metros mts": ("m", 1.0),
    "dm decimeter decimeters decimetre decimetres": ("m", 0.1),
    "cm centimeter centimeters centimetre centimetres centimetros": ("m", 0.01),
    "mm millimeter millimeters millimetre millimetres milimetros": ("m", 0.001),
    "ft feet foot pies pieds": ("m", 0.3048),
    "in inch inches": ("m", 0.0254),
    "s sec secs second seconds seg segundos": ("s", 1.0),
    "m/s ms-1 m/sec mps m/seg meters/second metres/second meterspersecond metrespersecond "
    "meter/second": ("m s-1", 1.0),
    "cm/s cms-1": ("m s-1", 0.01),
    "km/h kmh-1 kmh kph": ("m s-1", 1 / 3.6),
    "kn kt kts knot knots nudos": ("m s-1", 1852 / 3600),
    "mph": ("m s-1", 0.44704),
    "hz hertz 1/s s-1": ("Hz", 1.0),
    "degree degrees deg grados ° o": ("degree", 1.0),
    "rad radian radians": ("degree", 180 / math.pi),
    "hpa hectopascal hectopascals mb mbar millibar millibars": ("hPa", 1.0),
    "pa pascal pascals nm-2 n/m2": ("hPa", 0.01),
    "kpa": ("hPa", 10.0),
    "degc °c oc degreesc degreec celsius": ("degC", 1.0),
}
_SPELLINGS = {spelling: unit for names, unit in _UNITS.items() for spelling in names.split()}
_BEARING = re.compile(r"(?:deg(?:rees?)?|°)(?:clockwise|cw|from|true|north|[nt]){1,4}")  # °N


def _fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).replace("−", "-").casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", _fold(name))


def vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


def words_of(text: str) -> list[str]:
    """The `plain` words of a phrase or of a name such as `WaveHeight_ft`."""
    return re.findall(r"[^\W_]+", _fold(split_humps(text)))


def split_humps(name: str) -> str:
    """`WaveHeight` as `Wave Height`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)


def parse_units(text: str) -> tuple[str, float] | None:
    """The standard unit for a spelling, and the factor that converts to it."""
    spelling = re.sub(r"[\s_.*^()\[\]]", "", _fold(text.replace("º", "°")))
    return _SPELLINGS.get("degree" if _BEARING.fullmatch(spelling) else spelling)
