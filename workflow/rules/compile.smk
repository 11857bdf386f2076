# The kernel of each estimator, compiled while the data are read. Once cached, it takes no time.

for kernel in COMPILED:

    rule:
        name:
            f"compile_{kernel}"
        output:
            touch(COMPILED[kernel]),
        log:
            f"logs/compile_{kernel}.log",
        # One core compiles from the start. The other kernel must not hold up the reading.
        priority: 15 if kernel == "shrinkage" else -1
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(),
            runtime=minutes(),
        params:
            kernel=kernel,
        script:
            "../scripts/compile_kernel.py"
