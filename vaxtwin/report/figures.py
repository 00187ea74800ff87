"""The one figure style. Nothing here touches pyplot or leaves a mark on matplotlib's settings.

A report has each panel in a figure of its own, so that the page can lay them out in as many columns as the
screen allows. A result's `plot()` has them `together`.
"""

import base64
import io
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex
from matplotlib.container import Container
from matplotlib.dates import AutoDateLocator, date2num, num2date
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogFormatter, LogLocator, NullFormatter, ScalarFormatter
from numpy.typing import ArrayLike

from vaxtwin.core.errors import InputError
from vaxtwin.report.words import MONTHS, short

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
INK, GREY, RULE = "#1d2733", "#6b7683", "#e2e6eb"
COLORS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK, GREY)
AGE_COLORS = (SKY, BLUE, GREEN, ORANGE, PURPLE)

MOST_TICKS, LONGEST_TICKS = 8, 30  # the second in characters, all together
MOST_DATES = 6
MOST_NAMES = 16  # along an axis
PIXELS_AN_INCH = 88
PANEL_INCHES = (4.0, 2.9)
LONE_PANEL_INCHES = (4.8, 3.4)
SMALL_PANEL_INCHES = (3.6, 2.6)  # for three in a row
LAYOUT_FONT = "DejaVu Sans"  # ships with matplotlib, and is wider than any font that stands in for it
PAGE_FONTS = "-apple-system, BlinkMacSystemFont, 'Segoe UI', 'Helvetica Neue', Arial, sans-serif"

STYLE: Any = {
    "font.family": LAYOUT_FONT,
    "font.size": 10,
    "text.color": INK,
    "text.usetex": False,
    "text.parse_math": False,
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": RULE,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "vaxtwin",
}
Panel = Callable[[Axes], object]
"""Draws and labels the axes that it is given."""

_settings_lock = threading.RLock()


@contextmanager
def _styled() -> Iterator[None]:
    with _settings_lock, matplotlib.rc_context(STYLE):
        yield


class _PlainFigure(Figure):
    """Shows every label as it was typed, whoever added it and whenever."""

    def draw(self, renderer: Any) -> None:
        with _styled():
            for axes in self.axes:
                _write_numbers_plainly(axes.xaxis)
                _write_numbers_plainly(axes.yaxis)
            for text in self.findobj(Text):
                text.set_parse_math(False)
                text.set_usetex(False)
            super().draw(renderer)

    def _repr_svg_(self) -> str:
        return to_svg(self)


def _write_numbers_plainly(axis: Axis) -> None:
    if isinstance(axis.get_major_formatter(), LogFormatter | ScalarFormatter):
        low, high = sorted(axis.get_view_interval())
        largest = 0 if axis.get_scale() == "log" else max(-low, high)
        plain = FuncFormatter(lambda value, _: short(value, largest))
        axis.set_major_formatter(plain)
        if axis.get_scale() == "log":
            # Within two decades, the powers of ten alone may give one label or none.
            steps: Any = (1,) if high > 100 * low else (1, 2, 5) if high > 5 * low else "all"
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_minor_formatter(NullFormatter())


def _grid(count: int, size: tuple[float, float]) -> list[Axes]:
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    with _styled():
        figure = _PlainFigure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
        return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def panel(title: str = "", x: str = "", y: str = "", *, size: tuple[float, float] = PANEL_INCHES) -> Axes:
    """Labelled axes in a figure of their own. The default size is readable on a phone."""
    return label(_grid(1, size)[0], title, x, y)


def drawn(panels: Iterable[Panel], size: tuple[float, float] = PANEL_INCHES) -> list[Axes]:
    """Each panel in a figure of its own, as a `Chart` takes them."""
    all_axes = []
    for draw in panels:
        all_axes.append(panel(size=size))
        draw(all_axes[-1])
    return all_axes


