"""A year without vaccine, beside other simulators that are set to infect the same share of people."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median

from benchmarks.pages import heading, row
from benchmarks.speed import ours, peers
from benchmarks.speed.bench import Bench
from benchmarks.speed.cells import figure, ratio
from benchmarks.speed.probe import Timing, in_turn, seeds_of

FLUTE_RECORDED_SECONDS = 103  # FluTE 1.18's best build on Seattle, on one AMD EPYC core
COLUMNS = ["a year, s", "infections", "µs an infection", "peak MB", "ours in turn, s", "ratio (range)"]


def table(bench: Bench) -> Iterator[str]:
    def our_year(turn: int) -> Timing:
        return bench.today.call(ours.agents, bench.base, seeds_of(turn, 15))

    def beside_ours(name: str, their_year: Callable[[int], Timing]) -> str:
        theirs, own = in_turn(bench.turns(3), [their_year, lambda turn: our_year(turn).seconds])
        return row(name, *_cells(theirs), figure(median(own)), ratio([each.seconds for each in theirs], own))

    yield heading(["simulator"], COLUMNS)
    year = our_year(0)
    yield row("vaxtwin", *_cells([year]), "", "")
    share = year.infections / year.people
    for name in peers.PEERS:
        transmission = bench.today.call(peers.matching_transmission, name, year.people, share)
        their_year = partial(bench.today.call, peers.peer, name, year.people, transmission)
        yield beside_ours(f"{name} {version(name)}", their_year)
    if binary := os.environ.get("FLUTE"):
        their_year = partial(peers.flute, shutil.which(binary) or binary, Path(bench.population))
        yield beside_ours("FluTE", their_year)
    else:
        times = figure(FLUTE_RECORDED_SECONDS / year.seconds) if bench.place == "Seattle" else ""
        yield row("FluTE on Seattle (recorded, not run here)", FLUTE_RECORDED_SECONDS, "", "", "", "", times)


def _cells(timings: Sequence[Timing]) -> list[str]:
    middle = Timing(*map(median, zip(*timings, strict=True)))
    values = middle.seconds, middle.infections, 1e6 * middle.per_infection, middle.peak_bytes / 1e6
    return [figure(value) if value else "" for value in values]
