"""What a result has to say, as prose, tables and charts. `page` sets blocks as HTML, and `as_text` as text.

Every string is text, never markup.
"""

import math
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from numbers import Integral, Real
from typing import TYPE_CHECKING, Literal

import numpy as np

from vaxtwin.report.words import MISSING, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Tone = Literal["", "good", "warn", "bad", "quiet"]
LABEL = re.compile(r"[^\W\d]|\d+(-\d|\+)")  # starts like a word or an age band
LONGEST_NUMBER = 24  # characters; longer entries are prose, and wrap


@dataclass(frozen=True)
class Entry:
    """A table's entry with more than text."""

    text: str
    note: str = ""
    """Small print under the text, such as an interval."""
    tone: Tone = ""
    bar: float | None = None
    """A share from 0 to 1, drawn as a bar behind the text."""
    shares: Sequence[float] = ()
    """Shares from 0 to 1, written as percentages in a strip of shaded boxes."""


@dataclass(frozen=True, eq=False)
class Table:
    """Each row has text, numbers or `Entry`s by their headings, as `DataFrame.to_dict("records")` gives."""

    rows: Sequence[Mapping[str, object]]
    caption: str = ""
    note: str = ""
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)
    """How to write the numbers of a column, if not by `words.number`."""
    group_by: str | None = None
    """A column whose values become headings over their rows."""

    @cached_property
    def columns(self) -> dict[str, str]:
        """Each column's style: `words`, `bar`, `shares`, or none for numbers."""
        names = dict.fromkeys(name for row in self.rows for name in row if name != self.group_by)
        return {name: _style([row.get(name) for row in self.rows]) for name in names}

    @property
    def groups(self) -> dict[str, list[list[Entry]]]:
        groups: dict[str, list[list[Entry]]] = {}
        for row in self.rows:
            entries = [_entry(row.get(name), self.formats.get(name)) for name in self.columns]
            groups.setdefault(str(row[self.group_by]) if self.group_by else "", []).append(entries)
        return groups


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels from `figures.panel`. The labels of their lines and bars make one key above them."""

    panels: "Sequence[Axes]"
    caption: str
    alt: str = ""
    """What the chart shows, for those who cannot see it. The caption stands in if there is none."""
    note: str = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Callout:
    """What the reader must not miss."""

    headline: str
    text: str = ""
    tone: Tone = ""
    items: Sequence[str] = ()
    """Further lines, for pages only."""


@dataclass(frozen=True)
class Facts:
    """A row of headline figures, by label."""

    entries: Mapping[str, Entry]


@dataclass(frozen=True)
class Heading:
    """Divides a long section."""

    text: str


Block = str | Table | Chart | Bullets | Callout | Facts | Heading
"""A plain string is a paragraph."""


def rows_of(columns: Mapping[str, Iterable[object]]) -> list[dict[str, object]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def as_text(blocks: Iterable[Block], width: int | None = None) -> str:
    """Prose and tables for a terminal. Charts, headline figures and small print are for pages only."""

    def wrapped(text: str, indent: str = "") -> str:
        wrapper = textwrap.TextWrapper(width or len(text) + 1, "", indent, break_long_words=False)
        wrapper.break_on_hyphens = False
        return wrapper.fill(text)

    lines: list[str] = []
    for block in blocks:
        if isinstance(block, Table):
            lines += [*[""] * any(lines[-1:]), *_aligned(block), ""]
        elif isinstance(block, Callout):
            lines.append(wrapped(f"{block.headline} {block.text}".strip()))
        elif isinstance(block, Bullets):
            lines += [wrapped(f"- {item}", "  ") for item in block.items]
        elif isinstance(block, str):
            lines.append(wrapped(block))
    return "\n".join(lines).rstrip()


def _aligned(table: Table) -> list[str]:
    rows = [list(table.columns), *([e.text for e in row] for rows in table.groups.values() for row in rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = [
        str.rjust if place and style != "words" else str.ljust
        for place, style in enumerate(table.columns.values())
    ]
    lines = (
        "  ".join(side(text, width) for side, text, width in zip(sides, row, widths, strict=True)).rstrip()
        for row in rows
    )
    text = [next(lines)]
    for title, own in table.groups.items():
        text += [*[f"{title}:"] * bool(title), *islice(lines, len(own))]
    return text


def _entry(value: object, write: Callable[[float], str] | None) -> Entry:
    if isinstance(value, Entry):
        return value
    if isinstance(value, bool | np.bool_):
        return Entry("yes" if value else "no")
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return Entry(MISSING, tone="quiet")
    if isinstance(value, Integral) and not write:
        return Entry(f"{int(value):,}")
    return Entry((write or number)(float(value)) if isinstance(value, Real) else str(value))


def _style(column: Sequence[object]) -> str:
    if any(isinstance(value, Entry) and value.bar is not None for value in column):
        return "bar"
    if any(isinstance(value, Entry) and len(value.shares) for value in column):
        return "shares"
    texts = (value for value in column if isinstance(value, str))
    return "words" if any(len(text) > LONGEST_NUMBER or LABEL.match(text) for text in texts) else ""
