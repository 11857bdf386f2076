from waveatlas.pipeline.jobs import job
from waveatlas.sources.download.delivery import deliver

with job(snakemake):
    deliver(snakemake.params.requests, snakemake.output[0], snakemake.params.settings)
