# A run with `previous`: what it takes from that edition, and what has changed since.

from waveatlas.pipeline.result_paths import EDITION_FILES

if not PLAN.reduced:

    rule take_previous:
        input:
            PLAN.previous.raw,
        output:
            folder=directory(INHERITED["previous"]),
            inputs=PLAN.previous / "inputs.json",
        log:
            "logs/take_previous.log",
        priority: 10
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(),
            runtime=minutes(per_input_gb=1),
        params:
            settings=PLAN.previous.settings,
        script:
            "../scripts/take_previous.py"


# As soon as the wave grid is known, and not after all its fits.
rule check_comparable:
    input:
        **INHERITED,
        maxima=MAXIMA,
    output:
        touch(COMPARABLE[0]),
    log:
        "logs/check_comparable.log",
    priority: 10
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        return_periods=CONFIG.return_periods,
    script:
        "../scripts/check_comparable.py"


rule compare_editions:
    input:
        EDITION_FILES,
        list(SITES_FILE.values()),
        **INHERITED,
    output:
        changes="changes.nc",
        text=report("changes.txt", "../report/changes.rst", category="Summary"),
        kept=directory(PREVIOUS),
    log:
        "logs/compare_editions.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=2),
        runtime=minutes(per_input_gb=2),
    script:
        "../scripts/compare_editions.py"
