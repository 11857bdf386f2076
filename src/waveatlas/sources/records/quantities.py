"""The quantities that a record may hold, the names they go by, and their units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from waveatlas.errors import WaveAtlasError

BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


class NoSuchVariableError(WaveAtlasError):
    """The file does not hold the variable."""


@dataclass(frozen=True)
class Quantity:
    name: str
    long_name: str
    units: str
    aliases: str  # separated by spaces, and spelled as `plain` leaves them
    limits: tuple[float, float] | None = None  # what nature allows; None if it depends on the site
    zero_is_missing: bool = False

    def is_called(self, name: str) -> bool:
        return plain(name) in (plain(self.name), plain(self.long_name), *self.aliases.split())


# The highest significant wave height on record is 19 m, and hindcasts reach the low twenties.
WAVE_HEIGHT = Quantity(
    "wave_height",
    "significant wave height",
    "m",
    "hs hm0 hmo hsig swh vhm0 wvht h13 sigwaveheight significantheight waveheightsignificant "
    "wavehs seasurfacewavesignificantheight significantheightofcombinedwindwavesandswell "
    "alturasignificante alturasignificativa alturadeola alturadeolasignificante "
    "alturadeolasignificativa alturasignificantedeola alturasignificativadeola "
    "alturasignificanteespectral alturasignifdeloleaje alturasignificantedeloleaje "
    "alturasignificativadeloleaje alturasignificativadaonda hauteursignificative "
    "signifikantewellenhohe",
    (0, 30),
    zero_is_missing=True,
)
WIND_SPEED = Quantity(
    "wind_speed",
    "wind speed",
    "m s-1",
    "wspd ws si10 wind velv viento velocidaddelviento velocidadviento",
    (0, 95),
)
QUANTITIES = (
    WAVE_HEIGHT,
    Quantity(
        "maximum_wave_height",
        "maximum wave height",
        "m",
        "hmax vzmx vcmx seasurfacewavemaximumheight alturamaxima alturamaximadeloleaje",
        (0, 50),
        zero_is_missing=True,
    ),
    Quantity(
        "peak_period",
        "peak wave period",
        "s",
        "tp dpd vtpk pp1d tpeak dominantperiod periododepico periodopico "
        "seasurfacewaveperiodatvariancespectraldensitymaximum",
        (0, 50),
        zero_is_missing=True,
    ),
    Quantity(
        "mean_period",
        "mean wave period",
        "s",
        "tm tm02 t02 tz apd mwp vtm02 averageperiod periodomedio seasurfacewavemeanperiod",
        (0, 50),
        zero_is_missing=True,
    ),
    Quantity(
        "wave_direction",
        "mean wave direction",
        "degree",
        "mwd vmdr dirm dmd direccionmedia seasurfacewavefromdirection",
        (-180, 360),
    ),
    WIND_SPEED,
    Quantity("eastward_wind", "eastward wind", "m s-1", "u10 10u uwnd wspe", (-95, 95)),
    Quantity("northward_wind", "northward wind", "m s-1", "v10 10v vwnd wspn", (-95, 95)),
    Quantity("wind_gust", "wind gust", "m s-1", "gst gust gspd windspeedofgust racha", (0, 120)),
    Quantity(
        "wind_direction",
        "wind direction",
        "degree",
        "wdir wd dirv direcciondelviento windfromdirection",
        (-180, 360),
    ),
    Quantity("sea_level", "sea level", "m", "slev tide waterlevel niveldelmar"),
    Quantity(
        "precipitation",
        "precipitation",
        "mm",
        "prec precip prcp rain rainfall lluvia precipitacion",
    ),
    Quantity("air_pressure", "air pressure", "hPa", "pres bar baro atms pressure presion"),
)

# spellings: (unit, factor)
_UNITS = {
    "m meter meters metre metres metro metros mts": ("m", 1.0),
    "dm": ("m", 0.1),
    "cm centimeter centimeters centimetre centimetres centimetros": ("m", 0.01),
    "mm millimeter millimeters millimetre millimetres milimetros": ("m", 0.001),
    "ft feet foot pies": ("m", 0.3048),
    "in inch inches": ("m", 0.0254),
    "s sec secs second seconds seg segundos": ("s", 1.0),
    "m/s ms-1 m/sec mps m/seg meters/second metres/second meterspersecond metrespersecond "
    "meter/second": ("m s-1", 1.0),
    "cm/s cms-1": ("m s-1", 0.01),
    "km/h kmh-1 kmh kph": ("m s-1", 1 / 3.6),
    "kn kt kts knot knots nudos": ("m s-1", 1852 / 3600),
    "mph": ("m s-1", 0.44704),
    "degree degrees deg degt degreetrue degreestrue grados ° o": ("degree", 1.0),
    "hpa hectopascal hectopascals mb mbar millibar millibars": ("hPa", 1.0),
    "pa pascal pascals nm-2 n/m2": ("hPa", 0.01),
    "kpa": ("hPa", 10.0),
    "degc °c oc degreesc degreec celsius": ("degC", 1.0),
}
_SPELLINGS = {spelling: unit for names, unit in _UNITS.items() for spelling in names.split()}


def _fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).replace("−", "-").casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", _fold(name))


def parse_units(text: str) -> tuple[str, float] | None:
    """The standard unit for a spelling, and the factor that converts to it."""
    return _SPELLINGS.get(re.sub(r"[\s_.*^()\[\]]", "", _fold(text)))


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


@lru_cache(maxsize=4096)
def find_quantity(name: str) -> Quantity | None:
    return next((quantity for quantity in QUANTITIES if quantity.is_called(name)), None)


def quantity_of(header: str) -> Quantity | None:
    """The quantity that a column's header names, if it is a known one."""
    return find_quantity(split_header(header)[0])


