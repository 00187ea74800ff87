"""`python -m benchmarks.speed [--full] [PART ...]` prints the tables of docs/evidence/performance.md."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.speed.bench import Bench
from benchmarks.speed.parts import compare, cores, release, scale, simulators, sweep, today
from benchmarks.speed.probe import BenchmarkError

# Each takes a `Bench`, and yields lines of Markdown.
PARTS = {
    "release": release.table,
    "compare": compare.tables,
    "cores": cores.table,
    "today": today.table,
    "peers": simulators.table,
    "scale": scale.table,
    "sweep": sweep.table,
}
ONLY_IN_FULL = {"sweep"}


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.speed")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--full", action="store_true", help="add whole countries, their figure and the sweep")
    parser.add_argument("--turns", type=int, metavar="N", help="take every paired measurement N times")
    parser.add_argument("--population", help="use this in place of Seattle")
    given = parser.parse_args(words)
    if unknown := [name for name in given.parts if name not in PARTS]:
        parser.error(f"{unknown[0]} is not a part. Give any of {', '.join(PARTS)}.")
    if given.turns is not None and given.turns < 1:
        parser.error("--turns must be at least 1.")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), given.population, given.turns, given.full)
        for name in given.parts or [name for name in PARTS if given.full or name not in ONLY_IN_FULL]:
            for line in PARTS[name](bench):
                print(line, flush=True)
            print()


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(str(error))
