from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.publishing import publish_copies

with job(snakemake):
    publish_copies(snakemake.input, snakemake.output)