def together(panels: Sequence[Panel], ax: Axes | Sequence[Axes] | None = None) -> Figure:
    """All drawn in one new figure, or the first few in the caller's own axes."""
    if not panels:
        raise InputError("This result has nothing to plot.")
    places = _grid(len(panels), LONE_PANEL_INCHES) if ax is None else list(np.ravel(np.array(ax, object)))
    if not places or not all(isinstance(axes, Axes) for axes in places):
        raise InputError(f"ax: should be matplotlib axes, or a list of them, but is {ax!r:.80}")
    explained: set[str] = set()
    for draw, axes in zip(panels, places, strict=False):
        draw(axes)
        if not explained.issuperset(labels := axes.get_legend_handles_labels()[1]):
            # Filled areas leave no room for a key inside.
            beside: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if not axes.lines else {}
            axes.legend(frameon=False, fontsize=8, **beside)
            explained.update(labels)
    return cast(Figure, places[0].get_figure(root=True))


def label(axes: Axes, title: str = "", x: str = "", y: str = "") -> Axes:
    with _styled():
        axes.set_title(title)
        axes.set(xlabel=x, ylabel=y)
    return axes


def set_ticks(axes: Axes, ticks: Sequence[str]) -> None:
    step = -(-len(ticks) // MOST_TICKS)
    slant = {"rotation": 30, "ha": "right"} if len("".join(ticks[::step])) > LONGEST_TICKS else {}
    axes.set_xticks(range(0, len(ticks), step), ticks[::step], minor=False, **slant)


def age_colors(count: int) -> Sequence[str]:
    """More than a few go from dark to light, in the order of age."""
    if count <= len(AGE_COLORS):
        return AGE_COLORS
    return [to_hex(color) for color in matplotlib.colormaps["viridis"](np.linspace(0, 1, count))]


def distinct_colors(count: int) -> Sequence[str]:
    """Our own, or else a rainbow."""
    if count <= len(COLORS):
        return COLORS[:count]
    return [to_hex(color) for color in matplotlib.colormaps["turbo"](np.linspace(0.05, 0.95, count))]


def slant_if_crowded(axes: Axes) -> None:
    """For names along the x axis, none of which may be left out."""
    names = [tick.get_text() for tick in axes.get_xticklabels()]
    if len("".join(names)) > LONGEST_TICKS:
        axes.set_xticks(axes.get_xticks(), names, rotation=45, ha="right", rotation_mode="anchor")


def day_axis(axes: Axes, start: date | None) -> None:
    """Label an x axis of days: with dates, if there is one for day 0. Call it after drawing."""
    if start is None:
        axes.set_xlabel("Day")
        return
    origin, locator = date2num(start), AutoDateLocator(minticks=3, maxticks=MOST_DATES)
    first, last = (num2date(origin + day) for day in axes.get_xlim())
    ticks = [tick for tick in locator.tick_values(first, last) if date2num(first) <= tick <= date2num(last)]
    dates = [num2date(tick) for tick in ticks]
    by_month = all(each.day == 1 for each in dates)
    labels = [
        ("" if by_month else f"{each.day} ")
        + MONTHS[each.month - 1]
        + (f"\n{each.year}" if not at or each.year != dates[at - 1].year else "")
        for at, each in enumerate(dates)
    ]
    axes.set_xticks(np.subtract(ticks, origin), labels)
    axes.set_xlabel("")


def percent_axis(axis: Axis) -> None:
    """Write an axis of shares as percentages."""
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{short(100 * share)}%"))


def never_rising(values: ArrayLike) -> Any:
    """A search's best value rises when more runs undo a plan's luck. The plan was never that good."""
    return np.maximum.accumulate(np.asarray(values, float)[::-1])[::-1]


def log_if_wide(axes: Axes) -> None:
    """Make the y axis logarithmic if what is drawn is positive and spans more than a factor of 20."""
    low, high = axes.yaxis.get_data_interval()
    if 0 < 20 * low < high:
        axes.set_yscale("log")


def band(axes: Axes, x: ArrayLike, line: ArrayLike, low: ArrayLike, high: ArrayLike, **style: Any) -> None:
    """A line within a shaded band of its own colour."""
    (drawn,) = axes.plot(x, line, **style)
    axes.fill_between(x, low, high, color=drawn.get_color(), alpha=0.14, linewidth=0)


def bars(
    axes: Axes,
    places: Sequence[str],
    series: dict[str, Any],
    *,
    stacked: bool = False,
    colors: Sequence[str] = COLORS,
) -> None:
    """At each place, one bar for each series: side by side, or on top of each other."""
    x, floor = np.arange(len(places)), np.zeros(len(places))
    width = 0.8 if stacked else 0.8 / len(series)
    for index, (name, heights) in enumerate(series.items()):
        shift = 0 if stacked else (index + 0.5) * width - 0.4
        axes.bar(x + shift, heights, width, bottom=floor, label=name, color=colors[index % len(colors)])
        if stacked:
            floor = floor + heights
    axes.set_xticks(x, places)


def ranks(axes: Axes, names: Iterable[object], values: ArrayLike, margins: ArrayLike | None = None) -> None:
    """A lying bar for each name, the first on top. Names of any length stay readable."""
    labels = list(map(str, names))
    axes.barh(range(len(labels)), values, xerr=margins, color=BLUE)
    step = math.ceil(len(labels) / MOST_NAMES)
    axes.set_yticks(range(0, len(labels), step), labels[::step])
    axes.invert_yaxis()
    axes.grid(False, axis="y")


def heatmap(
    axes: Axes,
    values: ArrayLike,
    rows: Sequence[str],
    columns: Sequence[str],
    write: Callable[[float], str] = "{:.2f}".format,
) -> None:
    """A matrix, or its values row by row, with its first row on top and each value written in its cell."""
    matrix = np.asarray(values, dtype=float).reshape(len(rows), len(columns))
    mesh: Any = axes.pcolormesh(matrix, cmap="Blues", edgecolors="white", linewidth=1)
    for (row, column), value in np.ndenumerate(matrix):
        color = "white" if mesh.norm(value) > 0.6 else INK
        axes.text(column + 0.5, row + 0.5, write(value), ha="center", va="center", color=color, fontsize=9)
    axes.set_xticks(np.arange(len(columns)) + 0.5, columns)
    axes.set_yticks(np.arange(len(rows)) + 0.5, rows)
    axes.tick_params(length=0)
    axes.invert_yaxis()
    axes.grid(False)
    axes.spines[:].set_visible(False)


def to_svg(figure: Figure) -> str:
    """The same text for the same figure, every time. Its labels are set in the reader's own fonts."""
    text = io.StringIO()
    with _styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue().replace(f"'{LAYOUT_FONT}'", PAGE_FONTS)


def image(axes: Axes) -> dict[str, object]:
    """A panel as a page embeds it."""
    figure = cast(Figure, axes.figure)
    width, height = np.rint(figure.get_size_inches() * PIXELS_AN_INCH).astype(int)
    data = base64.b64encode(to_svg(figure).encode()).decode()
    return {"data": data, "title": axes.get_title("left"), "width": width, "height": height}


def key(panels: Sequence[Axes]) -> dict[str, tuple[str, str]]:
    """Each label's colour and kind of mark. Axes with a legend of their own are left out."""
    marks: dict[str, tuple[str, str]] = {}
    for axes in (axes for axes in panels if not axes.get_legend()):
        for artist, name in zip(*axes.get_legend_handles_labels(), strict=True):
            marks.setdefault(name, _mark(artist))
    return marks


def _mark(artist: Any) -> tuple[str, str]:
    if isinstance(artist, Container):
        artist = artist.get_children()[0]
    if isinstance(artist, Line2D):
        kind = {"-": "solid", "None": "dot", ":": "dotted"}.get(str(artist.get_linestyle()), "dashed")
        return to_hex(artist.get_color()), kind
    colors = np.reshape(artist.get_facecolor(), (-1, 4))
    return to_hex(tuple((colors if len(colors) else artist.get_edgecolor())[0]), keep_alpha=True), "patch"
