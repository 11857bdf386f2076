"""The options that tell `inspect` and `fit` how to read a record."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer


def _option(kind: Any, flag: str, metavar: str, text: str) -> Any:
    panel = "Reading the files (needed only when a message asks)"
    return Annotated[kind, typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)]


_ONE, _MANY = str | None, list[str] | None
_OPTIONS = {
    "variable": Annotated[
        _ONE,
        typer.Option(
            metavar="NAME",
            help="A column, or a quantity such as wind_speed. By default, the wave height.",
        ),
    ],
    "units": _option(_ONE, "--units", "UNITS", "The file's units, such as cm, ft or knots."),
    "time_columns": _option(
        _MANY, "--time-column", "NAME", "A column of the time. Repeat it, largest part first."
    ),
    "time_units": _option(
        _ONE, "--time-units", "UNITS", "For times that are numbers: 'days since 1950-01-01'."
    ),
    "date_order": _option(_ONE, "--date-order", "dmy|mdy|ymd", "How to read 01/02/03."),
    "timezone": _option(_ONE, "--timezone", "ZONE", "Such as Europe/Madrid or UTC-3."),
    "decimal": _option(_ONE, "--decimal", "MARK", "The decimal mark: '.' or ','."),
    "missing": _option(_MANY, "--missing", "CODE", "A code for no data. May be repeated."),
    "encoding": _option(_ONE, "--encoding", "NAME", "The text encoding, such as cp1251."),
    "sheet": _option(_ONE, "--sheet", "NAME", "The sheet of a workbook."),
    "direction_convention": _option(
        _ONE, "--direction-convention", "from|to", "Whether directions are coming from or going to."
    ),
    "direction_units": _option(_ONE, "--direction-units", "UNITS", "degrees or radians."),
    "keep_flags": _option(
        _MANY, "--keep-flags", "[COLUMN=]FLAGS", "Keep only values with these flags, such as 0,1."
    ),
}


def with_record_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's parameter `record_options` by a flag for each option of `read_record`.

    The command receives those that were given, as a dictionary of keyword arguments.
    """

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        given = {name: value for name in _OPTIONS if (value := arguments.pop(name, None))}
        command(**arguments, record_options=given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [p.replace(kind=keyword) for p in own if p.name != "record_options"] + [
        inspect.Parameter(name, keyword, default=None, annotation=annotation)
        for name, annotation in _OPTIONS.items()
    ]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
