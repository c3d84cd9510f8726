"""What the benchmarks share: one core, a fresh process per measurement, and Markdown tables."""

import multiprocessing
import os
import platform
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")


@dataclass(frozen=True)
class Measurement:
    seconds: float  # the least over the repeats
    peak_mb: float  # the peak resident memory of the process, interpreter and libraries included
    added_mb: float  # how far the timed calls raised that peak
    result: Any


def pin_to_one_core() -> None:
    """Keep this process, and every process that it starts, on one thread and one core."""
    os.environ.update({f"{pool}_NUM_THREADS": "1" for pool in THREAD_POOLS})
    threadpool_limits(1)  # for the libraries that have read the environment already
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def measure(
    function: Callable[..., Any],
    *arguments: Any,
    warm_up: Callable[[], Any] | None = None,
    repeats: int = 1,
) -> Measurement:
    """Time `function(*arguments)` in a fresh process, after an untimed `warm_up()`.

    All three are pickled, so use top-level functions or `functools.partial`, and start the
    benchmark under `if __name__ == "__main__"`.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure_here, function, arguments, warm_up, repeats).result()


def _measure_here(
    function: Callable[..., Any],
    arguments: Sequence[Any],
    warm_up: Callable[[], Any] | None,
    repeats: int,
) -> Measurement:
    if warm_up:
        warm_up()
    before, seconds = _peak_mb(), []
    for _ in range(repeats):
        result, taken = clocked(function, *arguments)
        seconds.append(taken)
    return Measurement(min(seconds), _peak_mb(), _peak_mb() - before, result)


def clocked(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    """The result of one call in this process, and the seconds that it took."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return result, time.perf_counter() - start


def _peak_mb() -> float:
    # On Linux, getrusage would also count the parent's peak, which a child inherits.
    if kilobytes := _proc_field("self/status", "VmHWM"):
        return int(kilobytes.split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _proc_field(file: str, field: str) -> str | None:
    path = Path("/proc", file)
    lines = path.read_text().splitlines() if path.exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(field)), None)


def machine() -> str:
    """One line that says where the figures were measured."""
    processor = _proc_field("cpuinfo", "model name") or platform.machine()
    return f"One core of {processor}, {platform.system()}, Python {platform.python_version()}."


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a Markdown table under a heading, with floats to three significant digits."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"
        return str(value).replace("|", r"\|")

    print(f"\n### {title}\n")
    for row in header, ["---"] * len(header), *rows:
        print("| " + " | ".join(map(cell, row)) + " |", flush=True)
