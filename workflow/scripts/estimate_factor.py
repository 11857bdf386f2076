from waveatlas.pipeline.calibration import write_calibration
from waveatlas.pipeline.jobs import job

with job(snakemake):
    write_calibration(*snakemake.input, *snakemake.output, **snakemake.params)
