"""The figures of an atlas. Each function yields file stems and sheets: none, one or several."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from waveatlas.report.figures import anomalies, checks, circulation, levels, overview, sites
from waveatlas.report.results import Results, open_results
from waveatlas.report.style import save_figure, styled

_FIGURES = (
    overview.overview,
    overview.domain,
    circulation.eofs,
    circulation.indices,
    circulation.weather_types,
    circulation.weather_type_probability,
    circulation.lattice_stability,
    levels.annual_return_level,
    levels.monthly_return_level,
    anomalies.anomaly_maps,
    anomalies.site_lattices,
    sites.site_series,
    sites.site_seasons,
    checks.status,
    checks.skill,
    checks.fit_quality,
)


def atlas_figures(results: Results) -> Iterator[tuple[str, Figure]]:
    for draw in _FIGURES:
        for stem, sheet in draw(results):
            yield stem, sheet.finish()


def draw_figures(results: Path, out: Path) -> None:
    """Write the figures of the finished run in `results` to the folder `out`, as PNG and PDF."""
    with open_results(results) as opened, styled():
        for stem, figure in atlas_figures(opened):
            save_figure(figure, Path(out) / stem, opened.provenance)
