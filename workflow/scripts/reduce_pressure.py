from waveatlas.pipeline.reading.reduction import reduce_pressure
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    reduce_pressure(snakemake.input, snakemake.output, **snakemake.params)
