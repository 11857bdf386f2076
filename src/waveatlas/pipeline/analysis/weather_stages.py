"""From monthly pressure to its patterns and weather types: found anew, or inherited."""

from pathlib import Path

from waveatlas.circulation.inheritance import inherit_patterns, inherit_weather_types
from waveatlas.circulation.patterns import find_patterns
from waveatlas.circulation.weather_types import find_weather_types
from waveatlas.config.keys import Patterns, WeatherTypes
from waveatlas.storage import load_result, write_netcdf


def write_patterns(
    pressure: str, out: str, *, options: Patterns, previous: str | None = None
) -> None:
    """`previous` is a folder with the files of an earlier edition."""
    means = load_result(pressure)["pressure"]
    if previous is None:
        patterns = find_patterns(means, **dict(options))
    else:
        patterns = inherit_patterns(load_result(Path(previous, "patterns.nc")), means)
    write_netcdf(patterns, out)


def write_weather_types(
    patterns: str, pressure: str, out: str, *, options: WeatherTypes, previous: str | None = None
) -> None:
    means = load_result(pressure)["pressure"]
    if previous is None:
        types = find_weather_types(load_result(patterns), means, **dict(options))
    else:
        types = inherit_weather_types(
            load_result(Path(previous, "weather_types.nc")),
            load_result(Path(previous, "pressure.nc"))["pressure"],
            load_result(patterns),
            means,
            **options.model_dump(exclude={"rows", "columns"}),
        )
    write_netcdf(types, out)
