# The paper's figures, as PDF and PNG, each with a CSV of the values that it plots.

from glme.presentation.catalogue import FIGURES

BUILT_FIGURES = [name for name in FIGURES if FIGURES[name].can_be_built(AVAILABLE)]

TARGETS += expand("results/figures/{name}.pdf", name=BUILT_FIGURES)


rule figure:
    input:
        **script_inputs("figure"),
        tidy=lambda wildcards: f"results/{FIGURES[wildcards.name].values}",
    output:
        png=report(
            "results/figures/{name}.png",
            caption="../report/exhibit.rst",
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
