# Downloads: a rule for each provider that the config names. A job fills a scratch folder with
# links to the shared cache, fetching what the cache lacks.

for provider in DOWNLOADS.providers:
    SNAKEMAKE.limit(f"{provider}_requests", DOWNLOADS.settings.max_requests)

    rule:
        name:
            f"download_{provider}"
        output:
            temp(directory(f"{DOWNLOADS.root}/{provider}/{{name}}")),
        log:
            f"logs/download/{provider}-{{name}}.log",
        # Small files go first, to fail early; large ones last, so that raw years do not pile up.
        priority: -1 if DOWNLOADS.is_bulky(provider) else 20
        # Compute nodes often have no way out to the internet.
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            **{f"{provider}_requests": 1},
        params:
            requests=lambda wildcards, output: DOWNLOADS.requests[output[0]],
            settings=DOWNLOADS.settings,
        script:
            "../scripts/download.py"
