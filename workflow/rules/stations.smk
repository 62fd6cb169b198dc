# A report for each file in data/stations/. glme/pipeline/stations explains the batches.

from glme.errors import InputError
from glme.pipeline.stations import batches
from glme.pipeline.stations.listing import SUMMARY, find_stations, overlooked

STATIONS = {entry.name: entry for entry in find_stations(AVAILABLE)}
BATCHES = batches.split(STATIONS.values(), settings.stations.batches)
RECEIPT = str(batches.WORK / "{batch}.json")
RECEIPTS = expand(RECEIPT, batch=BATCHES)
STATION_NOTICES = "results/notices/stations.json"

if workflow.is_main_process:
    batches.discard_untrue(map(Path, RECEIPTS))

TARGETS.append(str(SUMMARY))
NOTICES += [*overlooked(list(STATIONS.values())), STATION_NOTICES]


def datasets_in_batch(wildcards):
    return AVAILABLE if wildcards.batch == batches.PAPER_BATCH else []


def station_named(wildcards):
    if wildcards.station not in STATIONS:
        raise InputError(f"There is no station {wildcards.station!r}. {SUMMARY} lists the names.")
    return STATIONS[wildcards.station]


def station_inputs(wildcards):
    # Snakemake fills the name in again, and so does not take any braces in it for wildcards.
    files = station_named(wildcards).inputs
    return [
        str(file.parent / file.name.replace(wildcards.station, "{station}", 1)) for file in files
    ]


rule stations:
    input:
        str(SUMMARY),
    localrule: True


rule analyse_stations:
    input:
        **script_inputs("analyse_stations"),
        series=lambda wildcards: expand(
            "results/data/{dataset}.csv", dataset=datasets_in_batch(wildcards)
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
        datasets=lambda wildcards: json.dumps(datasets_in_batch(wildcards)),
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
        files=station_inputs,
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
        file=lambda wildcards: str(station_named(wildcards).file),
        flags=lambda wildcards: json.dumps(station_named(wildcards).flags),
    shell:
        "python -m glme.pipeline.notebooks {input.notebook:q} {output.notebook:q} {output.page:q}"
        " file={params.file:q} flags:={params.flags:q} &> {log:q}"
