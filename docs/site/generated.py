"""What the site adds to the Markdown files: its menu, and the references read from the source."""

import inspect
import re
import shutil
from pathlib import Path
from typing import Any

import typer
from sphinx.application import Sphinx

import waveatlas
from waveatlas import cli


def menu(readme: str) -> str:
    """A section for each row of the README's table. A page that is in none fails the build."""
    table = readme.partition("\n## Manual\n")[2]
    text = ""
    for caption, links in re.findall(r"(?m)^\| (.+?) \| (.*\]\(.*) \|$", table):
        pages = "\n".join(re.findall(r"\]\(([^)#]+)\.md\)", links))
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"
    return text


def functions(_: str) -> str:
    text = ""
    for name in sorted(waveatlas.__all__, key=lambda name: (name[0].isupper(), name)):
        kind = "class" if inspect.isclass(getattr(waveatlas, name)) else "function"
        text += f"\n```{{eval-rst}}\n.. auto{kind}:: waveatlas.{name}\n```\n"
    return text


def commands(_: str) -> str:
    main: Any = typer.main.get_command(cli.app)
    return "".join(_command(name, command) for name, command in main.commands.items())


def _command(name: str, command: Any) -> str:
    arguments = [_label(p) for p in command.params if p.param_type_name == "argument"]
    usage = " ".join(["waveatlas", name, "[OPTIONS]", *arguments])
    panels: dict[str, list[str]] = {}
    for parameter in command.params:
        row = f"| `{_label(parameter)}` | {_meaning(parameter)} |"
        heading = parameter.rich_help_panel or "Argument or option"
        panels.setdefault(heading, []).append(re.sub(r"(?<=\w)\|(?=\w)", r"\\|", row))
    tables = [f"| {heading} | |\n|---|---|\n" + "\n".join(rows) for heading, rows in panels.items()]
    return "\n\n".join([f"\n## {name}", command.help, f"```text\n{usage}\n```", *tables]) + "\n"


def _label(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        name = parameter.name.upper()
        return parameter.metavar or (name if parameter.required else f"[{name}]")
    value = "" if parameter.is_flag else parameter.metavar or "VALUE"
    return f"{', '.join([*parameter.opts, *parameter.secondary_opts])} {value}".strip()


def _meaning(parameter: Any) -> str:
    default = parameter.default
    if isinstance(parameter.show_default, str):
        default = parameter.show_default
    if default is None or default is False or default == ():
        return parameter.help or ""
    return f"{parameter.help} Default: {default}."


_ADDITIONS = {
    "README": menu,
    "docs/reference/python": functions,
    "docs/reference/commands": commands,
}


def _extend(app: Sphinx, page: str, source: list[str]) -> None:
    if page in _ADDITIONS:
        source[0] += _ADDITIONS[page](source[0])


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _extend)
    app.connect("build-finished", _add_index)
