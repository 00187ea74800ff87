"""Taking one measurement in a process of its own, so that its peak memory is its own too."""

import multiprocessing
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS", "MKL_NUM_THREADS")


class Timing(NamedTuple):
    seconds: float
    """The median, for one replicate."""
    infections: float = 0
    people: int = 0
    build_seconds: float = 0
    peak_bytes: float = 0

    @property
    def per_infection(self) -> float:
        return self.seconds / self.infections


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    os.environ.update(dict.fromkeys(ONE_THREAD, "1"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def repeated(run: Callable[[int], float], repeats: int, replicates: int = 1) -> Timing:
    """Medians over calls of `run(seed)`, which runs `replicates` and gives their mean infections."""
    seconds, infections = zip(*(timed(run, seed) for seed in range(repeats)), strict=True)
    return Timing(statistics.median(seconds) / replicates, statistics.median(infections), peak_bytes=peak())


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def peak() -> int:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # On Linux, getrusage would start from the parent's peak.
        return 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
