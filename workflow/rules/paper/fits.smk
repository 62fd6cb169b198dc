# The paper's penalties, fits and trend tests, and the notebook on its simulation.

from glme.numerics.estimators import BETA_CHOICES, NORMAL_CHOICES

# The rows of the paper's tables, and the methods that its figures compare.
APPLICATIONS = {
    "us_flood": {
        "table": ["mle", "lme", *NORMAL_CHOICES, *BETA_CHOICES],
        "levels": ["mle", "lme", "glme.n.c4", "glme.b.c6"],
        "shapes": ["lme", "glme.n.c4", "glme.b.c6"],
    },
    "phliu": {
        "table": ["mle", "lme", "glme.cannon", *NORMAL_CHOICES, *BETA_CHOICES],
        "levels": ["mle", "lme", "glme.b.c5"],
        "shapes": ["lme", "glme.cannon", "glme.b.c5"],
    },
}
FIT_RESULTS = ["fits", "series", "quantiles", "profiles", "shape_intervals"]

TARGETS += expand("results/notebooks/{name}.html", name=["penalties", "simulation", *AVAILABLE])


rule penalties:
    input:
        **notebook_inputs("penalties") | NO_KERNELS,
    output:
        **notebook_outputs("penalties"),
        tidy=expand(
            "results/penalties/{name}.csv",
            name=["choices", "normal", "beta", "compared"],
        ),
    log:
        "logs/penalties.log",
    params:
        folder=lambda wildcards, output: str(Path(output.tidy[0]).parent),
    shell:
        "python -m glme.pipeline.notebooks {input.notebook:q} {output.notebook:q} {output.page:q}"
        " folder={params.folder:q} &> {log:q}"


for dataset, application in APPLICATIONS.items():
    # Only a trend model has slopes, and so a second recipe for them.
    results = FIT_RESULTS + (["fits_text_slopes"] if dataset == "phliu" else [])

    rule:
        name:
            f"fit_{dataset}"
        input:
            **notebook_inputs("application"),
            series=f"results/data/{dataset}.csv",
        output:
            **notebook_outputs(dataset),
            tidy=[f"results/fits/{dataset}/{name}.csv" for name in results],
        log:
            f"logs/fit_{dataset}.log",
        params:
            dataset=dataset,
            seed=0,
            folder=lambda wildcards, output: str(Path(output.tidy[0]).parent),
            methods=as_json(application),
        shell:
            "python -m glme.pipeline.notebooks {input.notebook:q} {output.notebook:q} {output.page:q}"
            " dataset={params.dataset:q} series={input.series:q} folder={params.folder:q}"
            " methods:={params.methods:q} seed:={params.seed} &> {log:q}"


rule summarise_simulation:
    input:
        **notebook_inputs("simulation"),
        stationary="results/simulation/stationary.csv",
        trend="results/simulation/trend.csv",
    output:
        **notebook_outputs("simulation"),
    log:
        "logs/summarise_simulation.log",
    shell:
        "python -m glme.pipeline.notebooks {input.notebook:q} {output.notebook:q} {output.page:q}"
        " stationary={input.stationary:q} trend={input.trend:q} &> {log:q}"


rule trend_tests:
    input:
        **script_inputs("paper/trend_tests") | NO_KERNELS,
        series=expand("results/data/{dataset}.csv", dataset=AVAILABLE),
    output:
        "results/trends/tests.csv",
    log:
        "logs/trend_tests.log",
    shell:
        "python {input.script:q} {output:q} {input.series:q} &> {log:q}"
