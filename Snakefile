# An atlas of extreme waves: snakemake --cores 2 --configfile config/NAME.yaml
# Results go to results/NAME, or to --directory. Without a config, the synthetic demo is run.

from waveatlas.pipeline.running.launch import plain_errors, plan_workflow
from waveatlas.pipeline.snakemake_internals import Invocation

SNAKEMAKE = Invocation(workflow)

with plain_errors():
    PLAN = plan_workflow(SNAKEMAKE, config)


workdir: PLAN.out


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


if not PLAN.reduced:

    include: "workflow/rules/download.smk"
    include: "workflow/rules/reduce.smk"


if CONFIG.cyclones.source and not PLAN.reduced:

    include: "workflow/rules/cyclones.smk"


if CONFIG.calibration.is_wanted:

    include: "workflow/rules/calibrate.smk"


if CONFIG.study.quantities:

    include: "workflow/rules/design.smk"


if CONFIG.previous:

    include: "workflow/rules/editions.smk"


include: "workflow/rules/circulation.smk"
include: "workflow/rules/compile.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        SUMMARY,


rule netcdf:
    """The NetCDF files alone."""
    input:
        NETCDF_FILES,


rule reliability:
    """The config's reliability cases, and what they need."""
    input:
        RELIABILITY_FOLDERS,


onstart:
    start_run()


onsuccess:
    finish_run()


onerror:
    explain_failure()
