# The paper's tables, as CSV and LaTeX.

from glme.presentation.catalogue import TABLES

BUILT_TABLES = [name for name in TABLES if TABLES[name].can_be_built(AVAILABLE)]

TARGETS += expand("results/tables/{name}.tex", name=BUILT_TABLES)


rule table:
    input:
        **script_inputs("table"),
        tidy=lambda wildcards: f"results/{TABLES[wildcards.name].values}",
    output:
        csv=report(
            "results/tables/{name}.csv",
            caption="../report/exhibit.rst",
            category="Tables",
            labels=lambda wildcards: {"Table": TABLES[wildcards.name].title},
        ),
        tex="results/tables/{name}.tex",
    log:
        "logs/table/{name}.log",
    wildcard_constraints:
        name="|".join(TABLES),
    localrule: True
    params:
        caption=lambda wildcards: TABLES[wildcards.name].caption,
    shell:
        "python {input.script:q} {input.tidy:q} {output.csv:q} &> {log:q}"
