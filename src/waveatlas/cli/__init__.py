"""The `waveatlas` command. Each subcommand is the function `command` of a module here."""

import io
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from waveatlas import __version__
from waveatlas.errors import WaveAtlasError


class _BareFlags:
    """Typer's help gives a flag the type `<bool>`, as if it took a value."""

    def get_params(self, ctx: Any) -> list[Any]:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters


class _Group(_BareFlags, TyperGroup):
    pass


class _Command(_BareFlags, TyperCommand):
    pass


app = typer.Typer(
    cls=_Group, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)

_COMMANDS = (
    "init",
    "run",
    "inspect",
    "fit",
    "extract",
    "apply",
    "compare",
    "archive",
    "verify",
    "reliability",
)

for _name in _COMMANDS:
    app.command(_name, cls=_Command)(import_module(f"{__name__}.{_name}").command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"waveatlas {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Regional atlases of extreme waves and the weather that drives them."""


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _show_warning
    try:
        app()
    except (WaveAtlasError, OSError) as error:
        sys.exit(f"Error: {error}")
