# Compiling the numerical kernels.


# Parallel jobs that fill a cold numba cache can crash, so all wait for this one. The cache lies
# outside the build and may be emptied, so the marker is temporary: each build with work checks it.
rule compile_kernels:
    input:
        script=script_inputs("compile_kernels")["script"],
    output:
        temp(touch(KERNELS)),
    log:
        "logs/compile_kernels.log",
    priority: 100
    shell:
        "python {input.script:q} &> {log:q}"
