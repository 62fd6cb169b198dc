executor: slurm
jobs: 50
local-cores: 2
latency-wait: 30
slurm-logdir: logs/slurm
slurm-init-seconds-before-status-checks: 10
default-resources:
  mem_mb: 1000
  runtime: 10
set-threads:
  simulate: 2
