from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.samples import plan_tiles

with job(snakemake):
    plan_tiles(snakemake.input, **snakemake.output, **snakemake.params)
