import shutil

from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.pipeline.running.jobs import job

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    for share in snakemake.input:
        shutil.copytree(share, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns(".*"))
