from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.study import write_study

with job(snakemake):
    files = snakemake.input
    settings = snakemake.params.settings | {"calibration": files.get("calibration")}
    write_study(files.sites, files.patterns, *snakemake.output, **settings)
