from pathlib import Path

from waveatlas.pipeline.folder import atomic_folder
from waveatlas.pipeline.jobs import job
from waveatlas.report.reliability.result import assess_reliability

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    assess_reliability(Path(snakemake.input.case), results=Path()).write(folder)
