from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.reduction import reduce_pressure

with job(snakemake):
    reduce_pressure(snakemake.input, snakemake.output, **snakemake.params)
