# Extreme-value models, and their projection on the lattice, one job a tile.


checkpoint plan_tiles:
    input:
        [years / "maxima.nc" for years in PLAN.waves.values()],
    output:
        maxima=MAXIMA,
        tiles=TILES,
    log:
        "logs/plan_tiles.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=4, most_mb=1000),
        runtime=minutes(per_input_gb=2),
    params:
        **PLAN.maxima.settings,
    script:
        "../scripts/plan_tiles.py"


rule fit_tile:
    input:
        **LABELS,
        maxima=MAXIMA,
        tiles=TILES,
        patterns=PATTERNS,
        daily=DAILY_MAXIMA if CONFIG.model == "pot" else [],
        kernels=FIT_KERNELS,
    output:
        fits=PLAN.fits / "{tile}.nc",
        assessment=PLAN.fits / "{tile}-assessment.nc",
    log:
        "logs/fit_tile/{tile}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: tile_threads
    resources:
        mem_mb=tile_memory,
        runtime=tile_minutes,
    params:
        **PLAN.fits.settings,
        compute=CONFIG.compute,
    script:
        "../scripts/fit_tile.py"


rule fit_sites:
    input:
        **LABELS,
        maxima=MAXIMA,
        patterns=PATTERNS,
        daily=[PLAN.pressure / "sites.nc"] if PLAN.reduced else DAILY_MAXIMA,
        kernels=FIT_KERNELS,
    output:
        records=SITE_FITS["records"],
        fits=SITE_FITS["site_fits"],
        assessment=SITE_FITS["site_assessment"],
    log:
        "logs/fit_sites.log",
    # Ahead of the tiles, so that a misplaced site is found before the long work.
    priority: 10
    conda:
        ENVIRONMENT
    threads: min(1 + len(PLAN.site_names) // 4, 8)
    resources:
        mem_mb=lambda wildcards, threads, attempt: attempt
        * fit_memory(CONFIG, len(PLAN.site_names), threads),
        runtime=lambda wildcards, threads, attempt: attempt
        * fit_minutes(
            CONFIG, len(PLAN.site_names), CONFIG.validation.bootstrap_sites, threads
        ),
    params:
        **PLAN.sites.settings,
        compute=CONFIG.compute,
    script:
        "../scripts/fit_sites.py"


rule project_tile:
    input:
        fits=PLAN.fits / "{tile}.nc",
        assessment=PLAN.fits / "{tile}-assessment.nc",
        patterns=PATTERNS,
        weather_types=WEATHER_TYPES,
    output:
        PLAN.atlas / "{tile}.nc",
    log:
        "logs/project_tile/{tile}.log",
    group:
        "projection"
    conda:
        ENVIRONMENT
    threads: tile_threads
    resources:
        mem_mb=memory(per_input_mb=3 + len(CONFIG.return_periods), extra_mb=500),
        runtime=minutes(per_input_gb=50 * len(CONFIG.return_periods)),
    params:
        **PLAN.atlas.settings,
        compute=CONFIG.compute,
    script:
        "../scripts/project_tile.py"
