"""Computing an atlas again from the reduced inputs of an earlier run, without its raw data."""

from pathlib import Path

from waveatlas.config import Config
from waveatlas.config.keys import Compute, Outputs
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.input_files import digest, fingerprint
from waveatlas.pipeline.result_paths import EDITION_FILES, PREVIOUS, WORK
from waveatlas.pipeline.results_folder import adopt, remove
from waveatlas.pipeline.running.launch import run_workflow


def reduced_inputs(config: Config) -> list[str]:
    """The files of a results folder that `recompute` reads. Of sites.nc, only the daily maxima."""
    needed = {
        "pressure.nc": True,
        "maxima.nc": True,
        "inputs.json": True,
        "indices.nc": config.indices,
        "pairs.nc": config.calibration.is_wanted,
        "sea_states.nc": config.study.is_wanted,
        "cyclones.nc": config.cyclones.source,
        "tracks.nc": config.cyclones.source,
        "daily_maxima.nc": config.model == "pot",
        "sites.nc": config.sites or config.waves.stations,
        **{f"{PREVIOUS}/{name}": config.previous for name in EDITION_FILES},
    }
    return [name for name, wanted in needed.items() if wanted]


def recompute(config: Config, reduced: Path, out: Path, cores: int) -> None:
    """Write the NetCDF results of `config` to `out`, on this machine and with no network."""
    names = reduced_inputs(config)
    files = [
        reduced.absolute() / entry for entry in sorted({Path(name).parts[0] for name in names})
    ]
    if missing := [name for name in names if not (reduced / name).is_file()]:
        raise WaveAtlasError(f"{reduced}: lacks {', '.join(missing)}, so nothing can be recomputed")
    adopt(out)
    links = WORK / f"reduced-{digest(fingerprint(files))}"
    remove(out / links)
    (out / links).mkdir()
    for file in files:
        (out / links / file.name).symlink_to(file)
    nothing_else = Outputs(figures=False, tables=False, page=False, studies=False)
    bare = {"outputs": nothing_else, "reliability": {}, "compute": Compute()}
    run_workflow(config.model_copy(update=bare), reduced, out, cores=cores, reduced=str(links))
