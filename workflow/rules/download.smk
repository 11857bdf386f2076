# Downloads: a rule for each provider that the config names. A job fills a scratch folder with
# links to the shared cache, fetching what the cache lacks.

if SNAKEMAKE.is_dry_run:
    unread = [
        stage for stage in PLAN.readings if not Path(stage / "inputs.json").exists()
    ]
    for line in DOWNLOADS.forecast(raw for stage in unread for raw in stage.raw):
        print(line, file=sys.stderr)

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
            plan=DOWNLOADS,
        script:
            "../scripts/download.py"
