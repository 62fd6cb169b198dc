"""Is every estimate as good as the oracle's? Exits with 1 if any is not.

Run `python benchmarks/optima.py --help`. It uses one core.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from collections import Counter
from pathlib import Path

import typer

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "numerics"))

from markdown_table import print_table
from sweep import judge


def family(method: str) -> str:
    return method.partition(".")[0]


def main(stationary: int = 20_000, trend: int = 2_000, first_seed: int = 0) -> None:
    """Judge this many random samples of each model. Misses go to standard error as they come."""
    checks: Counter[tuple[str, ...]] = Counter()
    misses: Counter[tuple[str, ...]] = Counter()
    flags: Counter[tuple[str, ...]] = Counter()
    worst: dict[tuple[str, ...], float] = {}
    for model, count in (("stationary", stationary), ("trend", trend)):
        for seed in range(first_seed, first_seed + count):
            verdicts, statuses = judge(model, seed)
            for verdict in verdicts:
                key = (model, family(verdict.method), verdict.check)
                checks[key] += 1
                misses[key] += bool(verdict.miss)
                worst[key] = max(worst.get(key, 0.0), verdict.excess)
                if verdict.miss:
                    print(model, seed, *verdict, sep=" | ", file=sys.stderr, flush=True)
            for method, status in statuses.items():
                flags.update((model, family(method), flag) for flag in ["all", *status.split("+")])
        print(f"{model} done, {time.process_time():.0f} s of CPU so far", file=sys.stderr)

    print_table(
        ["Model", "Estimator", "Check", "Fits", "Misses", "Largest excess"],
        [
            [
                *key,
                f"{checks[key]:,}",
                f"{misses[key]:,}",
                f"{worst[key]:.0e}" if worst[key] else "",
            ]
            for key in sorted(checks)
        ],
    )
    groups = sorted({key[:2] for key in flags})
    print_table(
        ["Status", *(" ".join(group) for group in groups)],
        [
            [f"`{flag}`" if flag != "all" else "All fits"]
            + [f"{flags[*group, flag]:,}" for group in groups]
            for flag in dict.fromkeys(["all", "ok", *sorted(key[2] for key in flags)])
        ],
    )
    raise typer.Exit(int(misses.total() > 0))


if __name__ == "__main__":
    typer.run(main)
