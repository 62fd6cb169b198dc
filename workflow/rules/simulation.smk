"""Compiling the kernels, and the paper's Monte Carlo study."""

TRIALS = (
    settings.simulation.quick_trials if settings.quick else settings.simulation.trials
)

TARGETS += expand("results/simulation/{model}.csv", model=["stationary", "trend"])


# Parallel jobs that fill a cold numba cache can crash, so all wait for this one.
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


rule simulate:
    input:
        **script_inputs("simulate"),
    output:
        "results/simulation/{model}.csv",
    log:
        "logs/simulate/{model}.log",
    wildcard_constraints:
        model="stationary|trend",
    priority: 50
    threads: 2
    params:
        design=as_json(
            settings.simulation.model_dump(include={"shapes", "methods", "seed", "period"})
            | {"trials": TRIALS}
        ),
        sizes=lambda wildcards: getattr(settings.simulation.sizes, wildcards.model),
        label="--quick" if settings.quick else "--no-quick",
    shell:
        "python {input.script:q} {wildcards.model} {params.design:q} {output:q} {params.sizes}"
        " {params.label} --cores {threads} &> {log:q}"
