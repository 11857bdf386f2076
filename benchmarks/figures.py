"""CPU time of an atlas's figures, and of its lattice of maps against an Axes for each map.

python benchmarks/figures.py results/portugal
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import matplotlib.path
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from waveatlas.report.coastlines import land_rings
from waveatlas.report.figures import anomalies, draw_figures, geography
from waveatlas.report.results import Results, open_results
from waveatlas.report.style import new_figure, save_figure, styled


def shared_axes(results: Results) -> Figure:
    return next(anomalies.anomaly_maps(results))[1].finish()


def axes_for_each(results: Results) -> Figure:
    """The same lattice the usual way, with the same coastline and no layout engine."""
    atlas = results.atlas.isel(return_period=0)[["anomaly", "significant"]].load()
    rings = land_rings(geography.extent(atlas), 150)
    land = matplotlib.path.Path.make_compound_path(*map(matplotlib.path.Path, rings))
    lon, lat = np.meshgrid(atlas.lon, atlas.lat)
    figure = new_figure(7.2, 9, layout=None)
    panels = figure.subplots(*results.lattice, squeeze=False)
    for number, (node, axes) in enumerate(np.ndenumerate(panels)):
        mesh = axes.pcolormesh(lon, lat, atlas.anomaly[node], vmin=-2, vmax=2, rasterized=True)
        dotted = atlas.significant.values[node] == 1
        axes.scatter(lon[dotted], lat[dotted], s=1)
        axes.add_patch(PathPatch(land))
        axes.text(0.8, 0.8, str(number), transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
    figure.colorbar(mesh, ax=panels)
    return figure


def cpu_seconds(work: Callable[[], None]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        whole = cpu_seconds(lambda: draw_figures(folder, out))
        print(f"{len(list(out.glob('*.png')))} figures as PNG and PDF: {whole:.1f} CPU-s")
        with open_results(folder) as results, styled():
            ours = cpu_seconds(lambda: save_figure(shared_axes(results), out / "ours", {}))
            usual = cpu_seconds(lambda: save_figure(axes_for_each(results), out / "usual", {}))
    print(f"lattice of maps: {ours:.2f} CPU-s; an Axes for each: {usual:.2f} ({usual / ours:.1f}×)")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
