from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.publishing import publish_atlas

with job(snakemake):
    publish_atlas(snakemake.input, snakemake.output, **snakemake.params)
