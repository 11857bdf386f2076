from waveatlas.pipeline.analysis.buoy_calibration import write_calibration
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    write_calibration(*snakemake.input, *snakemake.output, **snakemake.params)
