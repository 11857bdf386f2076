"""Size, cost and response of the page, for an atlas enlarged to a number of sea cells.

python benchmarks/page.py results/portugal [CELLS [RETURN_PERIODS]]

The peer for size is the same values as plotly.py would embed them: base64 of float32. A response
is the time from an event to the frame after its drawing, in headless Chromium without a GPU.
"""

import statistics
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.browser import Page, chromium
from support.large_results import enlarge

from waveatlas.report.page import write_page
from waveatlas.report.page.places import gather_places, least_stride
from waveatlas.report.results import open_results

REPEATS = 9
ACTIONS = {
    "choose a weather type": "document.querySelectorAll('#lattice button')[n].click()",
    "choose a cell": "map.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowRight'}))",
    "choose a month": "month.value = n; month.dispatchEvent(new Event('change'))",
}
TIMED = """
const [n, done] = arguments, start = performance.now();
%s;
const poll = () => explorer.ariaBusy === "true"
  ? requestAnimationFrame(poll) : done(performance.now() - start);
poll();
"""


def measure_writing(folder: Path, out: Path) -> None:
    start = time.process_time()
    write_page(folder, out)
    seconds = time.process_time() - start
    tracemalloc.start()
    write_page(folder, out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    with open_results(folder) as results:
        places = gather_places(results, least_stride(results))
    plain = sum(variable.size for variable in places.values.values()) * 4 * 4 / 3
    size, atlas = out.stat().st_size, (folder / "atlas.nc").stat().st_size
    thinned = "thinned" if 'id="thinning"' in out.read_text("utf-8") else "whole"
    print(f"page: {size / 1e6:.1f} MB, {thinned}; the values alone as float32: {plain / size:.1f}×")
    print(f"writing: {seconds:.1f} CPU-s, {peak / 1e6:.0f} MB; atlas.nc: {atlas / 1e6:.0f} MB")


def measure_response(out: Path) -> None:
    with chromium() as driver:
        driver.execute_cdp_cmd("Performance.enable", {"timeDomain": "threadTicks"})

        def cpu_milliseconds() -> float:
            metrics = driver.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
            return 1000 * next(m["value"] for m in metrics if m["name"] == "TaskDuration")

        Page(driver, out)
        wall = driver.execute_script("return performance.now()")
        print(f"open: {wall:.0f} ms ({cpu_milliseconds():.0f} ms CPU on the page's thread)")
        for name, action in ACTIONS.items():
            before = cpu_milliseconds()
            times = [driver.execute_async_script(TIMED % action, n) for n in range(1, REPEATS + 1)]
            cpu = (cpu_milliseconds() - before) / REPEATS
            print(f"{name}: median {statistics.median(times):.0f} ms ({cpu:.0f} ms CPU)")


def main(results: Path, cells: int = 10_000, periods: int = 1) -> None:
    side = round(cells**0.5)
    print(f"{side**2:,} sea cells, {periods} return period(s)")
    with tempfile.TemporaryDirectory() as scratch:
        years = [50 * (n + 1) for n in range(periods)]
        folder = enlarge(results, Path(scratch), side, side, years)
        measure_writing(folder, folder / "atlas.html")
        measure_response(folder / "atlas.html")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
