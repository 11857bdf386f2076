# Patterns of pressure, and weather types.


rule find_patterns:
    input:
        **INHERITED,
        pressure=PRESSURE,
    output:
        PATTERNS,
    log:
        "logs/find_patterns.log",
    priority: 10
    group:
        "circulation"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=8),
        runtime=minutes(per_input_gb=10),
    params:
        **PLAN.patterns.settings,
    script:
        "../scripts/find_patterns.py"


rule find_weather_types:
    input:
        **INHERITED,
        patterns=PATTERNS,
        pressure=PRESSURE,
    output:
        WEATHER_TYPES,
    log:
        "logs/find_weather_types.log",
    priority: 10
    group:
        "circulation"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=4),
        runtime=minutes(extra=CONFIG.weather_types.starts / 2),
    params:
        **PLAN.weather_types.settings,
    script:
        "../scripts/find_weather_types.py"
