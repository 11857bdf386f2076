# What people read: figures, tables, the page, site studies, and the closing summary.


rule draw_figures:
    input:
        DRAWN_FILES,
    output:
        temp(directory(FIGURE_SHARE)),
    log:
        "logs/draw_figures/{share}.log",
    priority: 1
    group:
        "reports"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=1, extra_mb=600, most_mb=3000),
        runtime=minutes(per_input_gb=5, extra=len(PLAN.site_names) / 4),
    params:
        shares=FIGURE_SHARES,
    script:
        "../scripts/draw_figures.py"


rule gather_figures:
    input:
        expand(FIGURE_SHARE, share=range(1, FIGURE_SHARES + 1)),
    output:
        report(
            directory("figures"),
            "../report/captioned.rst",
            category="Figures",
            patterns=["{name}.png"],
        ),
    log:
        "logs/gather_figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        captions=CAPTIONS,
    script:
        "../scripts/gather_figures.py"


rule write_tables:
    input:
        NETCDF_FILES,
    output:
        report(
            directory("tables"),
            "../report/captioned.rst",
            category="Tables",
            patterns=["{name}.csv"],
        ),
    log:
        "logs/write_tables.log",
    group:
        "reports"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=1, most_mb=2000),
        runtime=minutes(per_input_gb=1),
    params:
        captions=CAPTIONS,
    script:
        "../scripts/write_tables.py"


rule write_page:
    input:
        NETCDF_FILES,
    output:
        report("atlas.html", "../report/page.rst", category="Summary"),
    log:
        "logs/write_page.log",
    priority: 1
    group:
        "reports"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=2, most_mb=3000),
        runtime=minutes(per_input_gb=2),
    params:
        reports=lambda wildcards: {
            name: f"studies/{folder}/report.html"
            for folder, name in PLAN.site_names.items()
            if CONFIG.outputs.studies or SEA_STATES
        },
    script:
        "../scripts/write_page.py"


rule study_site:
    input:
        **{name: f"{name}.nc" for name in (*CALIBRATION, *SEA_STATES, *TRACKS)},
        sites="sites.nc",
        patterns="patterns.nc",
        kernels=list(COMPILED.values()),
    output:
        directory("studies/{site}"),
    log:
        "logs/study_site/{site}.log",
    # The longest job of a small atlas, which would otherwise end alone.
    priority: 2
    group:
        "studies"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(per_input_mb=1, extra_mb=400),
        runtime=minutes(),
    params:
        settings=lambda wildcards: {
            "name": PLAN.site_names[wildcards.site],
            "config": CONFIG.recorded(),
        },
    script:
        "../scripts/study_site.py"


rule assess_reliability:
    input:
        case=lambda wildcards: PLAN.cases[wildcards.case],
        results=NETCDF_FILES,
    output:
        directory("reliability/{case}"),
    log:
        "logs/assess_reliability/{case}.log",
    group:
        "studies"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(extra_mb=1000),
        runtime=minutes(extra=20),
    script:
        "../scripts/assess_reliability.py"


rule summarise:
    input:
        NETCDF_FILES,
        reports(),
    output:
        report(SUMMARY, "../report/summary.rst", category="Summary"),
    log:
        "logs/summarise.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        settings={
            "name": CONFIG.name,
            "folders": [*DOWNLOADS.requests, *(stage.folder for stage in PLAN.stages)],
            "notices": PLAN.notices,
        },
    script:
        "../scripts/summarise.py"
