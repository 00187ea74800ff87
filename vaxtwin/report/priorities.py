"""Marginal priorities over the course of an epidemic."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.formats.writing import Json
from vaxtwin.report import figures
from vaxtwin.report.blocks import Block, Bullets, Chart, Table
from vaxtwin.report.page import Page, Section
from vaxtwin.report.view import View
from vaxtwin.report.words import number, percent

QUOTED = 3  # of each ranking at each stage
QUIET = 1e-4  # The plots leave out the first and last days, with this share of the cases.
MOST_GROUPS = 20  # The rest are drawn as one.
OTHERS, CASES = "all others", "New cases"


class PrioritiesView(View):
    def blocks(self) -> list[Block]:
        titles = {"ages": "vaccinate", "settings": "curb", "both": "both together"}
        rows = []
        for stage in self.summary["stages"]:
            when = stage.get("date", f"day {stage['day']}")
            lead = {"stage": stage["stage"], "when": when, "cases": number(stage["cases"])}
            for rank in range(min(QUOTED, len(stage["ages"]))):
                quoted = {
                    title: _quoted(stage[name][rank]) for name, title in titles.items() if name in stage
                }
                rows.append((dict.fromkeys(lead, "") if rank else lead) | quoted)
        basis = self.summary.get("basis") or self.summary["notes"]
        return [self.summary["source"], Table(rows, "The highest priorities"), Bullets(basis)]

    def panels(self) -> list[figures.Panel]:
        """The groups' priorities, cases and, with settings, their priority and share of the spread."""
        tables, first = self.tables, self.tables["cases"].iloc[0]
        cases = _wide(tables["cases"], "group", "cases")
        so_far = cases.sum(axis=1).cumsum() / cases.sum().sum()
        days = cases.index[(so_far >= QUIET) & (so_far.shift(fill_value=0) <= 1 - QUIET)]
        priority = _wide(tables["ages"], "group", "priority").loc[days]
        kept = priority.columns[np.sort(np.argsort(-priority.sum().to_numpy(), kind="stable")[:MOST_GROUPS])]
        stacks = {"Priority for a dose": _folded(priority, kept), CASES: _folded(cases.loc[days], kept)}
        if "settings" in tables:
            titles = {"priority": "Priority for one contact fewer", "share_of_spread": "Share of the spread"}
            stacks |= {
                title: _wide(tables["settings"], "setting", key).loc[days] for key, title in titles.items()
            }
        x = f"Days from {first['date']}" if "date" in first else "Day"
        return [partial(_stack, wide=wide, title=title, x=x) for title, wide in stacks.items()]

    def page(self) -> Page:
        ages, cases, *settings = figures.drawn(self.panels())
        doses = Chart([cases, ages], "New cases, and what one dose takes off the reproduction number")
        sections = [Section("What comes first", self.blocks()[1:]), Section("Whom to vaccinate", [doses])]
        if settings:
            note = (
                "A setting with few contacts can come first for one contact, and still carry little spread."
            )
            curbs = Chart(settings, "What fewer contacts take off the reproduction number", note=note)
            pairs = [_pairs_panel(self.tables["both"], stage) for stage in self.summary["stages"]]
            sections += [
                Section("Which setting to curb", [curbs]),
                Section("Both together", [Chart(pairs, "The priority of each pair of age and setting")]),
            ]
        return Page("Marginal priorities", sections, self.summary["source"])


def _quoted(row: Json) -> str:
    names = ", ".join(row[key] for key in ("group", "setting") if key in row)
    return f"{names} ({percent(row['priority'])})"


def _wide(frame: pd.DataFrame, columns: str, values: str) -> pd.DataFrame:
    return frame.pivot(index="day", columns=columns, values=values)[frame[columns].unique()]


def _folded(wide: pd.DataFrame, kept: pd.Index) -> pd.DataFrame:
    rest = wide.drop(columns=kept)
    return wide[kept].assign(**{OTHERS: rest.sum(axis=1, skipna=False)}) if len(rest.columns) else wide


def _stack(axes: Axes, wide: pd.DataFrame, title: str, x: str) -> None:
    figures.label(axes, title, x)
    colors = figures.distinct_colors(len(wide.columns))
    if len(wide) == 1:
        figures.bars(axes, [str(wide.index[0])], dict(wide.items()), stacked=True, colors=colors)
    else:
        axes.stackplot(wide.index, wide.to_numpy().T, labels=list(wide), colors=colors, linewidth=0)
        axes.margins(x=0)
    if title != CASES:
        axes.set_ylim(0, 1)
        figures.percent_axis(axes.yaxis)


def _pairs_panel(both: pd.DataFrame, stage: Json) -> Axes:
    rows = both[both["day"] == stage["day"]]
    groups, settings = list(rows["group"].unique()), list(rows["setting"].unique())
    when = rows["date"].iloc[0] if "date" in rows else f"day {stage['day']}"
    size = 4.4, max(2.9, 1 + 0.24 * len(groups))
    axes = figures.panel(f"{stage['stage'].capitalize()}: {when}", size=size)
    figures.heatmap(axes, rows["priority"], groups, settings, percent)
    return axes
