from waveatlas.pipeline.fitting import fit_sites
from waveatlas.pipeline.jobs import job

with job(snakemake):
    fit_sites(snakemake.input, snakemake.output, threads=snakemake.threads, **snakemake.params)
