# The paper's Monte Carlo study.

TRIALS = settings.simulation.quick_trials if settings.quick else settings.simulation.trials

TARGETS += expand("results/simulation/{model}.csv", model=["stationary", "trend"])

if settings.quick:
    NOTICES.append(
        Notice(
            f"This is a quick build: the simulation ran {TRIALS} trials, "
            f"not {settings.simulation.trials}, so its tables and figures are rough."
        )
    )


rule simulate:
    input:
        **script_inputs("paper/simulate"),
    output:
        "results/simulation/{model}.csv",
    log:
        "logs/simulate/{model}.log",
    wildcard_constraints:
        model="stationary|trend",
    priority: 50
    # One core is left to the other jobs, so that none waits for all to be free.
    threads: min(max((workflow.resource_settings.cores or 9) - 1, 1), 8)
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
