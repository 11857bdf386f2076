# From raw data to monthly pressure, indices, and daily and monthly wave maxima.


rule write_demo:
    output:
        directory(PLAN.demo / "data"),
    log:
        "logs/write_demo.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    script:
        "../scripts/write_demo.py"


rule reduce_pressure:
    input:
        PLAN.pressure.raw,
    output:
        pressure=PRESSURE,
        inputs=PLAN.pressure / "inputs.json",
    log:
        "logs/reduce_pressure.log",
    # Quick, and the place where a wrong region or period shows.
    priority: 10
    group:
        "circulation"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=2, most_mb=4000),
        runtime=minutes(per_input_gb=2),
    params:
        **PLAN.pressure.settings,
    script:
        "../scripts/reduce_pressure.py"


rule reduce_indices:
    input:
        PLAN.indices.raw,
    output:
        indices=PLAN.indices / "indices.nc",
        inputs=PLAN.indices / "inputs.json",
    log:
        "logs/reduce_indices.log",
    priority: 10
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        **PLAN.indices.settings,
    script:
        "../scripts/reduce_indices.py"


if CONFIG.waves.stations:

    rule reduce_stations:
        input:
            PLAN.waves["stations"].raw,
        output:
            daily=PLAN.waves["stations"] / "daily_maxima.nc",
            monthly=PLAN.waves["stations"] / "maxima.nc",
            inputs=PLAN.waves["stations"] / "inputs.json",
        log:
            "logs/reduce_stations.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(extra_mb=1000 + len(CONFIG.waves.stations)),
            runtime=minutes(extra=len(CONFIG.waves.stations) / 2),
        params:
            **PLAN.waves["stations"].settings,
        script:
            "../scripts/reduce_stations.py"

else:

    rule reduce_waves:
        input:
            lambda wildcards: PLAN.waves[wildcards.years].raw,
        output:
            daily="work/waves-{years}/daily_maxima.nc",
            monthly="work/waves-{years}/maxima.nc",
            inputs="work/waves-{years}/inputs.json",
        log:
            "logs/reduce_waves/{years}.log",
        # No rule makes the kept years, so nothing can lead Snakemake to fetch them again.
        wildcard_constraints:
            years="|".join(PLAN.years_to_reduce) or "none",
        group:
            "reduction"
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(per_input_mb=4, extra_mb=400, most_mb=4000),
            runtime=minutes(per_input_gb=2),
        params:
            settings=lambda wildcards: PLAN.waves[wildcards.years].settings,
        script:
            "../scripts/reduce_waves.py"
