from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.reduction import reduce_waves

with job(snakemake):
    reduce_waves(snakemake.input, snakemake.output, **snakemake.params.settings)
