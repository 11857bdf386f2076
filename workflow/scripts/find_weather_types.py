from waveatlas.pipeline.analysis.weather_stages import write_weather_types
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    write_weather_types(**snakemake.input, out=snakemake.output[0], **snakemake.params)
