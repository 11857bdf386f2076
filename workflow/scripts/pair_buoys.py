from waveatlas.pipeline.calibration import write_pairs
from waveatlas.pipeline.jobs import job

with job(snakemake):
    write_pairs(snakemake.input.maxima, snakemake.output, **snakemake.params)
