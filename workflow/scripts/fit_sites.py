from waveatlas.pipeline.analysis.tile_fits import fit_sites
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    fit_sites(snakemake.input, snakemake.output, threads=snakemake.threads, **snakemake.params)
