"""How the benchmarks measure a time, and write it."""

import time
import timeit
from collections.abc import Callable


def cpu_seconds(work: Callable[[], object]) -> float:
    return timeit.timeit(work, timer=time.process_time, number=1)


def duration(seconds: float) -> str:
    unit, size = next(
        (unit, size)
        for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0))
        if seconds >= size
    )
    return f"{figure(seconds / (size or 1e-9))} {unit}"


def figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def outcome(is_met: bool) -> str:
    return "met" if is_met else "**missed**"
