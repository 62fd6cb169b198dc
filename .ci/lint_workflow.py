"""`snakemake --lint`, less one piece of advice.

Snakemake wants a conda environment or a container on every rule. All rules here run in the one
environment that envs/ pins, and naming another would claim an isolation that they do not have.
"""

import json
import subprocess
import sys

ACCEPTED = "Specify a conda environment or container for each rule."

command = [sys.executable, "-m", "snakemake", "--lint", "json", "--config", "offline=true"]
report = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
complaints = [
    f"{item['for']}: {lint['title']}"
    for item in report["snakefiles"] + report["rules"]
    for lint in item["lints"]
    if lint["title"] != ACCEPTED
]
if complaints:
    sys.exit("\n".join(complaints))
print(f"snakemake --lint: no complaint about {len(report['rules'])} rules")
