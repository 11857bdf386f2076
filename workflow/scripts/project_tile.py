from waveatlas.pipeline.fitting import project_tile
from waveatlas.pipeline.jobs import job

with job(snakemake):
    project_tile(snakemake.input, *snakemake.output, threads=snakemake.threads, **snakemake.params)
