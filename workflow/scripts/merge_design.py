from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.publishing import publish_design

with job(snakemake):
    publish_design(snakemake.input, *snakemake.output, **snakemake.params)
