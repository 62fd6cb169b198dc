# The whole build. `make`, `glme reproduce` and `snakemake --cores all` all start here.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/kernels.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/trends.smk"
include: "workflow/rules/fits.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/audit.smk"
include: "workflow/rules/manuscript.smk"
include: "workflow/rules/stations.smk"
include: "workflow/rules/studies.smk"
# The front page shows every stage above it.
include: "workflow/rules/report.smk"
# A stage adds to TARGETS and NOTICES, so this one comes last.
include: "workflow/rules/closing.smk"


rule all:
    default_target: True
    input:
        TARGETS,
        CLOSING,
