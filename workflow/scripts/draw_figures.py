from pathlib import Path

from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.pipeline.running.jobs import job
from waveatlas.report.figures import draw_figures

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    share = int(snakemake.wildcards.share) - 1
    draw_figures(Path(), folder, share, snakemake.params.shares)
