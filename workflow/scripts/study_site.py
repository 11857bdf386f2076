from waveatlas.pipeline.jobs import job
from waveatlas.pipeline.study import write_study

with job(snakemake):
    write_study(*snakemake.input, *snakemake.output, **snakemake.params.settings)
