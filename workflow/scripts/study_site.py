from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.study import write_study

with job(snakemake):
    files = snakemake.input
    optional = {name: files.get(name) for name in ("calibration", "sea_states")}
    settings = snakemake.params.settings | optional
    write_study(files.sites, files.patterns, *snakemake.output, **settings)
