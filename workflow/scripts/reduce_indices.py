from waveatlas.pipeline.reading.reduction import reduce_indices
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    reduce_indices(snakemake.output, **snakemake.params)
