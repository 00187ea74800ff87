"""The engine, the start of a command and memory, today and in the first release."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.speed import ours
from benchmarks.speed.bench import Bench
from benchmarks.speed.cells import BESIDE_RELEASE, beside_release
from benchmarks.speed.probe import seeds_of, timed
from benchmarks.speed.versions import Version

# Too large for the cache, and so large that the system takes back every freed array of a byte a person.
CITIES = ("city:40M", "city:80M")


def table(bench: Bench) -> Iterator[str]:
    def engine(settings: ours.Settings, repeats: int, *job: object) -> list[tuple[float, ...]]:
        return bench.on_both(
            5,
            lambda version, turn: version.call(ours.agents, settings, seeds_of(turn, repeats), *job).seconds,
        )

    place, base = bench.place, bench.base
    simulate = partial(_seconds, ("simulate", f"--population={bench.population}", "--replicates=1", "--json"))
    yield BESIDE_RELEASE
    yield beside_release(f"{place}, no vaccine, a year", "ms", *engine(base, 15))
    yield beside_release(f"{place}, contained", "ms", *engine(base, 5, ours.CONTAINING_PLAN, 300))
    yield beside_release(f"{place}, every measure", "ms", *engine(base | ours.EVERY_MEASURE, 3))

    def first_simulate(version: Version, turn: int) -> float:
        return simulate(version._replace(cache=Path(tempfile.mkdtemp(dir=bench.scratch))), turn)

    # One untimed run each, so that Python has compiled the sources and the caches lack nothing.
    for version in bench.versions:
        simulate(version, 0)
    yield beside_release("the first `simulate`, with an empty cache", "s", *bench.on_both(3, first_simulate))
    yield beside_release("a later `simulate`", "s", *bench.on_both(5, simulate))
    yield beside_release("`--help`", "s", *bench.on_both(5, partial(_seconds, ("--help",))))
    yield beside_release("memory a person", "bytes", *([_bytes_a_person(each)] for each in bench.versions))


def _seconds(words: tuple[str, ...], version: Version, turn: int) -> float:
    """Of the whole process."""
    return timed(version.command, *words)[0]


def _bytes_a_person(version: Version) -> float:
    """The slope of peak memory, which leaves out what Python and numba take."""
    small, large = (version.call(ours.agents, {"population": city}, range(1)) for city in CITIES)
    return (large.peak_bytes - small.peak_bytes) / (large.people - small.people)
