"""Is every estimate as good as the oracle's? Exits with 1 if any is not.

Run `python benchmarks/optima.py --help`. It uses one core.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import typer

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "numerics"))

from markdown_table import print_table
from sweep import judge

Key = tuple[str, str, str]  # the model, the kind of estimator, and a check or a flag


@dataclass
class Tally:
    samples: Counter[str] = field(default_factory=Counter)
    checks: Counter[Key] = field(default_factory=Counter)
    misses: Counter[Key] = field(default_factory=Counter)
    flags: Counter[Key] = field(default_factory=Counter)
    worst: dict[Key, float] = field(default_factory=dict)

    def add(self, model: str, seed: int) -> None:
        verdicts, statuses = judge(model, seed)
        self.samples[model] += 1
        for verdict in verdicts:
            key = (model, verdict.method.partition(".")[0], verdict.check)
            self.checks[key] += 1
            self.worst[key] = max(self.worst.get(key, 0.0), verdict.excess)
            if verdict.miss:
                self.misses[key] += 1
                print(model, seed, *verdict, sep=" | ", file=sys.stderr, flush=True)
        for method, status in statuses.items():
            kind = method.partition(".")[0]
            self.flags.update((model, kind, flag) for flag in ["all", *status.split("+")])

    def show(self) -> None:
        samples = " and ".join(f"{count:,} {model}" for model, count in self.samples.items())
        print(f"{samples} samples, in {time.process_time() / 60:.1f} minutes of CPU time\n")
        print_table(
            ["Model", "Estimator", "Check", "Fits", "Misses", "Largest excess"],
            [
                [*key, f"{count:,}", f"{self.misses[key]:,}", f"{self.worst[key]:.1g}"]
                for key, count in sorted(self.checks.items())
            ],
        )
        groups = sorted({key[:2] for key in self.flags})
        print_table(
            ["Status", *(" ".join(group) for group in groups)],
            [
                [f"`{flag}`" if flag != "all" else "All fits"]
                + [f"{self.flags[*group, flag]:,}" for group in groups]
                for flag in dict.fromkeys(["all", "ok", *sorted(key[2] for key in self.flags)])
            ],
        )


def main(stationary: int = 20_000, trend: int = 2_000, first_seed: int = 0) -> None:
    """Judge this many random samples of each model. Misses go to standard error as they come.

    The two models advance together, and Ctrl-C prints the tables of what is done.
    """
    counts = {"stationary": stationary, "trend": trend}
    cases = sorted((k / count, model, k) for model, count in counts.items() for k in range(count))
    tally = Tally()
    try:
        for _, model, k in cases:
            tally.add(model, first_seed + k)
    finally:
        tally.show()
    raise typer.Exit(int(tally.misses.total() > 0))


if __name__ == "__main__":
    typer.run(main)
