"""What a report calls a study's cells, and the series that its comparisons form along each varied key."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from vaxtwin.core.grouping import Grouping
from vaxtwin.optimize.comparison.study import Cell, StudyTables
from vaxtwin.optimize.comparison.tables import ComparisonTables
from vaxtwin.scenario.groups import Groups

KEYS = {
    "r0": "R0",
    "coverage": "supply",
    "delay": "delay",
    "disease": "disease",
    "disease.preset": "disease",
    "groups": "grouping",
    "doubling_days": "doubling time",
}
LONGEST_VALUE = 40


def key_name(key: str) -> str:
    return KEYS.get(key, key)


def key_heading(key: str) -> str:
    name = {"delay": "delay in days", "doubling_days": "days to double"}.get(key, key_name(key))
    return name.capitalize() if key in KEYS else name


def value_name(cell: Cell, key: str) -> str:
    value = cell.values[key]
    if key == "coverage":
        return f"{100 * value:.4g}%"
    if key == "groups":
        return _groups_name(cell.scenario.groups)
    if isinstance(value, float) and key != "r0":
        return f"{value:g}"
    text = re.sub(r'"preset": |["{}]', "", str(value)) if str(value).startswith('{"') else str(value)
    return text if len(text) <= LONGEST_VALUE else f"{text[: LONGEST_VALUE - 1]}…"


def _groups_name(groups: Groups) -> str:
    splits = {"risk": groups.high_risk, "job": groups.jobs, "area": groups.areas}
    ages = f"{len(groups.ages)} ages" if len(groups.ages) > 1 else "all ages"
    return " × ".join([ages, *(name for name, applies in splits.items() if applies)])


def _told_apart(names: Sequence[str]) -> list[str]:
    """Values that are put briefly may read the same. Those are numbered, in the order of the study file."""
    counts = Counter(names)
    return [
        f"{name} ({names[: place + 1].count(name)})" if counts[name] > 1 else name
        for place, name in enumerate(names)
    ]


def values_name(cell: Cell, keys: Iterable[str]) -> str:
    """`R0 2.4, supply 20%`."""
    return ", ".join(f"{key_name(key)} {value_name(cell, key)}" for key in keys) or "the base case"


def named_comparisons(study: StudyTables) -> dict[Cell, str]:
    """The finished cells of the task `compare`, each with a name that tells it from the others."""
    cells = study.finished(task="compare")
    several = len({cell.sweep for cell in cells}) > 1
    names = [
        values_name(cell, cell.values if study.designs[cell.sweep] == "grid" else cell.varied)
        + f" in {cell.sweep}" * several
        for cell in cells
    ]
    return dict(zip(cells, _told_apart(names), strict=True))


@dataclass(frozen=True, eq=False)
class CellSeries:
    """Cells of one sweep that differ in one key only, in the order of its values."""

    key: str
    held: str
    """What sets it apart from other series along the same key. Empty if there are none."""
    cells: Sequence[Cell]

    @property
    def title(self) -> str:
        return f"By {key_name(self.key)}" + (f" ({self.held})" if self.held else "")

    @property
    def ticks(self) -> list[str]:
        return _told_apart([value_name(cell, self.key) for cell in self.cells])

    @property
    def comparisons(self) -> list[ComparisonTables]:
        return [cell.comparison for cell in self.cells]

    @property
    def groups(self) -> Grouping | None:
        """None if its cells' groups differ."""
        first, *others = (comparison.groups for comparison in self.comparisons)
        return first if all(other.labels == first.labels for other in others) else None

    @property
    def age_starts(self) -> set[int]:
        """The ages at which a band starts in every cell."""
        return set.intersection(*(set(cell.scenario.groups.ages) for cell in self.cells))


def all_series(study: StudyTables) -> Iterator[CellSeries]:
    """One for each key of a one-at-a-time sweep. A grid is cut along its first key."""
    sweeps = dict.fromkeys(cell.sweep for cell in study.finished(task="compare"))
    for sweep in sweeps:
        cells = study.finished(sweep=sweep)
        keys, prefix = list(cells[0].values), [sweep] * (len(sweeps) > 1)
        if study.designs[sweep] == "grid" and keys:
            cuts: dict[str, list[Cell]] = {}
            for cell in cells:
                cuts.setdefault(repr([cell.values[key] for key in keys[1:]]), []).append(cell)
            names = _told_apart([values_name(cut[0], keys[1:]) for cut in cuts.values()])
            for name, cut in zip(names, cuts.values(), strict=True):
                yield CellSeries(
                    keys[0], ", ".join(prefix + [name] * bool(keys[1:])), _in_order(cut, keys[0])
                )
            continue
        for key in keys:
            if along := [cell for cell in cells if set(cell.varied) <= {key}]:
                yield CellSeries(key, "".join(prefix), _in_order(along, key))


def _in_order(cells: Sequence[Cell], key: str) -> list[Cell]:
    """Words, such as the delay `pre`, keep their order and go before numbers."""
    return sorted(cells, key=lambda c: c.values[key] if isinstance(c.values[key], int | float) else -math.inf)
