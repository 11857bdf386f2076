# Which monthly maxima are a cyclone's, by the tracks.


rule label_cyclones:
    input:
        tracks=PLAN.cyclones.raw,
        daily=DAILY_MAXIMA,
        maxima=MAXIMA,
    output:
        **LABELS,
        **TRACKS,
        inputs=PLAN.cyclones / "inputs.json",
    log:
        "logs/label_cyclones.log",
    priority: 10
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=6, extra_mb=500, most_mb=4000),
        runtime=minutes(per_input_gb=2),
    params:
        **PLAN.cyclones.settings,
    script:
        "../scripts/label_cyclones.py"
