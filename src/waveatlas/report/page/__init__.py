"""`atlas.html`: a finished run as one interactive page that needs no network.

Python gathers the values, colour scales and summary. The scripts in `assets/` draw them with
plotly.js. They are plain ES modules, inlined through an import map, so nothing is built.
"""

import base64
from collections.abc import Mapping
from importlib.resources import files
from itertools import count
from pathlib import Path
from urllib.parse import quote

import jinja2

from waveatlas import __version__
from waveatlas.report.coastlines import COASTLINE_CREDIT
from waveatlas.report.page.content import page_content
from waveatlas.report.page.places import PagePlaces, gather_places, least_stride
from waveatlas.report.page.plain_summary import summarise
from waveatlas.report.results import Results, open_results
from waveatlas.storage import write_text

MAX_BYTES = 25_000_000  # the usual limit of an e-mail's attachment

_ASSETS = files(__name__) / "assets"


def write_page(results: Path, out_file: Path, reports: Mapping[str, str] | None = None) -> None:
    """Write the finished run in `results` as one HTML file, thinned if it would be too large.

    `reports` are the paths of the sites' design reports, from the page's folder.
    """
    links = {name: quote(path) for name, path in (reports or {}).items()}
    with open_results(results) as opened:
        for stride in count(least_stride(opened)):
            page = _render(opened, gather_places(opened, stride), links)
            if len(page.encode()) <= MAX_BYTES or stride >= max(opened.fits.status.shape):
                break
    write_text(page, out_file)


def _render(results: Results, places: PagePlaces, links: dict[str, str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    template = environment.from_string((_ASSETS / "atlas.html.jinja").read_text("utf-8"))
    return template.render(
        results=results,
        content=page_content(results, places) | {"reports": list(map(links.get, places.names))},
        summary=summarise(results, places),
        version=__version__,
        coastline_credit=COASTLINE_CREDIT,
        css=(_ASSETS / "page.css").read_text("utf-8"),
        modules=_modules(),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8"),
    )


def _modules() -> dict[str, str]:
    """The import map, which holds each script whole as a data URL."""
    return {
        f"atlas/{script.name}": "data:text/javascript;charset=utf-8;base64,"
        + base64.b64encode(script.read_bytes()).decode()
        for script in sorted(_ASSETS.iterdir(), key=str)
        if script.name.endswith(".js")
    }
