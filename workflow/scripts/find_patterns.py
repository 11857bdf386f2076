from waveatlas.pipeline.analysis.weather_stages import write_patterns
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    write_patterns(**snakemake.input, out=snakemake.output[0], **snakemake.params)
