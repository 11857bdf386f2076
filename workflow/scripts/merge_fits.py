from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.publishing import publish_fits

with job(snakemake):
    publish_fits(snakemake.input, *snakemake.output)
