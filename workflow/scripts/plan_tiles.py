from waveatlas.pipeline.analysis.joined_maxima import plan_tiles
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    plan_tiles(snakemake.input, **snakemake.output, **snakemake.params)
