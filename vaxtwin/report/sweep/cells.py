"""A study's finished comparisons, and the series that they form along each varied key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vaxtwin.report.compare.tables import ComparisonTables
from vaxtwin.report.study_tables import StoredCell, StudyTables

KEYS = {"r0": "R0", "coverage": "supply", "delay": "delay"}


def key_name(key: str) -> str:
    return KEYS.get(key, key)


def key_heading(key: str) -> str:
    return {"coverage": "Supply", "delay": "Delay in days"}.get(key, key_name(key))


def value_name(key: str, value: Any) -> str:
    if key == "coverage":
        return f"{100 * value:.4g}%"
    return f"{value:g}" if isinstance(value, float) and key != "r0" else f"{value!s:.40}"


def cell_name(cell: StoredCell, keys: Sequence[str] | None = None) -> str:
    """`R0 2.4, supply 20%`: by default, the values in which a cell differs from its base."""
    named = cell.varied if keys is None else keys
    return (
        ", ".join(f"{key_name(key)} {value_name(key, cell.values[key])}" for key in named) or "the base case"
    )


@dataclass(frozen=True, eq=False)
class Compared:
    cell: StoredCell
    name: str

    @cached_property
    def comparison(self) -> ComparisonTables:
        return ComparisonTables(self.cell.scenario, self.cell.options, self.cell.tables)


@dataclass(frozen=True, eq=False)
class Series:
    """Cells of one sweep that differ in one key only, in the order of its values."""

    key: str
    held: str
    """What sets it apart from other series along the same key. Empty if there are none."""
    cells: Sequence[Compared]

    @property
    def title(self) -> str:
        return f"By {key_name(self.key)}" + (f" ({self.held})" if self.held else "")

    @property
    def ticks(self) -> list[str]:
        return [value_name(self.key, compared.cell.values[self.key]) for compared in self.cells]


def compared_cells(study: StudyTables) -> list[Compared]:
    cells = study.finished(task="compare")
    several = len({cell.sweep for cell in cells}) > 1
    compared = []
    for cell in cells:
        name = cell_name(cell, list(cell.values) if study.designs[cell.sweep] == "grid" else None)
        compared.append(Compared(cell, f"{name} in {cell.sweep}" if several else name))
    return compared


def all_series(study: StudyTables, cells: Sequence[Compared]) -> Iterator[Series]:
    """One for each key of a one-at-a-time sweep. A grid is cut along its first key."""
    sweeps = list(dict.fromkeys(compared.cell.sweep for compared in cells))
    for sweep in sweeps:
        own = [compared for compared in cells if compared.cell.sweep == sweep]
        keys, prefix = list(own[0].cell.values), [sweep] * (len(sweeps) > 1)
        if study.designs[sweep] == "grid" and keys:
            cuts: dict[str, list[Compared]] = {}
            for compared in own:
                held = [cell_name(compared.cell, keys[1:])] if keys[1:] else []
                cuts.setdefault(", ".join([*prefix, *held]), []).append(compared)
            yield from (Series(keys[0], held, _in_order(cut, keys[0])) for held, cut in cuts.items())
            continue
        for key in keys:
            along = [compared for compared in own if set(compared.cell.varied) <= {key}]
            if along:
                yield Series(key, "".join(prefix), _in_order(along, key))


def _in_order(cells: Sequence[Compared], key: str) -> list[Compared]:
    """Words, such as the delay `pre`, keep their order and go before numbers."""

    def place(compared: Compared) -> float:
        value = compared.cell.values[key]
        return value if isinstance(value, int | float) else -float("inf")

    return sorted(cells, key=place)
