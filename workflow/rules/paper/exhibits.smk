# The paper's tables, as CSV and LaTeX, and its figures, as PDF and PNG with the plotted values.

from glme.paper.catalogue import FIGURES, TABLES

BUILT_TABLES = [name for name in TABLES if TABLES[name].can_be_built(AVAILABLE)]
BUILT_FIGURES = [name for name in FIGURES if FIGURES[name].can_be_built(AVAILABLE)]

TARGETS += expand("results/tables/{name}.tex", name=BUILT_TABLES)
TARGETS += expand("results/figures/{name}.pdf", name=BUILT_FIGURES)


rule figure:
    input:
        **script_inputs("paper/figure") | NO_KERNELS,
        tidy=lambda wildcards: f"results/{FIGURES[wildcards.name].values}",
    output:
        png=report(
            "results/figures/{name}.png",
            caption="../../report/exhibit.rst",
            category="Figures",
            labels=lambda wildcards: {"Figure": FIGURES[wildcards.name].title},
        ),
        pdf="results/figures/{name}.pdf",
        csv="results/figures/{name}.csv",
    log:
        "logs/figure/{name}.log",
    wildcard_constraints:
        name="|".join(FIGURES),
    localrule: True
    params:
        caption=lambda wildcards: FIGURES[wildcards.name].caption,
    shell:
        "python {input.script:q} {input.tidy:q} {output.csv:q} &> {log:q}"


rule table:
    input:
        **script_inputs("paper/table") | NO_KERNELS,
        tidy=lambda wildcards: f"results/{TABLES[wildcards.name].values}",
    output:
        csv=report(
            "results/tables/{name}.csv",
            caption="../../report/exhibit.rst",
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
