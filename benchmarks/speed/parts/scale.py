"""Time and memory against population size, for a year without vaccine."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import vaxtwin as vt
from benchmarks.pages import heading, row
from benchmarks.speed import ours
from benchmarks.speed.bench import Bench, census
from benchmarks.speed.cells import figure
from benchmarks.speed.probe import Timing
from benchmarks.speed.versions import REPOSITORY

CITIES = (50_000, 500_000, 5_000_000)
COUNTRY = 50_000_000
# FluTE's example for the whole country.
USA = "R0 1.6\ntravel 1\nseedairports 2\nseedinfecteddaily 1\nrunlength 365\n"
FIGURE = REPOSITORY / "docs" / "images" / "scaling.png"


def table(bench: Bench) -> Iterator[str]:
    def measure(population: str, repeats: int) -> Timing:
        return bench.today.call(ours.agents_newly_built, vt.Scenario(population=population), range(repeats))

    numbers = ["people", "infections", "read and build, s", "a year, s", "ns an infection", "peak MB"]
    yield heading(["population"], numbers)
    cities = []
    for size in (*CITIES, COUNTRY) if bench.full else CITIES:
        cities.append(measure(f"city:{size}", 3 if size > 1e6 else 11))
        yield _row("a generated city", cities[-1])
    yield _row(bench.place, measure(bench.population, 11))
    yield _row("Washington", measure(census("washington", "city:5900000"), 3))
    if bench.full:
        draw(cities, FIGURE)
        config = bench.scratch / "config"
        config.write_text(f"datafile {census('usa', 'city:280M')}\n{USA}")
        usa = bench.today.call(ours.agents_newly_built, vt.load_scenario(config), range(1))
        yield _row("the United States", usa)


def _row(name: str, timing: Timing) -> str:
    times = timing.build_seconds, timing.seconds, 1e9 * timing.per_infection
    return row(name, *map(figure, (timing.people, timing.infections, *times, timing.peak_bytes / 1e6)))


def draw(timings: Sequence[Timing], path: Path) -> None:
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(9, 3.4), layout="constrained")
    time, memory = drawing.subplots(1, 2)
    people = [timing.people for timing in timings]
    time.loglog(people, [timing.seconds for timing in timings], "o-", label="a year's epidemic")
    time.loglog(people, [timing.build_seconds for timing in timings], "s--", label="building the people")
    time.set(xlabel="people", ylabel="seconds on one core")
    time.legend(frameon=False)
    memory.loglog(people, [timing.peak_bytes / 1e6 for timing in timings], "o-")
    memory.set(xlabel="people", ylabel="peak memory of the process, MB", ylim=(100, 10_000))
    for axes in (time, memory):
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    drawing.savefig(path, dpi=110)
