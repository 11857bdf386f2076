from waveatlas.editions.previous_stages import publish_changes
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    publish_changes(snakemake.input.previous, **snakemake.output)
