"""Taking measurements of time and memory."""

import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple


class BenchmarkError(Exception):
    """Why a measurement cannot be taken."""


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


def in_turn(turns: int, measures: Iterable[Callable[[int], Any]]) -> list[tuple[Any, ...]]:
    """Each measure's results, taken A B A B, so that a machine whose speed drifts treats all alike."""
    measures = list(measures)
    return list(zip(*([measure(turn) for measure in measures] for turn in range(turns)), strict=True))


def seeds_of(turn: int, count: int) -> range:
    return range(turn * count, (turn + 1) * count)


def repeated(run: Callable[[int], float], seeds: range, replicates: int = 1) -> Timing:
    """Medians over calls of `run(seed)`, which runs `replicates` and gives their mean infections."""
    seconds, infections = zip(*(timed(run, seed) for seed in seeds), strict=True)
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
