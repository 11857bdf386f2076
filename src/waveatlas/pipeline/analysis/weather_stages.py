"""From monthly pressure to its patterns and weather types."""

from waveatlas.circulation.patterns import find_patterns
from waveatlas.circulation.weather_types import find_weather_types
from waveatlas.config.keys import Patterns, WeatherTypes
from waveatlas.storage import load_result, write_netcdf


def write_patterns(pressure: str, out: str, *, options: Patterns) -> None:
    write_netcdf(find_patterns(load_result(pressure)["pressure"], **dict(options)), out)


def write_weather_types(patterns: str, pressure: str, out: str, *, options: WeatherTypes) -> None:
    means = load_result(pressure)["pressure"]
    write_netcdf(find_weather_types(load_result(patterns), means, **dict(options)), out)
