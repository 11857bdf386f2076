from waveatlas.pipeline.publishing.netcdf_files import publish_fits
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    publish_fits(snakemake.input, *snakemake.output)
