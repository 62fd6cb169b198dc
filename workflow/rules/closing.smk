# The end of the build: its notices, and the check that makes it strict.

from glme.pipeline.notices import COLLECTED, read_notices

STRICT_CHECK = "results/.strict"
CLOSING = [str(COLLECTED), STRICT_CHECK] if settings.strict else [str(COLLECTED)]


# For a bare `snakemake`; `glme reproduce` also shows them after a run with nothing to do.
onsuccess:
    if COLLECTED.exists() and set(workflow.dag_settings.targets) <= {"all"}:
        for notice in read_notices(COLLECTED):
            logger.warning(f"Notice: {notice.text}")


rule collect_notices:
    input:
        **script_inputs("collect_notices"),
        notices=[entry for entry in NOTICES if not isinstance(entry, Notice)],
    output:
        str(COLLECTED),
    log:
        "logs/collect_notices.log",
    localrule: True
    params:
        known=as_json([entry for entry in NOTICES if isinstance(entry, Notice)]),
    shell:
        "python {input.script:q} {output:q} {params.known:q} {input.notices:q} &> {log:q}"


# It waits for every target, so that a strict build still builds all that it can. A failed job
# leaves no output, so the next strict build fails too.
rule check_strict:
    input:
        TARGETS,
        **script_inputs("check_strict"),
        notices=str(COLLECTED),
    output:
        touch(STRICT_CHECK),
    log:
        "logs/check_strict.log",
    localrule: True
    shell:
        "python {input.script:q} {input.notices:q} 2>&1 | tee {log:q} >&2"
