from waveatlas.pipeline.publishing.run_summary import write_summary
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    write_summary(*snakemake.output, **snakemake.params.settings)
