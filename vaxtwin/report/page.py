"""The one report builder: sections of prose, tables and charts become one self-contained HTML file.

    Page("Title", [Section("Findings", ["A paragraph.", Table(frame, "Caption"), Chart(axes, "Caption")])])

Every string is text, never markup. The page has no script and fetches nothing.
"""

import base64
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import jinja2
import numpy as np
import pandas as pd

from vaxtwin import __version__
from vaxtwin.formats.writing import write_whole
from vaxtwin.report.words import MISSING, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Tone = Literal["", "good", "warn", "bad", "quiet"]
PIXELS_AN_INCH = 88
LONGEST_NUMBER = 24  # characters; longer entries are prose, and wrap


@dataclass(frozen=True)
class Cell:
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
    """A frame's columns, without its index. Entries are text, numbers or `Cell`s."""

    frame: pd.DataFrame
    caption: str = ""
    note: str = ""
    formats: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    """How to write the numbers of a column, if not by `words.number`."""
    group_by: str | None = None
    """A column whose values become headings over their rows."""

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each column's heading and style: `words`, `bar`, `shares`, or none for numbers."""
        return [(str(name), _style(self.frame[name])) for name in self.frame if name != self.group_by]

    @property
    def groups(self) -> list[tuple[str, list[list[Cell]]]]:
        groups: dict[str, list[list[Cell]]] = {}
        for row in self.frame.to_dict("records"):
            heading = str(row.pop(self.group_by)) if self.group_by else ""
            cells = [_cell(entry, self.formats.get(name)) for name, entry in row.items()]
            groups.setdefault(heading, []).append(cells)
        return list(groups.items())


@dataclass(frozen=True, eq=False)
class Chart:
    """One panel or several from `figures`. The labels of their lines and bars make one key above them."""

    panels: "Axes | Figure | Sequence[Axes | Figure]"
    caption: str
    alt: str = ""
    """What the chart shows, for those who cannot see it. The caption stands in if there is none."""
    note: str = ""

    @property
    def figures(self) -> "list[Figure]":
        panels: Any = self.panels if isinstance(self.panels, Sequence) else [self.panels]
        return list(dict.fromkeys(panel.figure for panel in panels))

    @property
    def images(self) -> list[dict[str, Any]]:
        from vaxtwin.report.figures import to_svg

        images = []
        for figure in self.figures:
            titles = [axes.get_title("left") for axes in figure.axes]
            width, height = np.rint(figure.get_size_inches() * PIXELS_AN_INCH).astype(int)
            alt = ". ".join(filter(None, [*titles, self.alt or self.caption]))
            data = base64.b64encode(to_svg(figure).encode()).decode()
            images.append({"data": data, "alt": alt, "width": width, "height": height})
        return images

    @property
    def key(self) -> dict[str, tuple[str, str]]:
        """Each label's colour and kind of mark. Axes with a legend of their own are left out."""
        key: dict[str, tuple[str, str]] = {}
        for axes in (axes for figure in self.figures for axes in figure.axes if not axes.get_legend()):
            for artist, name in zip(*axes.get_legend_handles_labels(), strict=True):
                key.setdefault(name, _mark(artist))
        return key


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Callout:
    """What the reader must not miss."""

    headline: str
    text: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Facts:
    """A row of headline figures: each label's `Cell`."""

    cells: Mapping[str, Cell]


@dataclass(frozen=True)
class Heading:
    """Divides a long section."""

    text: str


Block = str | Table | Chart | Bullets | Callout | Facts | Heading
"""A plain string is a paragraph."""


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.title.casefold()).strip("-")


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    subtitle: str = ""

    def html(self) -> str:
        sections = [section for section in self.sections if section.blocks]
        return (
            _templates().get_template("page.html").render(page=self, sections=sections, version=__version__)
        )

    def write(self, path: str | PathLike[str]) -> Path:
        write_whole(Path(path), self.html())
        return Path(path).expanduser()


def fragment(*blocks: Block) -> str:
    """Blocks as bare HTML that takes its look from where it lands: for `_repr_html_`."""
    return _templates().get_template("blocks.html").render(blocks=blocks, counts=None)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("vaxtwin.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: "str" if isinstance(block, str) else type(block).__name__
    return environment


def _cell(entry: Any, write: Callable[[Any], str] | None) -> Cell:
    if isinstance(entry, Cell):
        return entry
    if isinstance(entry, str):
        return Cell(entry)
    if np.ndim(entry) == 0 and pd.isna(entry):
        return Cell(MISSING, tone="quiet")
    if write:
        return Cell(write(entry))
    if isinstance(entry, bool | np.bool_):
        return Cell("yes" if entry else "no")
    if isinstance(entry, int | np.integer):
        return Cell(f"{entry:,}")
    return Cell(number(float(entry)) if isinstance(entry, float | np.floating) else str(entry))


def _style(column: pd.Series) -> str:
    if any(isinstance(entry, Cell) and entry.bar is not None for entry in column):
        return "bar"
    if any(isinstance(entry, Cell) and len(entry.shares) for entry in column):
        return "shares"
    texts = (entry for entry in column if isinstance(entry, str))
    return "words" if any(len(text) > LONGEST_NUMBER or text[:1].isalpha() for text in texts) else ""


def _mark(artist: Any) -> tuple[str, str]:
    from matplotlib.colors import to_hex
    from matplotlib.container import Container
    from matplotlib.lines import Line2D

    if isinstance(artist, Container):
        artist = artist.get_children()[0]
    if isinstance(artist, Line2D):
        kind = {"-": "solid", "None": "dot", ":": "dotted"}.get(str(artist.get_linestyle()), "dashed")
        return to_hex(artist.get_color()), kind
    colors = np.reshape(artist.get_facecolor(), (-1, 4))
    return to_hex(tuple((colors if len(colors) else artist.get_edgecolor())[0]), keep_alpha=True), "patch"