def choose_variable(
    source: str,
    headers: Sequence[str],
    variable: str | None,
    standard_names: Sequence[str] = (),
) -> int:
    """Which of `headers` holds `variable`: a header itself, or any name of a quantity."""
    wanted = WAVE_HEIGHT if variable is None else find_quantity(variable)
    searches = []
    if variable is not None:
        searches.append([header == variable for header in headers])
        searches.append([plain(header) == plain(variable) for header in headers])
        searches.append([plain(split_header(header)[0]) == plain(variable) for header in headers])
    if wanted:
        searches.append([quantity_of(header) is wanted for header in headers])
        searches.append([wanted.is_called(name) for name in standard_names])
    label = wanted.long_name if wanted else repr(variable)
    for search in searches:
        found = [index for index, matches in enumerate(search) if matches]
        if len(found) == 1:
            return found[0]
        if found:
            names = [headers[index] for index in found]
            remedy = "Choose one with --variable" if len(set(names)) > 1 else "Rename all but one"
            raise WaveAtlasError(f"{source}: {listing(names)} could each be {label}. {remedy}.")
    raise NoSuchVariableError(
        f"{source}: found no {label}. It holds {listing(headers)}. "
        "Name the one to read with --variable."
    )


def conversion(source: str, units: str | None, quantity: Quantity | None) -> tuple[str, float]:
    """The units that a record is given in, and the factor from the file's `units` to them."""
    if not units:
        # A sea level or a rainfall is plausible in any unit, so none is assumed.
        return (quantity.units if quantity and quantity.limits else ""), 1.0
    stated = parse_units(units)
    if quantity is None:
        # Millimetres and inches are left alone: they are more often rain than a height.
        return (
            stated if stated and stated not in (_SPELLINGS["mm"], _SPELLINGS["in"]) else (units, 1)
        )
    base, factor = _SPELLINGS[re.sub(r"\s", "", quantity.units.lower())]
    if stated and stated[0] == base:
        return quantity.units, stated[1] / factor
    if quantity.limits is None:
        return units, 1.0
    raise WaveAtlasError(
        f"{source}: {units!r} is not a known unit of {quantity.long_name}. "
        f"State the units with --units, such as --units '{quantity.units}'."
    )


def listing(names: Sequence[object], most: int = 40) -> str:
    shown = ", ".join(repr(str(name)[:60]) for name in names[:most]) or "nothing"
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
