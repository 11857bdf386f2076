from waveatlas.pipeline.analysis.tile_fits import project_tile
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    project_tile(snakemake.input, *snakemake.output, threads=snakemake.threads, **snakemake.params)
