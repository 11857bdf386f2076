from waveatlas.pipeline.circulation import write_weather_types
from waveatlas.pipeline.jobs import job

with job(snakemake):
    write_weather_types(**snakemake.input, out=snakemake.output[0], **snakemake.params)
