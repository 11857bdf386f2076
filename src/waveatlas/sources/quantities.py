"""The quantities that grids and records hold: the names that they go by, units and limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from waveatlas.sources.units import parse_units, plain


@dataclass(frozen=True)
class Quantity:
    """A physical quantity. Its names are separated by spaces, the preferred first."""

    name: str
    long_name: str
    units: str
    aliases: str = ""  # with CF's standard names
    limits: tuple[float, float] | None = None  # what nature allows; None if it depends on the site
    zero_is_missing: bool = False  # failed sensors write it, and so do models on dry cells
    substitutes: str = ""  # close relatives, taken only from a file that has none of the aliases

    @cached_property
    def _names(self) -> tuple[list[str], list[str]]:
        aliases = [self.name, *self.aliases.split(), self.long_name]
        return list(map(plain, aliases)), list(map(plain, self.substitutes.split()))

    def is_called(self, name: str) -> bool:
        return any(plain(name) in names for names in self._names)

    def find(
        self, names: Sequence[str], standard_names: Sequence[str] = (), asked_as: str = ""
    ) -> list[int]:
        """Which of a file's variables have the best claim to be this quantity."""
        aliases, substitutes = self._names
        for known in [substitutes] if plain(asked_as) in substitutes else [aliases, substitutes]:
            # Names outrank standard names, which some files give to swell and wind sea as well.
            for given in (names, standard_names):
                plains = list(map(plain, given))
                if found := [at for at, name in enumerate(plains) if name in known]:
                    return sorted(found, key=lambda at: known.index(plains[at]))
        return []

    def factor(self, units: str) -> float | None:
        """What converts `units` to this quantity's, or None if they measure something else."""
        given, own = (parse_units(text) or (text, 1.0) for text in (units, self.units))
        return given[1] / own[1] if given[0] == own[0] else None


# The highest significant wave height on record is 19 m, and hindcasts reach the low twenties.
WAVE_HEIGHT = Quantity(
    "wave_height", "significant wave height", "m",
    "swh vhm0 hs hm0 hmo hsig hsign htsgw htsgwsfc htsgw_surface wvht thgt sig_wav_ht "
    "vcar wave_ht sig_wave_ht sig_height hsignificant "
    "sig_wave_height significant_height wave_height_significant wave_hs "
    "sea_surface_wave_significant_height significant_height_of_wind_and_swell_waves "
    "significant_height_of_combined_wind_waves_and_swell altura_significante altura_significativa "
    "altura_de_ola altura_de_ola_significante altura_de_ola_significativa "
    "altura_significante_de_ola altura_significativa_de_ola altura_significante_espectral "
    "altura_signif_del_oleaje altura_significante_del_oleaje altura_significativa_del_oleaje "
    "altura_significativa_da_onda hauteur_significative signifikante_wellenhohe",
    (0, 30), zero_is_missing=True, substitutes="vavh h13 vwh",
)  # fmt: skip
MAXIMUM_WAVE_HEIGHT = Quantity(
    "maximum_wave_height", "maximum wave height", "m",
    "hmax vzmx vcmx sea_surface_wave_maximum_height altura_maxima altura_maxima_del_oleaje",
    (0, 50), zero_is_missing=True,
)  # fmt: skip
PEAK_PERIOD = Quantity(
    "peak_period", "peak wave period", "s",
    "pp1d vtpk tp tps perpw dpd tpeak dominant_period periodo_de_pico periodo_pico "
    "sea_surface_wave_period_at_variance_spectral_density_maximum",
    (0, 50), zero_is_missing=True,
)  # fmt: skip
# Reanalyses give the energy period. Most buoys give only the zero-crossing one, which is shorter.
MEAN_PERIOD = Quantity(
    "mean_period", "mean wave period", "s",
    "mwp vtm10 t0m1 tm10 tm average_period periodo_medio sea_surface_wave_mean_period "
    "sea_surface_wave_mean_period_from_variance_spectral_density_inverse_frequency_moment",
    (0, 50), zero_is_missing=True, substitutes="vtm02 tm02 t02 tz apd",
)  # fmt: skip
WIND_SPEED = Quantity(
    "wind_speed", "wind speed", "m s-1",
    "si10 ws10 wspd sfcwind ws wind velv viento velocidad_del_viento velocidad_viento", (0, 95),
)  # fmt: skip
EASTWARD_WIND = Quantity(
    "eastward_wind", "eastward wind", "m s-1",
    "u10 10u uwnd uas wspe 10m_u_component_of_wind", (-95, 95),
)  # fmt: skip
NORTHWARD_WIND = Quantity(
    "northward_wind", "northward wind", "m s-1",
    "v10 10v vwnd vas wspn 10m_v_component_of_wind", (-95, 95),
)  # fmt: skip
WAVE_DIRECTION = Quantity(
    "wave_direction", "mean wave direction", "degree",
    "mwd vmdr dirm dmd mdir wave_dir mean_direction direccion_media "
    "sea_surface_wave_from_direction sea_surface_wave_mean_from_direction", (-180, 360),
    substitutes="sea_surface_wave_to_direction",
)  # fmt: skip
WIND_DIRECTION = Quantity(
    "wind_direction", "wind direction", "degree",
    "wdir wd dirv direccion_del_viento wind_from_direction", (-180, 360),
    substitutes="wind_to_direction",
)  # fmt: skip
SEA_STATE = (WAVE_HEIGHT, PEAK_PERIOD, MEAN_PERIOD, WIND_SPEED)
DIRECTIONS = (WAVE_DIRECTION, WIND_DIRECTION)
QUANTITIES = (
    *SEA_STATE,
    EASTWARD_WIND,
    NORTHWARD_WIND,
    MAXIMUM_WAVE_HEIGHT,
    *DIRECTIONS,
    Quantity("wind_gust", "wind gust", "m s-1", "gst gust gspd wind_speed_of_gust racha", (0, 120)),
    Quantity("sea_level", "sea level", "m", "slev tide water_level nivel_del_mar"),
    Quantity(
        "precipitation", "precipitation", "mm",
        "prec precip prcp rain rainfall lluvia precipitacion",
    ),
    Quantity("air_pressure", "air pressure", "hPa", "pres bar baro atms pressure presion"),
)  # fmt: skip
# Sought only where pressure is asked for: to a tide gauge, MSL is the mean sea level.
PRESSURE = Quantity(
    "pressure", "sea level pressure", "hPa",
    "msl slp psl mslp prmsl pmsl mean_sea_level_pressure air_pressure_at_mean_sea_level "
    "air_pressure_at_sea_level",
)  # fmt: skip
# Read as the peak period of a file that has none.
PEAK_FREQUENCY = Quantity("peak_frequency", "peak wave frequency", "Hz", "fp fpeak")


def as_periods(hertz: np.ndarray) -> np.ndarray:
    """The inverse of frequencies. Codes for no data stay impossible, as their inverse may not."""
    is_measured = (hertz > 1e-9) & (hertz < 9)
    return np.divide(1, hertz, out=np.where(hertz == 0, 0, np.inf), where=is_measured)


def is_frequency(name: str, units: str | None) -> bool:
    """Whether what was given as a period is its inverse."""
    return bool(PEAK_FREQUENCY.factor(units)) if units else PEAK_FREQUENCY.is_called(name)


@lru_cache(maxsize=4096)
def find_quantity(name: str) -> Quantity | None:
    return next((quantity for quantity in QUANTITIES if quantity.is_called(name)), None)
