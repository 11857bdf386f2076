from waveatlas.pipeline.reading.reduction import reduce_waves
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    reduce_waves(snakemake.input, snakemake.output, **snakemake.params.settings)
