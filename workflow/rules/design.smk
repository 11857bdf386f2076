# Direction, period and wind at the sites, and the design conditions that their studies find.

if not PLAN.reduced:

    rule gather_sea_states:
        input:
            PLAN.sea_states.raw,
            maxima=MAXIMA,
        output:
            COPIES["sea_states"],
        log:
            "logs/gather_sea_states.log",
        # Ahead of the tiles, so that a missing variable is found before the long work.
        priority: 10
        # It may download, and compute nodes often have no way out to the internet.
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(extra_mb=1000 + 30 * len(PLAN.site_names)),
            runtime=minutes(per_input_gb=4, extra=len(PLAN.site_names)),
        params:
            **PLAN.sea_states.settings,
            downloads=DOWNLOADS.at_sites,
        script:
            "../scripts/gather_sea_states.py"


rule merge_design:
    input:
        studies=[f"studies/{site}" for site in PLAN.site_names],
        config=RESOLVED_CONFIG,
    output:
        "design.nc",
    log:
        "logs/merge_design.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        names=list(PLAN.site_names.values()),
    script:
        "../scripts/merge_design.py"
