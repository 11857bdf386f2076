"""The quantities that grids hold: their names in each provider's files, and their units."""

from dataclasses import dataclass

import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.records.quantities import parse_units

# Zero is not a possible sea: models write it on dry cells and under ice. Once packed into
# integers, it comes back only to within half a step.
CALM = 2e-3


@dataclass(frozen=True)
class Quantity:
    """A physical quantity. Values outside the open interval `possible` are missing data."""

    name: str
    long_name: str
    units: str
    possible: tuple[float, float] = (-1e30, 1e30)
    standard_names: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    zero_is_missing: bool = False  # for a quantity that may be of either sign

    def factor(self, units: str) -> float | None:
        """What converts `units` to this quantity's, or None if they measure something else."""
        standard, factor = parse_units(units) or (units, 1.0)
        return factor if standard == self.units else None


WAVE_HEIGHT = Quantity(
    "wave_height", "significant wave height", "m", (CALM, 40),
    (
        "sea_surface_wave_significant_height",
        "significant_height_of_wind_and_swell_waves",
        "significant_height_of_combined_wind_waves_and_swell",
    ),
    (
        "swh", "vhm0", "hs", "hm0", "hsig", "hsign", "htsgw", "htsgwsfc", "htsgw_surface",
        "wvht", "vavh", "thgt", "significant_wave_height", "sig_wav_ht",
    ),
)  # fmt: skip
PEAK_PERIOD = Quantity(
    "peak_period", "peak wave period", "s", (CALM, 60),
    ("sea_surface_wave_period_at_variance_spectral_density_maximum",),
    ("pp1d", "vtpk", "tp", "tps", "perpw", "peak_wave_period"),
)  # fmt: skip
MEAN_PERIOD = Quantity(
    "mean_period", "mean wave period", "s", (CALM, 60),
    (
        "sea_surface_wave_mean_period_from_variance_spectral_density_inverse_frequency_moment",
        "sea_surface_wave_mean_period",
    ),
    ("mwp", "vtm10", "t0m1", "tm10", "mean_wave_period"),
)  # fmt: skip
WIND_SPEED = Quantity(
    "wind_speed", "wind speed", "m s-1", (-1e-3, 150), ("wind_speed",),
    ("si10", "ws10", "wspd", "sfcwind", "ws"),
)  # fmt: skip
EASTWARD_WIND = Quantity(
    "eastward_wind", "eastward wind", "m s-1", (-150, 150), ("eastward_wind",),
    ("u10", "10u", "uwnd", "uas", "10m_u_component_of_wind"),
)  # fmt: skip
NORTHWARD_WIND = Quantity(
    "northward_wind", "northward wind", "m s-1", (-150, 150), ("northward_wind",),
    ("v10", "10v", "vwnd", "vas", "10m_v_component_of_wind"),
)  # fmt: skip
PRESSURE = Quantity(
    "pressure", "sea level pressure", "hPa",
    standard_names=("air_pressure_at_mean_sea_level", "air_pressure_at_sea_level"),
    aliases=("msl", "slp", "psl", "mslp", "prmsl", "pmsl", "mean_sea_level_pressure"),
)  # fmt: skip

SEA_STATE = (WAVE_HEIGHT, PEAK_PERIOD, MEAN_PERIOD, WIND_SPEED)


def find_variable(dataset: xr.Dataset, wanted: Quantity | str, label: object) -> str | None:
    """The name in `dataset` of a quantity, or of a variable that the user named; None if absent."""
    names = [str(name) for name in dataset.data_vars]
    if isinstance(wanted, str):
        matches = [name for name in names if name.lower() == wanted.lower()]
        return wanted if wanted in names else next(iter(matches), None)
    # Names outrank standard names, which some files give to swell and wind sea as well.
    for alias in (wanted.name, *wanted.aliases, *wanted.standard_names):
        if name := find_variable(dataset, alias, label):
            return name
    matches = [name for name in names if _standard_name(dataset[name]) in wanted.standard_names]
    if len(matches) > 1:
        raise WaveAtlasError(
            f"{label}: {' and '.join(matches)} each claim to be the {wanted.long_name}. "
            "Choose one with `variable`."
        )
    return next(iter(matches), None)


def identify(variable: xr.DataArray) -> Quantity:
    """What a variable that the user named holds. Known units are converted."""
    name = str(variable.name)
    for quantity in SEA_STATE:
        aliases = (quantity.name, *quantity.aliases, *quantity.standard_names)
        if name.lower() in aliases or _standard_name(variable) in quantity.standard_names:
            return quantity
    units = str(variable.attrs.get("units", "")).strip() or "m"
    long_name = str(variable.attrs.get("long_name", name))
    standard, _ = parse_units(units) or (units, 1.0)
    if standard == "m":  # a wave height by another name, or a crest or a surge
        return Quantity(name, long_name, standard, (-98, 98), zero_is_missing=True)
    return Quantity(name, long_name, standard)


def _standard_name(variable: xr.DataArray) -> str:
    return str(variable.attrs.get("standard_name", ""))
