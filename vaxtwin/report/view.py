"""How a result is shown. A view is given only what a results folder holds, so a report can be drawn again."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, TypeAlias

from vaxtwin.formats.text import PathLike
from vaxtwin.formats.writing import Json, write_whole
from vaxtwin.report.blocks import Block, Chart, Table
from vaxtwin.report.words import number
from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from vaxtwin.report.figures import Panel
    from vaxtwin.report.page import Page

Tables: TypeAlias = "Mapping[str, pd.DataFrame]"
LONGEST_LIST = 12


@dataclass(frozen=True, eq=False)
class View:
    """Subclasses say more. This one lists the summary, and shows or draws each table as it is."""

    command: str
    scenario: Scenario
    settings: Mapping[str, object]
    notices: Sequence[str]
    summary: Json
    load_tables: Callable[[], Tables]
    """Called only when needed, so that printing a summary is quick."""

    title: ClassVar[str] = ""
    caption: ClassVar[str] = "The tables over time, as means over any replicates."

    @cached_property
    def tables(self) -> Tables:
        return self.load_tables()

    def blocks(self) -> list[Block]:
        """What the result prints, and what its report opens with."""
        return keyed_table(self.summary)

    def panels(self) -> list["Panel"]:
        """The main one comes first."""
        from vaxtwin.report.plain import panels_over_time

        return panels_over_time(self.tables)

    def page(self) -> "Page":
        from vaxtwin.report import figures, plain
        from vaxtwin.report.page import Page, Section

        panels = figures.drawn(self.panels())
        seeds = {"seed": self.scenario.seed, "population_seed": self.scenario.population_seed}
        sections = [
            Section("Summary", [*self.blocks(), *([Chart(panels, self.caption)] if panels else [])]),
            Section("Tables", [] if self.title else plain.short_tables(self.tables)),
            Section("Settings", [*keyed_table({**self.settings, **seeds}), *changed_values(self.scenario)]),
        ]
        return Page(self.title or f"Results of vaxtwin {self.command}", sections, self.scenario.name)

    def figure(self, ax: "Axes | Sequence[Axes] | None") -> "Figure":
        from vaxtwin.report import figures

        return figures.together(self.panels(), ax)

    def write(self, path: PathLike) -> Path:
        write_whole(path, self.page().html(self.notices))
        return Path(path).expanduser()


def changed_values(scenario: Scenario, told_elsewhere: set[str] | None = None) -> list[Block]:
    """What differs from the preset's base case, interventions included, under the keys of a scenario file."""

    def dumped(given: Scenario, *, in_full: bool) -> dict[str, object]:
        values = given.model_dump(
            mode="json", exclude={"fit", *(told_elsewhere or ())}, exclude_defaults=not in_full
        )
        return dict(_flat("", values)) if values else {}

    plain = scenario.plain.replace(disease=Disease(preset=scenario.disease.preset))
    usual, every = dumped(plain, in_full=False), dumped(scenario, in_full=True)
    # A key that the preset changes may have been changed back.
    of_preset = {*usual, *(key.rpartition(".")[0] for key in usual)}
    own = dumped(scenario, in_full=False) | {key: value for key, value in every.items() if key in of_preset}
    usual = {
        key: value for key, value in usual.items() if not key.startswith(("disease.preset", "population"))
    }
    values = {key: value for key, value in own.items() if value != usual.get(key)}
    other = "other " if told_elsewhere else ""
    return keyed_table(values, f"The scenario’s {other}values that are not the defaults.")


def keyed_table(values: Mapping[str, object], caption: str = "") -> list[Block]:
    """Nested values under dotted keys, if there are any."""
    rows = [{"Key": key, "Value": _written(value)} for key, value in _flat("", values)] if values else []
    return [Table(rows, caption)] if rows else []


def _flat(key: str, value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        value = dict(enumerate(value))
    if isinstance(value, Mapping) and value:
        for name, inner in value.items():
            yield from _flat(f"{key}.{name}".lstrip("."), inner)
    elif value is not None:
        yield key, value


def _written(value: object) -> str:
    if isinstance(value, list | tuple):
        more = f"; … ({len(value):,} values)" if len(value) > LONGEST_LIST else ""
        return "; ".join(map(_written, value[:LONGEST_LIST])) + more
    if isinstance(value, float):
        return number(value) if abs(value) >= 1000 else f"{value:.4g}"
    return (
        "with its defaults" if value == {} else str(value).lower() if isinstance(value, bool) else str(value)
    )
