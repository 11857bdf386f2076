from waveatlas.pipeline.publishing.netcdf_files import publish_design
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    publish_design(snakemake.input, *snakemake.output, **snakemake.params)
