# The buoys and passes beside the waves, and the factor that they give. No fit depends on either.

PAIRING_MB = 1000 + 30 * len(CONFIG.calibration.buoys)
if CONFIG.calibration.altimeter:
    PAIRING_MB += 2000  # for the ten million samples of the largest download

if not PLAN.reduced:

    rule pair_buoys:
        input:
            PLAN.pairs.raw,
            maxima=MAXIMA,
        output:
            pairs=COPIES["pairs"],
            inputs=PLAN.pairs / "inputs.json",
        log:
            "logs/pair_buoys.log",
        # Ahead of the tiles, so that a faulty buoy is found before the long work.
        priority: 10
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(extra_mb=PAIRING_MB),
            runtime=minutes(per_input_gb=3, extra=len(CONFIG.calibration.buoys) / 2),
        params:
            **PLAN.pairs.settings,
        script:
            "../scripts/pair_buoys.py"


rule estimate_factor:
    input:
        COPIES["pairs"],
    output:
        COPIES["calibration"],
    log:
        "logs/estimate_factor.log",
    priority: 10
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=10),
        runtime=minutes(),
    params:
        **PLAN.calibration.settings,
    script:
        "../scripts/estimate_factor.py"
