"""The paper's sweep, today and in the first release."""

import tempfile
from collections.abc import Iterator

from benchmarks.speed.bench import Bench
from benchmarks.speed.cells import BESIDE_RELEASE, beside_release
from benchmarks.speed.probe import timed
from benchmarks.speed.versions import Version


def table(bench: Bench) -> Iterator[str]:
    def sweep(version: Version, turn: int) -> float:
        folder = tempfile.mkdtemp(dir=bench.scratch)  # A new one, or the sweep would find itself done.
        flags = f"--population={bench.population}", f"--seed={turn}", f"--out={folder}"
        return timed(version.command, "study", "paper", *flags)[0]

    yield BESIDE_RELEASE
    yield beside_release(f"the `paper` sweep on {bench.place}, all cores", "min", *bench.on_both(1, sweep))
