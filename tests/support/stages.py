"""A run's stages as functions in this process, which spares the seconds that Snakemake takes."""

from contextlib import chdir

from waveatlas.config import parse_config
from waveatlas.pipeline.analysis.joined_maxima import plan_tiles
from waveatlas.pipeline.analysis.tile_fits import fit_sites, fit_tile, project_tile
from waveatlas.pipeline.analysis.weather_stages import write_patterns, write_weather_types
from waveatlas.pipeline.planning.run_plan import RunPlan
from waveatlas.pipeline.publishing.netcdf_files import publish_atlas
from waveatlas.pipeline.publishing.site_studies import write_study
from waveatlas.pipeline.reading.reduction import reduce_pressure, reduce_stations, reduce_waves
from waveatlas.pipeline.tiles import read_tiles


class Files(dict):
    """Paths by name, as Snakemake hands them to a script."""

    __getattr__ = dict.__getitem__


def netcdf_files(*names):
    return Files({name: f"{name}.nc" for name in names})


def read_inputs(folder, config):
    """Plan a config of files, and reduce its pressure and waves into `folder/results`."""
    plan = RunPlan(parse_config(config), folder, folder / "results")
    with chdir(plan.out):
        out = Files(pressure="pressure.nc", inputs=plan.pressure / "inputs.json")
        reduce_pressure(plan.pressure.raw, out, **plan.pressure.settings)
        for stage in plan.waves.values():
            out = Files({name: stage / name for name in ("daily", "monthly", "inputs")})
            if plan.config.waves.stations:
                reduce_stations(out, **stage.settings)
            else:
                reduce_waves(stage.raw, out, **stage.settings)
        monthly = [stage / "monthly" for stage in plan.waves.values()]
        plan_tiles(monthly, "maxima.nc", "tiles.json", **plan.maxima.settings)
    return plan


def study_sites(folder, config):
    """Go on to atlas.nc, sites.nc and the studies, for a config of one tile and no buoys."""
    plan = read_inputs(folder, config)
    files = netcdf_files("maxima", "patterns", "weather_types", "fits", "assessment")
    files |= netcdf_files("records", "site_fits", "site_assessment")
    files |= {"tiles": "tiles.json", "parts": ["part.nc"], "config": plan.results / "config.yaml"}
    files["daily"] = [stage / "daily" for stage in plan.waves.values()]
    at_sites = Files(records=files.records, fits=files.site_fits, assessment=files.site_assessment)
    engine = {"compute": plan.config.compute, "threads": 1}

    with chdir(plan.out):
        write_patterns("pressure.nc", files.patterns, **plan.patterns.settings)
        write_weather_types(
            files.patterns, "pressure.nc", files.weather_types, **plan.weather_types.settings
        )
        (tile,) = read_tiles(files.tiles)
        fit_tile(files, tile, files, **engine, **plan.fits.settings)
        project_tile(files, *files.parts, **engine, **plan.atlas.settings)
        fit_sites(files, at_sites, **engine, **plan.sites.settings)
        named = bool(plan.config.sites)
        publish_atlas(files, netcdf_files("atlas", "sites"), named=named, **plan.atlas.settings)
        recorded = plan.config.recorded()
        for site, name in plan.site_names.items():
            write_study("sites.nc", files.patterns, f"studies/{site}", name=name, config=recorded)
    return plan.out
