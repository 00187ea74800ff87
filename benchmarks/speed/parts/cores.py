"""What many cores would make of a comparison, from the batches that it runs on one."""

import heapq
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

import vaxtwin as vt
from benchmarks.pages import heading, row
from benchmarks.speed import ours
from benchmarks.speed.bench import Bench
from benchmarks.speed.cells import figure
from benchmarks.speed.probe import timed
from vaxtwin.abm import runs
from vaxtwin.optimize.trials import work_of
from vaxtwin.runners.threads import Threads

CORES, R0 = 48, 2.0


class Recording(NamedTuple):
    seconds: float
    batches: list[np.ndarray]
    """The engine's seconds for each replicate. All else is taken to be serial."""


def table(bench: Bench) -> Iterator[str]:
    bench.today.call(record, {"population": "village"}, 0.1)  # It fills the cache.
    yield heading(
        [f"`compare` at R0 {R0}"],
        ["batches", "engine, s", "serial, s", f"engine on {CORES} cores", f"all on {CORES} cores"],
    )
    for population in (bench.population, *(["city:5M"] if bench.full else [])):
        recording = bench.today.call(record, {"population": population, "r0": R0}, 1)
        engine = sum(batch.sum() for batch in recording.batches)
        serial, spread = recording.seconds - engine, sum(span(batch, CORES) for batch in recording.batches)
        gains = (f"{figure(gain)} times" for gain in (engine / spread, recording.seconds / (serial + spread)))
        name = bench.place if population == bench.population else population
        yield row(name, len(recording.batches), figure(engine), figure(serial), *gains)


def span(seconds: Sequence[float], cores: int) -> float:
    """How long a batch takes if each core takes the next replicate as soon as it is free."""
    free_at = [0.0] * cores
    for each in seconds:
        heapq.heapreplace(free_at, free_at[0] + each)
    return max(free_at)


def record(settings: ours.Settings, effort: float) -> Recording:
    """A batch's time in the engine is shared among its replicates by their work. The report counts too."""
    warnings.simplefilter("ignore", vt.Notice)
    kernel, run_batch, in_kernel, batches = runs.run_replicates, Threads.__call__, [], []

    def timed_kernel(*arguments):
        start = time.perf_counter()
        fitted = kernel(*arguments)
        in_kernel.append(time.perf_counter() - start)
        return fitted

    def recorded(threads, model, jobs, count=None):
        in_kernel.clear()
        outcomes = run_batch(threads, model, jobs, count)
        if in_kernel:
            work = np.concatenate([work_of(model, outcome) for outcome in outcomes])
            batches.append(sum(in_kernel) * work / work.sum())
        return outcomes

    with (
        patch.object(runs, "run_replicates", timed_kernel),
        patch.object(Threads, "__call__", recorded),
        tempfile.TemporaryDirectory() as folder,
    ):
        seconds, _ = timed(lambda: vt.compare(vt.Scenario(**settings), effort=effort, workers=1, out=folder))
    return Recording(seconds, batches)
