"""The options that tell `inspect` and `fit` how to read a record."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import typer

from waveatlas.errors import WaveAtlasError


class _Option(NamedTuple):
    kind: Any
    flag: str
    metavar: str
    text: str


_ONE, _MANY = str | None, list[str] | None
_OPTIONS = {
    "variable": _Option(
        _ONE,
        "--variable",
        "NAME",
        "A column, or a quantity such as wind_speed. By default, the wave height.",
    ),
    "units": _Option(_ONE, "--units", "UNITS", "The file's units, such as cm, ft or knots."),
    "time_columns": _Option(
        _MANY, "--time-column", "NAME", "A column of the time. Repeat it, largest part first."
    ),
    "time_units": _Option(
        _ONE, "--time-units", "UNITS", "For times that are numbers: 'days since 1950-01-01'."
    ),
    "date_order": _Option(_ONE, "--date-order", "dmy|mdy|ymd", "How to read 01/02/03."),
    "timezone": _Option(_ONE, "--timezone", "ZONE", "Such as Europe/Madrid or UTC-3."),
    "decimal": _Option(_ONE, "--decimal", "MARK", "The decimal mark: '.' or ','."),
    "missing": _Option(_MANY, "--missing", "CODE", "A code for no data. May be repeated."),
    "encoding": _Option(_ONE, "--encoding", "NAME", "The text encoding, such as cp1251."),
    "sheet": _Option(_ONE, "--sheet", "NAME", "The sheet of a workbook."),
    "direction_convention": _Option(
        _ONE, "--direction-convention", "from|to", "Whether directions are coming from or going to."
    ),
    "direction_units": _Option(_ONE, "--direction-units", "UNITS", "degrees or radians."),
    "keep_flags": _Option(
        _MANY, "--keep-flags", "[COLUMN=]FLAGS", "Keep only values with these flags, such as 0,1."
    ),
}
# A command's parameter, the start of its flags, and their panel in the help.
_GROUPS = {
    "record_options": ("", "Reading the files (needed only when a message asks)"),
    "buoy_options": ("buoy-", "Reading the buoy's files (likewise)"),
}


def with_record_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `record_options` by a flag for each option of `read_record`.

    The command receives those that were given, as a dictionary of keyword arguments. A parameter
    `buoy_options` becomes the same flags, starting with --buoy-.
    """
    own = inspect.signature(command, eval_str=True).parameters
    groups = [group for group in _GROUPS if group in own]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        for group in groups:
            values = {name: arguments.pop(f"{group}_{name}", None) for name in _OPTIONS}
            arguments[group] = {name: value for name, value in values.items() if value}
        command(**arguments)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [p.replace(kind=keyword) for p in own.values() if p.name not in groups] + [
        inspect.Parameter(f"{group}_{name}", keyword, default=None, annotation=_flag(group, option))
        for group in groups
        for name, option in _OPTIONS.items()
    ]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def as_buoy_flags(message: str) -> str:
    """A reader's message about a buoy, whose advice would otherwise change the model's record."""
    flags = "|".join(option.flag.removeprefix("--") for option in _OPTIONS.values())
    return re.sub(rf"--({flags})\b", r"--buoy-\1", message)


def placed(record: Any, lat: float | None, lon: float | None, prefix: str = "") -> Any:
    """A record at the position that a pair of flags gives, if they were given."""
    if lat is None and lon is None:
        return record
    if lat is None or lon is None or not (abs(lat) <= 90 and abs(lon) <= 360):
        raise WaveAtlasError(
            f"give both --{prefix}lat, from -90 to 90, and --{prefix}lon, in degrees east"
        )
    return record.assign_coords(lat=lat, lon=lon)


def _flag(group: str, option: _Option) -> Any:
    prefix, panel = _GROUPS[group]
    flag = option.flag.replace("--", f"--{prefix}")
    text = f"As {option.flag}." if prefix else option.text
    shown = None if flag == "--variable" else panel  # among the main options
    return Annotated[
        option.kind, typer.Option(flag, metavar=option.metavar, help=text, rich_help_panel=shown)
    ]
