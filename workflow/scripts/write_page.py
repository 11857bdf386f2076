from pathlib import Path

from waveatlas.report.page import write_page

from waveatlas.pipeline.jobs import job

with job(snakemake):
    write_page(Path(), Path(snakemake.output[0]))
