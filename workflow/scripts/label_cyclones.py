from waveatlas.pipeline.analysis.cyclone_labelling import write_labels
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    files = snakemake.input
    write_labels(files.tracks, files.daily, files.maxima, snakemake.output, **snakemake.params)
