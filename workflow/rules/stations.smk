# A report for each file in data/stations/. glme/pipeline/stations explains the batches.

from glme.pipeline.stations import batches
from glme.pipeline.stations.listing import SUMMARY, find_stations, named, overlooked

STATIONS = find_stations(AVAILABLE)
BATCHES = batches.split(STATIONS, settings.stations.batches)
RECEIPT = str(batches.WORK / "{batch}.json")
RECEIPTS = expand(RECEIPT, batch=BATCHES)
STATION_NOTICES = "results/notices/stations.json"

if workflow.is_main_process:
    batches.discard_untrue(map(Path, RECEIPTS))

TARGETS.append(str(SUMMARY))
NOTICES += [*overlooked(STATIONS), STATION_NOTICES]


rule stations:
    input:
        str(SUMMARY),
    localrule: True


rule analyse_stations:
    input:
        **script_inputs("analyse_stations"),
        series=lambda wildcards: expand(
            "results/data/{dataset}.csv", dataset=batches.datasets_in(BATCHES[wildcards.batch])
        ),
    output:
        RECEIPT,
    log:
        "logs/analyse_stations/{batch}.log",
    resources:
        # Minutes. A station takes about a second, and a century of hourly data much longer.
        runtime=lambda wildcards: 10 + len(BATCHES[wildcards.batch]),
    params:
        jobs=settings.stations.batches,
        datasets=lambda wildcards: json.dumps(batches.datasets_in(BATCHES[wildcards.batch])),
        files=lambda wildcards: batches.signature(BATCHES[wildcards.batch]),
    shell:
        "python {input.script:q} {wildcards.batch:q} {params.jobs} {params.datasets:q} {output:q}"
        " &> {log:q}"


rule summarise_stations:
    input:
        **script_inputs("summarise_stations"),
        receipts=RECEIPTS,
    output:
        summary=str(SUMMARY),
        notices=STATION_NOTICES,
    log:
        "logs/summarise_stations.log",
    localrule: True
    shell:
        "python {input.script:q} {output.summary:q} {output.notices:q} {input.receipts:q} &> {log:q}"


# The two rules below are no part of the default build: each makes one station's file on request.
rule station_report:
    input:
        **script_inputs("station_report"),
        files=lambda wildcards: batches.input_patterns(named(STATIONS, wildcards.station)),
    output:
        "results/stations/{station}/report.html",
    log:
        "logs/station_report/{station}.log",
    params:
        datasets=as_json(AVAILABLE),
    shell:
        "python {input.script:q} {params.datasets:q} {output:q} &> {log:q}"


rule station_notebook:
    input:
        **notebook_inputs("station"),
        report="results/stations/{station}/report.html",
    output:
        notebook="results/stations/{station}/notebook.ipynb",
        page="results/stations/{station}/notebook.html",
    log:
        "logs/station_notebook/{station}.log",
    params:
        file=lambda wildcards: str(named(STATIONS, wildcards.station).file),
        flags=lambda wildcards: json.dumps(named(STATIONS, wildcards.station).flags),
    shell:
        "python -m glme.pipeline.notebooks {input.notebook:q} {output.notebook:q} {output.page:q}"
        " file={params.file:q} flags:={params.flags:q} &> {log:q}"
