# The notebooks that compute the paper's penalties and fits, and the one on its simulation.

NORMAL_CHOICES = expand("glme.n.c{choice}", choice=range(1, 5))
BETA_CHOICES = expand("glme.b.c{choice}", choice=range(1, 7))

# The rows of the paper's tables, and the methods that its figures compare.
APPLICATIONS = {
    "us_flood": {
        "methods": ["mle", "lme", *NORMAL_CHOICES, *BETA_CHOICES],
        "level_methods": ["mle", "lme", "glme.n.c4", "glme.b.c6"],
        "shape_methods": ["lme", "glme.n.c4", "glme.b.c6"],
    },
    "phliu": {
        "methods": ["mle", "lme", "glme.cannon", *NORMAL_CHOICES, *BETA_CHOICES],
        "level_methods": ["mle", "lme", "glme.b.c5"],
        "shape_methods": ["lme", "glme.cannon", "glme.b.c5"],
    },
}
FIT_RESULTS = ["fits", "series", "quantiles", "profiles", "shape_intervals"]

TARGETS += expand("results/notebooks/{name}.html", name=["penalties", "simulation", *AVAILABLE])


rule penalties:
    input:
        **notebook_inputs("penalties"),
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
            methods=as_json(application["methods"]),
            level_methods=as_json(application["level_methods"]),
            shape_methods=as_json(application["shape_methods"]),
        shell:
            "python -m glme.pipeline.notebooks {input.notebook:q} {output.notebook:q} {output.page:q}"
            " dataset={params.dataset:q} series={input.series:q} folder={params.folder:q}"
            " methods:={params.methods:q} level_methods:={params.level_methods:q}"
            " shape_methods:={params.shape_methods:q} seed:={params.seed} &> {log:q}"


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
