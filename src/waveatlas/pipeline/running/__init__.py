"""Starting Snakemake, and what surrounds each of its jobs."""
