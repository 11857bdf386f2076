from waveatlas.pipeline.analysis.tile_fits import fit_tile
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    fit_tile(
        snakemake.input,
        snakemake.wildcards.tile,
        snakemake.output,
        threads=snakemake.threads,
        **snakemake.params,
    )
