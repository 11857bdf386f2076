from waveatlas.editions.previous_stages import take_previous
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    take_previous(**snakemake.output, **snakemake.params.settings)
