# Names and input functions that the rules share. Paths start at the results folder.

import sys
from pathlib import Path
from types import SimpleNamespace

from waveatlas.pipeline import results_folder
from waveatlas.pipeline.running.jobs import PROGRESS_MARK, first_error
from waveatlas.pipeline.result_paths import (
    PREVIOUS,
    PUBLISHED,
    SUMMARY,
    conda_environment,
)
from waveatlas.pipeline.planning.resources import (
    fit_memory,
    fit_minutes,
    memory,
    minutes,
)
from waveatlas.pipeline.tiles import read_tiles
from waveatlas.report.captions import caption

CONFIG = PLAN.config
DOWNLOADS = PLAN.downloads
ENVIRONMENT = conda_environment()

RESOLVED_CONFIG = PLAN.results / "config.yaml"
ANALYSED = str(PUBLISHED / f"{Path(PLAN.results.folder).name}.analysed")
PRESSURE = PLAN.pressure / "pressure.nc"
PATTERNS = PLAN.patterns / "patterns.nc"
WEATHER_TYPES = PLAN.weather_types / "weather_types.nc"
MAXIMA = PLAN.maxima / "maxima.nc"
TILES = PLAN.maxima / "tiles.json"
DAILY_MAXIMA = [years / "daily_maxima.nc" for years in PLAN.waves.values()]

CALIBRATION = (
    {"calibration": PLAN.calibration / "calibration.nc"}
    if CONFIG.calibration.is_wanted
    else {}
)
LABELS = {"cyclones": PLAN.cyclones / "cyclones.nc"} if CONFIG.cyclones.source else {}
TRACKS = {"tracks": PLAN.cyclones / "tracks.nc"} if LABELS else {}
SEA_STATES = (
    {"sea_states": PLAN.sea_states / "sea_states.nc"} if CONFIG.study.is_wanted else {}
)
INHERITED = {"previous": PLAN.previous / PREVIOUS} if CONFIG.previous else {}
COMPARABLE = [PLAN.results / "previous.comparable"] if INHERITED else []

# Results that are published as they are, with the intermediate files that they copy.
COPIES = {
    "pressure": PRESSURE,
    "patterns": PATTERNS,
    "weather_types": WEATHER_TYPES,
    "maxima": MAXIMA,
    **({"indices": PLAN.indices / "indices.nc"} if CONFIG.indices else {}),
    **({"daily_maxima": DAILY_MAXIMA} if CONFIG.model == "pot" else {}),
    **({"pairs": PLAN.pairs / "pairs.nc"} if CALIBRATION else {}),
    **CALIBRATION,
    **SEA_STATES,
    **LABELS,
    **TRACKS,
}
SITES_FILE = {"sites": "sites.nc"} if PLAN.site_names else {}
SITE_FITS = {
    "records": PLAN.sites / "records.nc",
    "site_fits": PLAN.sites / "fits.nc",
    "site_assessment": PLAN.sites / "assessment.nc",
}
NETCDF_FILES = [f"{name}.nc" for name in ("atlas", "fits", *SITES_FILE, *COPIES)]
NETCDF_FILES += ["changes.nc"] if INHERITED else []
DRAWN_FILES = list(NETCDF_FILES)  # no figure need wait for the studies
NETCDF_FILES += ["design.nc"] if SEA_STATES else []
RELIABILITY_FOLDERS = [f"reliability/{case}" for case in PLAN.cases]
# Marks that a kernel is compiled. Every fit follows the patterns, so none outlives these.
COMPILED = {
    method: PLAN.patterns / f"{method}.compiled" for method in ("shrinkage", "stepwise")
}
# The intervals of a stepwise fit come from a shrinkage fit.
FIT_KERNELS = sorted({COMPILED["shrinkage"], COMPILED[CONFIG.fit.method]})

FIGURE_SHARE = PLAN.results / "figures-{share}"
FIGURE_SHARES = 4  # jobs that draw side by side

# For `snakemake --report`. As a bare parameter, the function would be called on the wildcards.
CAPTIONS = SimpleNamespace(of=caption)


wildcard_constraints:
    tile=r"\d+",
    share=r"\d+",
    site=r"[\w-]+",
    case=r"[\w-]+",


def reports():
    """What the config asks for besides the NetCDF files."""
    wanted = {
        "figures": ["figures"],
        "tables": ["tables"],
        "page": ["atlas.html"],
        "studies": [f"studies/{site}" for site in PLAN.site_names],
    }
    chosen = [path for key, on in CONFIG.outputs if on for path in wanted[key]]
    chosen += ["changes.txt", PREVIOUS] if INHERITED else []
    return chosen + RELIABILITY_FOLDERS


def tiles():
    """The tiles by name, which are known once the sea cells have been counted."""
    return read_tiles(checkpoints.plan_tiles.get().output.tiles)


def each_tile(pattern):
    return lambda wildcards: expand(pattern, tile=list(tiles()))


def insist_on_analysis(wildcards):
    """Snakemake would not make a missing mark for the sake of a result that is already there."""
    if not Path(ANALYSED).exists():
        SNAKEMAKE.force("finish_analysis")
    return []


def tile_threads(wildcards):
    """Share out the cores among the tiles, which only matters if those are few."""
    if CONFIG.compute.engine != "threads" or not Path(TILES).exists():
        return 1
    all_tiles = read_tiles(TILES)
    share = SNAKEMAKE.cores // len(all_tiles)
    return max(1, min(share, all_tiles[wildcards.tile].sea // 250))


def tile_memory(wildcards, threads, attempt):
    start, stop, _ = tiles()[wildcards.tile]
    return attempt * fit_memory(CONFIG, stop - start, threads)


def tile_minutes(wildcards, threads, attempt):
    sea, samples = tiles()[wildcards.tile].sea, CONFIG.validation.bootstrap_grid
    return attempt * fit_minutes(CONFIG, sea, samples, threads)


def start_run():
    with plain_errors():
        outputs = SNAKEMAKE.outputs_to_make()
        DOWNLOADS.begin(outputs)
        for line in DOWNLOADS.forecast(outputs):
            print(PROGRESS_MARK + line, file=sys.stderr)
        results_folder.retire_results(PLAN.out, PLAN.results.folder)


def finish_run():
    if Path(SUMMARY).exists():
        results_folder.tidy(PLAN.out, [stage.folder for stage in PLAN.stages])
        print(f"\n{Path(SUMMARY).read_text(encoding='utf-8')}", file=sys.stderr)
        print(f"The results are in {PLAN.out}.", file=sys.stderr)


def explain_failure():
    if message := first_error():
        print(f"\nError: {message}", file=sys.stderr)
