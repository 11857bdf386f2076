from pathlib import Path

from waveatlas.pipeline.running.jobs import job
from waveatlas.report.page import write_page

with job(snakemake):
    write_page(Path(), Path(snakemake.output[0]), snakemake.params.reports)
