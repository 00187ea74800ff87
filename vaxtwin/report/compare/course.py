"""The course of the epidemic under each plan, and the lines that tell the models apart."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import (
    AGENTS,
    AWARE_TWIN,
    NO_VACCINE,
    PRO_RATA,
    TWIN,
    ComparisonTables,
)
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Chart
from vaxtwin.report.compare.marks import STAR
from vaxtwin.report.names import plan_title, possessive
from vaxtwin.report.page import Section

LineStyle = dict[str, Any]  # matplotlib's keywords
MODEL_LINES: dict[str, LineStyle] = {
    AGENTS: {"color": figures.BLUE, "linewidth": 2},
    TWIN: {"color": figures.RED, "linestyle": "--"},
    AWARE_TWIN: {"color": figures.GREEN, "linestyle": ":", "linewidth": 2},
}
ADVISED_LINE: LineStyle = {
    "color": figures.PURPLE,
    "linewidth": 6,
    "alpha": 0.35,
    "linestyle": "-",
    "label": f"{STAR} Advised",
}
SHOWN_CASES = 0.995
FEWEST_DAYS = 30


def plan_line(model: str, **style: object) -> LineStyle:
    return MODEL_LINES[model] | {"label": f"{possessive(model)} plan", **style}


def last_busy_day(curves: Iterable[pd.Series], first: int = 0) -> int:
    """The day by which each curve has had nearly all its cases from `first` on, and a little more."""
    sums = (np.cumsum(curve.to_numpy()[first:]) for curve in curves)
    days = [np.searchsorted(so_far, SHOWN_CASES * so_far[-1]) for so_far in sums]
    return first + max(int(1.1 * max(days)), FEWEST_DAYS)


def curve_panels(comparison: ComparisonTables, advice: Advice) -> list[figures.Panel]:
    """None if the comparison kept no curves."""

    def draw(title: str, styles: Mapping[str, LineStyle], axes: Axes) -> None:
        curves = {name: comparison.rows("curves", plan=name) for name in styles}
        end = last_busy_day(curve["mean"] for curve in curves.values())
        for name, curve in curves.items():
            shown = curve[curve["day"] <= end]
            figures.band(axes, shown["day"], shown["mean"], shown["low"], shown["high"], **styles[name])
            if name in advice.starred:
                axes.plot(shown["day"], shown["mean"], **styles[name] | ADVISED_LINE)
        figures.label(axes, title, y="New cases a day").set_ylim(bottom=0)
        figures.day_axis(axes, comparison.scenario.start_date)

    baselines = {
        NO_VACCINE: {"label": plan_title(NO_VACCINE), "color": figures.INK},
        PRO_RATA: {"label": plan_title(PRO_RATA), "color": figures.ORANGE, "linestyle": "--"},
    }
    panels: list[figures.Panel] = [partial(draw, "Without a search", baselines)]
    for objective in comparison.objectives:
        styles = {f"{model}/{objective}": plan_line(model, linewidth=1.4) for model in comparison.models}
        panels.append(partial(draw, f"Plans for {OBJECTIVES[objective].noun}", styles))
    return [] if comparison.rows("curves").empty else panels


def curves_section(comparison: ComparisonTables, advice: Advice) -> Section:
    if not (panels := curve_panels(comparison, advice)):
        return Section("Epidemic curves", [])
    fewest, most = comparison.rows("curves")["replicates"].agg(["min", "max"])
    runs = f"{fewest}" if fewest == most else f"{fewest} to {most}"
    chart = Chart(
        figures.drawn(panels, figures.SMALL_PANEL_INCHES),
        "New cases a day on the agents. Each panel has its own scale.",
        "Daily new cases under each plan, as a mean with a band.",
        f"Lines are means over {runs} runs. On each day, a band holds the middle 90% of the runs. Each run "
        "is smoothed over 7 days.",
    )
    going = words.listed(("the " if "/" in n else "") + plan_title(n).lower() for n in advice.unfinished)
    cut_off = f"The epidemic is still going on the last day with {going}. Later cases are not counted."
    return Section("Epidemic curves", [chart, cut_off] if going else [chart])
