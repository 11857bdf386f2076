from waveatlas.pipeline.fitting import fit_tile
from waveatlas.pipeline.jobs import job

with job(snakemake):
    fit_tile(
        snakemake.input,
        snakemake.wildcards.tile,
        snakemake.output,
        threads=snakemake.threads,
        **snakemake.params,
    )
