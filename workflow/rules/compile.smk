# The kernel of each estimator, compiled while the data are read. Once cached, it takes no time.

for method in COMPILED:

    rule:
        name:
            f"compile_{method}"
        output:
            touch(COMPILED[method]),
        log:
            f"logs/compile_{method}.log",
        # One core compiles from the start. The other kernel must not hold up the reading.
        priority: 15 if method == "shrinkage" else -1
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(),
            runtime=minutes(),
        params:
            method=method,
        script:
            "../scripts/compile_kernel.py"
