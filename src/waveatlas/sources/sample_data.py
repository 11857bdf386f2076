"""The demo's synthetic data in the forms that users bring, for examples and first trials."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources import demo
from waveatlas.sources.quantities import (
    PEAK_PERIOD,
    PRESSURE,
    WAVE_DIRECTION,
    WAVE_HEIGHT,
    WIND_SPEED,
    Quantity,
)
from waveatlas.storage import atomic_path, write_text

SampleName = Literal["pressure", "waves", "hindcast", "buoy", "index"]

BUOY_FACTOR = 1.15  # of the buoy's heights to the hindcast's
_BUOY_YEARS = slice("2013", "2020")
_PLACE = {"lat": 38.0, "lon": -12.0}  # the demo's site `portugal`
_SEED = 38


def sample_data(name: SampleName) -> xr.Dataset:
    """Synthetic data to try the other functions on. It is not for design or research.

    These are the demo's fields. `waveatlas init DIR --sample-data` writes them as files.

    Parameters
    ----------
    name
        - "pressure": monthly `pressure` over the North Atlantic, 1971-2020.
        - "waves": six-hourly `wave_height` on a 2° grid west of Europe, 2006-2020.
        - "hindcast": that grid's cell at 38N 12W, with `peak_period`, `wave_direction` and
          `wind_speed` too.
        - "buoy": a `wave_height` at the same place in 2013-2020, noisy and 15% higher.
        - "index": the monthly `index` of the leading pattern of pressure, like the NAO.

    Examples
    --------
    >>> import waveatlas
    >>> list(waveatlas.sample_data("hindcast"))
    ['wave_height', 'peak_period', 'wave_direction', 'wind_speed']
    """
    if name not in _MAKERS:
        raise WaveAtlasError(f"there is no sample {name!r}; there are {listing([*_MAKERS])}")
    return _MAKERS[name]().copy(deep=True).assign_attrs(synthetic=demo.SYNTHETIC)


def sample_files(folder: Path) -> dict[SampleName, Path]:
    """Where `write_samples` puts each sample."""
    grids = ("pressure", "waves")
    return {name: folder / f"{name}.{'nc' if name in grids else 'csv'}" for name in _MAKERS}


def write_samples(folder: Path) -> None:
    """Write the grids as NetCDF, and the series as CSV with units in their headings."""
    for name, path in sample_files(folder).items():
        sample = sample_data(name)
        if path.suffix == ".nc":
            with atomic_path(path) as scratch:
                sample.astype("float32").to_netcdf(scratch)
        else:
            table = sample.reset_coords(drop=True).to_pandas()
            table.columns = [_heading(sample[column]) for column in table.columns]
            rows = table.round(2).to_csv(lineterminator="\n")
            write_text(f"# {demo.SYNTHETIC}\n{rows}", path)


def _heading(series: xr.DataArray) -> str:
    return f"{series.name} ({series.units})" if "units" in series.attrs else str(series.name)


def _labelled(values: dict[Quantity, xr.DataArray]) -> xr.Dataset:
    labelled = {}
    for quantity, array in values.items():
        attributes = {"long_name": quantity.long_name, "units": quantity.units}
        labelled[quantity.name] = array.assign_attrs(attributes, synthetic=demo.SYNTHETIC)
    return xr.Dataset(labelled)


@cache
def _pressure() -> xr.Dataset:
    return _labelled({PRESSURE: demo.pressure_fields()})


@cache
def _waves() -> xr.Dataset:
    return _labelled({WAVE_HEIGHT: demo.wave_fields(_pressure()["pressure"])})


def _hindcast() -> xr.Dataset:
    height = _waves()["wave_height"].sel(_PLACE)
    noise = np.random.default_rng([_SEED, 0]).standard_normal((3, height.size))
    return _labelled(
        {
            WAVE_HEIGHT: height,
            PEAK_PERIOD: 6.5 * height**0.42 * np.exp(0.08 * noise[0]),
            WAVE_DIRECTION: height.copy(data=(295 + 28 * noise[1]) % 360),
            WIND_SPEED: 5.5 * height**0.65 * np.exp(0.12 * noise[2]),
        }
    )


def _buoy() -> xr.Dataset:
    height = _waves()["wave_height"].sel(_PLACE).sel(time=_BUOY_YEARS)
    noise = np.random.default_rng([_SEED, 1]).standard_normal(height.size)
    return _labelled({WAVE_HEIGHT: BUOY_FACTOR * height * (1 + 0.04 * noise)})


def _index() -> xr.Dataset:
    pressure = _pressure()["pressure"]
    leading = -demo.principal_components(pressure)[:, 0]  # positive with a deep Icelandic low
    index = ("time", leading, {"synthetic": demo.SYNTHETIC})
    return xr.Dataset({"index": index}, {"time": pressure["time"]})


_MAKERS: dict[SampleName, Callable[[], xr.Dataset]] = {
    "pressure": _pressure,
    "waves": _waves,
    "hindcast": _hindcast,
    "buoy": _buoy,
    "index": _index,
}
