"""What the parts of one run share: the place, the two versions, and how they take turns."""

import os
import sys
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from benchmarks.speed import ours
from benchmarks.speed.probe import in_turn
from benchmarks.speed.versions import RELEASE, REPOSITORY, Version, unpack


class Bench:
    def __init__(self, scratch: Path, population: str | None, turns: int | None, full: bool) -> None:
        self.scratch, self.full, self._turns = scratch, full, turns
        self.population = population or census("seattle", "city")
        self.place = Path(self.population).name.capitalize()
        self.base = {"population": self.population}

    @cached_property
    def today(self) -> Version:
        return self._compiled(Version(REPOSITORY, self.scratch / "today"))

    @cached_property
    def release(self) -> Version:
        return self._compiled(Version(unpack(RELEASE, REPOSITORY), self.scratch / "release"))

    @property
    def versions(self) -> tuple[Version, Version]:
        release = self.release  # First, so that a missing history is told at once.
        return self.today, release

    def turns(self, usual: int) -> int:
        return self._turns or usual

    def on_both(self, turns: int, measure: Callable[[Version, int], Any]) -> list[tuple[Any, ...]]:
        """Today's results of `measure(version, turn)`, and the release's."""
        return in_turn(self.turns(turns), [partial(measure, version) for version in self.versions])

    @staticmethod
    def _compiled(version: Version) -> Version:
        version.call(ours.warm_up, {})  # Compiling takes more memory than running, so it has its own process.
        return version


def census(name: str, stand_in: str) -> str:
    if folder := os.environ.get("VAXTWIN_REFERENCE_DATA"):
        return str(Path(folder, "populations", name).resolve())
    print(f"VAXTWIN_REFERENCE_DATA is not set, so {stand_in} stands in for {name}.", file=sys.stderr)
    return stand_in
