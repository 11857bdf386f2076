from waveatlas.pipeline.publishing.site_studies import write_study
from waveatlas.pipeline.running.jobs import job

with job(snakemake):
    files = snakemake.input
    optional = {name: files.get(name) for name in ("calibration", "sea_states", "tracks")}
    settings = snakemake.params.settings | optional
    write_study(files.sites, files.patterns, *snakemake.output, **settings)
