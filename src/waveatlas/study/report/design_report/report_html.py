"""A report as one HTML file that needs no network and no script."""

import base64
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from waveatlas import __version__
from waveatlas.report.text import printable
from waveatlas.storage import write_text
from waveatlas.study.report.design_report.report_parts import Report


def write_html(report: Report, path: Path) -> None:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": _number, "embedded": _embedded, "printable": printable}
    template = environment.from_string(
        (files(__package__) / "report.html.jinja").read_text("utf-8")
    )
    write_text(template.render(report=report, version=__version__), path)


def _number(value: Any, decimals: int) -> str:
    if np.isnan(value):
        return "–"
    return "∞" if np.isinf(value) else f"{value:z,.{decimals}f}".replace("-", "−")


def _embedded(png: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()
