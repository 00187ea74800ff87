"""Today's version alone: the twin, a detailed disease, and threads."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.pages import heading, row
from benchmarks.speed import ours
from benchmarks.speed.bench import Bench
from benchmarks.speed.cells import figure, ratio
from benchmarks.speed.probe import in_turn, seeds_of

COVID = {"disease": "covid-19", "groups": {"ages": [0, 10, 20, 35, 50, 65, 80], "high_risk": True}}
BATCHES = {"no vaccine": (None, 24), "contained": (ours.CONTAINING_PLAN, 2000)}


def table(bench: Bench) -> Iterator[str]:
    def nanoseconds(settings: ours.Settings, turn: int) -> float:
        return 1e9 * bench.today.call(ours.agents, settings, seeds_of(turn, 7)).per_infection

    yield heading([f"on {bench.place}"], ["measured (range)"])
    yield row("a year of the twin", f"{figure(1e3 * bench.today.call(ours.twin, bench.base).seconds)} ms")
    covid, base = in_turn(
        bench.turns(5), [partial(nanoseconds, each) for each in (bench.base | COVID, bench.base)]
    )
    yield row("an infection of the base case", f"{figure(median(base))} ns")
    yield row("an infection of `covid-19` with 14 groups", f"{figure(median(covid))} ns")
    yield row("the second over the first", ratio(covid, base))
    for name, batch in BATCHES.items():
        engine, one, two = bench.today.call(ours.threads, bench.base, *batch, bench.turns(5))
        yield row(f"`simulate` on one core over the bare engine, {name}", ratio(one, engine))
        yield row(f"`simulate` on two cores over one, {name}", ratio(two, one))
