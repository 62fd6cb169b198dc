"""`snakemake --lint`, less one piece of advice.

Snakemake wants a conda environment or a container on every rule. All rules here run in the one
environment that envs/ pins, and naming another would claim an isolation that they do not have.
"""

import subprocess
import sys

ACCEPTED = "Specify a conda environment or container for each rule"

command = [sys.executable, "-m", "snakemake", "--lint", "--config", "offline=true"]
linted = subprocess.run(command, capture_output=True, text=True, check=False)

subject, lints = "", []
for line in linted.stderr.splitlines():
    if line.startswith("Lints for "):
        subject = line
    elif line.startswith("    * "):
        lints.append(f"{subject}\n{line}")

if linted.returncode and not lints:
    sys.exit(linted.stderr)
if complaints := [lint for lint in lints if ACCEPTED not in lint]:
    sys.exit("\n".join(complaints))
print("snakemake --lint has no other advice than one environment for each rule.")
