from pathlib import Path

from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.pipeline.running.jobs import job
from waveatlas.reliability.assess_reliability import assess_reliability

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    assess_reliability(Path(snakemake.input.case), results=Path()).write(folder)
