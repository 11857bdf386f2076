# The NetCDF results. These rules run again on any change of config or code, since they record it.


# No result is published until all can be, so that a failed run leaves none. The mark is named after
# the config, the data and the code: when it is new, all that follows is redone, whatever the target.
rule finish_analysis:
    input:
        insist_on_analysis,
        FIT_KERNELS,  # wanted before the tiles are known
        each_tile(PLAN.atlas / "{tile}.nc"),
        list(SITE_FITS.values()) if SITES_FILE else [],
        list(CALIBRATION.values()),
        list(SEA_STATES.values()),
        COMPARABLE,
    output:
        touch(ANALYSED),
    localrule: True


rule publish_copies:
    input:
        **COPIES,
        inputs=[stage / "inputs.json" for stage in PLAN.readings],
        config=RESOLVED_CONFIG,
        after=ANALYSED,
    output:
        **{name: f"{name}.nc" for name in COPIES},
        inputs="inputs.json",
        environment="environment.json",
        config=report("config.yaml", "../report/config.rst", category="Summary"),
    log:
        "logs/publish_copies.log",
    group:
        "publication"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(extra_mb=500),
        runtime=minutes(per_input_gb=1),
    script:
        "../scripts/publish_copies.py"


rule merge_fits:
    input:
        fits=each_tile(PLAN.fits / "{tile}.nc"),
        maxima=MAXIMA,
        config=RESOLVED_CONFIG,
        after=ANALYSED,
    output:
        "fits.nc",
    log:
        "logs/merge_fits.log",
    group:
        "publication"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=1, most_mb=1000),
        runtime=minutes(per_input_gb=1),
    script:
        "../scripts/merge_fits.py"


rule merge_atlas:
    input:
        **(SITE_FITS if SITES_FILE else {}),
        **CALIBRATION,
        parts=each_tile(PLAN.atlas / "{tile}.nc"),
        maxima=MAXIMA,
        patterns=PATTERNS,
        weather_types=WEATHER_TYPES,
        config=RESOLVED_CONFIG,
        after=ANALYSED,
    output:
        **SITES_FILE,
        atlas="atlas.nc",
    log:
        "logs/merge_atlas.log",
    priority: 1
    group:
        "publication"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=1, most_mb=1000),
        runtime=minutes(per_input_gb=1),
    params:
        **PLAN.atlas.settings,
        named=bool(CONFIG.sites),
    script:
        "../scripts/merge_atlas.py"
