from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.reduction import reduce_stations

with job(snakemake):
    reduce_stations(snakemake.output, **snakemake.params)
