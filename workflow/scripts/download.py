from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    snakemake.params.plan.deliver(snakemake.output[0])
