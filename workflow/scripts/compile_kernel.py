from waveatlas.pipeline.analysis.compiling import compile_kernel
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    compile_kernel(**snakemake.params)
