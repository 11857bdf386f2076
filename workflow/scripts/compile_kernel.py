from waveatlas.pipeline.compiling import compile_kernel
from waveatlas.pipeline.jobs import job

with job(snakemake):
    compile_kernel(**snakemake.params)
