# What the jobs run on: the libraries, and the compiled kernels.

from glme.pipeline.dependencies import versions


# Every job has this as an input, so that an upgraded library leaves no result stale.
rule note_software:
    output:
        SOFTWARE,
    log:
        "logs/note_software.log",
    localrule: True
    params:
        versions=as_json(versions()),
    shell:
        "echo {params.versions:q} | tee {output:q} > {log:q}"


# Two jobs fill the cache, each with its own part, and all that use the kernels wait for them.
rule compile_kernels:
    input:
        **script_inputs("pipeline/compile_kernels") | NO_KERNELS,
    output:
        touch(KERNELS),
    log:
        "logs/compile_kernels/{part}.log",
    priority: 100
    shell:
        "python {input.script:q} {wildcards.part} &> {log:q}"
