from waveatlas.pipeline.analysis.site_sea_states import write_sea_states
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    write_sea_states(snakemake.input.maxima, *snakemake.output, **snakemake.params)
