from waveatlas.pipeline.results_folder import atomic_folder
from waveatlas.pipeline.running.jobs import job
from waveatlas.sources.demo import write_demo

with job(snakemake), atomic_folder(snakemake.output[0]) as folder:
    write_demo(folder)
