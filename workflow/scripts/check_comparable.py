from waveatlas.editions.previous_stages import check_comparable
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    check_comparable(**snakemake.input, **snakemake.params)
