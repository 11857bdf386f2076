"""From monthly pressure to its patterns and weather types."""

from waveatlas.config.model import Patterns, WeatherTypes
from waveatlas.storage import open_result, write_netcdf


def write_patterns(pressure: str, out: str, *, options: Patterns) -> None:
    from waveatlas.circulation.patterns import find_patterns

    with open_result(pressure) as means:
        write_netcdf(find_patterns(means["pressure"].load(), **options.model_dump()), out)


def write_weather_types(patterns: str, pressure: str, out: str, *, options: WeatherTypes) -> None:
    from waveatlas.circulation.weather_types import find_weather_types

    with open_result(patterns) as modes, open_result(pressure) as means:
        types = find_weather_types(modes.load(), means["pressure"].load(), **options.model_dump())
        write_netcdf(types, out)
