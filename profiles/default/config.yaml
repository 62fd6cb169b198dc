# Snakemake applies this to every run, and looks for it only here, beside the Snakefile.
# The profiles that a user chooses between are in workflow/profiles/.

# Redo what a killed build left half-written.
rerun-incomplete: true
# Snakemake's lock outlives a killed build. The workflow takes one that does not: see locks.py.
nolock: true
# One failed job does not stop those that do not need it.
keep-going: true
# Jobs are few and short: solving for the best schedule would cost more than it saves.
scheduler: greedy
