"""Many groups, shown by one part of their labels at a time: by age, by risk, by job or by area."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.core.model import Array
from vaxtwin.report.blocks import Table, rows_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 32
MOST_LINES, MOST_AGES = 8, 20  # that a plot can tell apart
NO_PART = "not of working age"  # Only jobs leave a group without a label.


def added_up(values: ArrayLike, labels: Sequence[str]) -> dict[str, Array]:
    """Sums along the last axis, over the groups that share a label."""
    return {
        label or NO_PART: np.asarray(values)[..., np.equal(labels, label)].sum(axis=-1)
        for label in dict.fromkeys(labels)
    }


def part_tables(parts: Mapping[str, Sequence[str]], counts: Mapping[str, Sequence[float]]) -> list[Table]:
    tables = []
    for part, labels in parts.items():
        sums = {name: added_up(values, labels) for name, values in counts.items()}
        columns = {name: [total.item() for total in totals.values()] for name, totals in sums.items()}
        tables.append(Table(rows_of({part: next(iter(sums.values())), **columns})))
    return tables


def draw_by_part(
    axes: "Axes", values: Array, part: str, labels: Sequence[str], unit: str, start: date | None = None
) -> None:
    """From [day, group]. Each part has its own key, since the parts share colours."""
    from vaxtwin.report import figures

    lines = added_up(values, labels)
    largest = sorted(lines, key=lambda name: -lines[name].sum())[: MOST_AGES if part == "age" else MOST_LINES]
    shown = [name for name in lines if name in largest]
    colors = figures.AGE_COLORS if tuple(lines) == AGE_GROUPS else figures.distinct_colors(len(shown))
    for name, color in zip(shown, colors, strict=False):
        axes.plot(lines[name], label=name, color=color)
    title = f"The {len(shown)} {part}s with most" if len(shown) < len(lines) else f"By {part}"
    figures.day_axis(figures.label(axes, title, y=unit), start)
    axes.legend(frameon=False, fontsize=8, ncols=1 + (len(shown) > MOST_AGES / 2))
