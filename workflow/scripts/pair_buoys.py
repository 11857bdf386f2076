from waveatlas.pipeline.analysis.buoy_calibration import write_pairs
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    write_pairs(snakemake.input.maxima, snakemake.output, **snakemake.params)
