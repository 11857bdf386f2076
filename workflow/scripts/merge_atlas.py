from waveatlas.pipeline.publishing.netcdf_files import publish_atlas
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    publish_atlas(snakemake.input, snakemake.output, **snakemake.params)
