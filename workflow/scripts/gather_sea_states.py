from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.sea_states import write_sea_states

with job(snakemake):
    write_sea_states(snakemake.input.maxima, *snakemake.output, **snakemake.params)
