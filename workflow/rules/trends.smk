# The Mann-Kendall tests of the paper's data sets.


rule trend_tests:
    input:
        **script_inputs("trend_tests"),
        series=expand("results/data/{dataset}.csv", dataset=AVAILABLE),
    output:
        "results/trends/tests.csv",
    log:
        "logs/trend_tests.log",
    shell:
        "python {input.script:q} {output:q} {input.series:q} &> {log:q}"
