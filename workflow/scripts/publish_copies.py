from waveatlas.pipeline.publishing.netcdf_files import publish_copies
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    publish_copies(snakemake.input, snakemake.output)
