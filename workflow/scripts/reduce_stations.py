from waveatlas.pipeline.reading.reduction import reduce_stations
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    reduce_stations(snakemake.output, **snakemake.params)
