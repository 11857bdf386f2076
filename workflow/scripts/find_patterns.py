from waveatlas.pipeline.circulation import write_patterns
from waveatlas.pipeline.jobs import job

with job(snakemake):
    write_patterns(*snakemake.input, *snakemake.output, **snakemake.params)
