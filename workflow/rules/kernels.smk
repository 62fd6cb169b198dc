# Compiling the numerical kernels, in one job that all their users wait for.


rule compile_kernels:
    input:
        script=script_inputs("compile_kernels")["script"],
        code=script_inputs("compile_kernels")["code"],
    output:
        touch(KERNELS),
    log:
        "logs/compile_kernels.log",
    priority: 100
    shell:
        "python {input.script:q} &> {log:q}"
