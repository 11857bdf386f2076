from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.reduction import reduce_indices

with job(snakemake):
    reduce_indices(snakemake.output, **snakemake.params)
