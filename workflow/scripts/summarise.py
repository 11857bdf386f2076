from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.summary import write_summary

with job(snakemake):
    write_summary(*snakemake.output, **snakemake.params.settings)
