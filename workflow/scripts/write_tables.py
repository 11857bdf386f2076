from pathlib import Path

from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.pipeline.running.jobs import job
from waveatlas.report.tables import write_tables

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    write_tables(Path(), folder)
