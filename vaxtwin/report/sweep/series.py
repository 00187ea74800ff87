"""How the plans, their values and the twin's fit change along one key."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.study import Cell
from vaxtwin.optimize.comparison.tables import AGENTS, TWIN, ComparisonTables
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Chart, Entry, Table
from vaxtwin.report.compare.course import plan_line
from vaxtwin.report.groups import by_age, group_title, margins, margins_note, means, share_cells
from vaxtwin.report.names import MODEL_TITLES, axis_label, possessive
from vaxtwin.report.plan_words import plan_in_words
from vaxtwin.report.sweep.cells import CellSeries, key_heading, key_name, values_name

LONGEST_STRIP = 6  # shares of one plan, where the models stand side by side


def doses_chart(series: CellSeries) -> Chart:
    comparisons, heading, panels = series.comparisons, key_heading(series.key), []
    top = max(comparison.supply / comparison.people.sum() for comparison in comparisons)
    for objective, model in product(comparisons[0].objectives, comparisons[0].models):
        title = f"{possessive(model)} plan\nfor {OBJECTIVES[objective].noun}"
        axes = figures.panel(title, heading, "Share of all people", size=figures.SMALL_PANEL_INCHES)
        doses = pd.DataFrame(_doses_by_age(c, f"{model}/{objective}", series.age_starts) for c in comparisons)
        figures.bars(
            axes, series.ticks, dict(doses.items()), stacked=True, colors=figures.age_colors(doses.shape[1])
        )
        figures.percent_axis(axes.yaxis)
        figures.set_ticks(axes, series.ticks)
        axes.set_ylim(0, 1.05 * top or 1)
        panels.append(axes)
    return Chart(panels, f"Who is vaccinated at each {key_name(series.key)}, by model and objective.")


def _doses_by_age(comparison: ComparisonTables, plan: str, starts: set[int]) -> dict[str, float]:
    doses = comparison.people * comparison.shares(plan) / comparison.people.sum()
    return {f"Ages {age}": doses[own].sum() for age, own in by_age(comparison.groups.bands, starts).items()}


def value_panels(series: CellSeries) -> list[figures.Panel]:
    """One for each objective."""

    def draw(objective: str, axes: Axes) -> None:
        units = dict.fromkeys(axis_label(objective, comparison.currency) for comparison in series.comparisons)
        figures.label(axes, OBJECTIVES[objective].title, key_heading(series.key), words.listed(units, "or"))
        models = series.comparisons[0].models
        for place, model in enumerate(models):
            rows = pd.DataFrame([comparison.found(model, objective) for comparison in series.comparisons])
            low = rows["ci95_low"].clip(lower=rows["value"] / 10)
            style = plan_line(model, marker="o", markersize=3.5)
            x, value, high = np.arange(len(rows)), rows["value"], rows["ci95_high"]
            if any(not isinstance(cell.values[series.key], str) for cell in series.cells):
                figures.band(axes, x, value, low, high, **style)
                continue
            # Nothing lies between two diseases, so no line joins them.
            beside = x + 0.12 * (place - (len(models) - 1) / 2)
            style["linestyle"] = "none"
            axes.errorbar(beside, value, (value - low, high - value), **style)
            axes.set_xlim(-0.5, len(rows) - 0.5)
        figures.log_if_wide(axes)
        figures.set_ticks(axes, series.ticks)

    return [partial(draw, objective) for objective in series.comparisons[0].objectives]


def values_chart(series: CellSeries) -> Chart:
    key, panels = key_name(series.key), figures.drawn(value_panels(series))
    return Chart(panels, f"What each model’s plan gives on the agents at each {key}, with 95% intervals.")


def shares_table(series: CellSeries) -> Table:
    """The models stand side by side where their plans are short. Plans over different groups are in words."""
    groups, heading = series.groups, key_heading(series.key)
    sets = margins(groups) if groups else {}
    in_strips = 0 < len(sets) <= LONGEST_STRIP
    rows: list[dict[str, object]] = []
    for objective in series.comparisons[0].objectives:
        for tick, comparison in zip(series.ticks, series.comparisons, strict=True):
            row, own = {"aim": f"For {OBJECTIVES[objective].aim}", heading: tick}, comparison.groups
            plans = {MODEL_TITLES[m]: comparison.shares(f"{m}/{objective}") for m in comparison.models}
            if in_strips:
                strips = {name: list(means(own, sets, plan).values()) for name, plan in plans.items()}
                rows.append({**row, **{name: Entry("", shares=strip) for name, strip in strips.items()}})
                continue
            for name, plan in plans.items():
                cells = share_cells(own, plan) if groups else {"Vaccinates": plan_in_words(own, plan)}
                rows.append({**row, "Found by": name, **cells})
    caption = (
        f"The plans: the percentage vaccinated at ages {words.listed(sets)}." if in_strips else "The plans."
    )
    return Table(rows, caption, margins_note(groups) if groups else "", group_by="aim")


def fit_table(series: CellSeries) -> Table:
    rows = []
    for tick, comparison in zip(series.ticks, series.comparisons, strict=True):
        agents, twin = (comparison.rows("attack_rates", model=model) for model in (AGENTS, TWIN))
        ages = by_age(comparison.groups.bands, series.age_starts)
        own, fitted = (means(comparison.groups, ages, rates["attack_rate"]) for rates in (agents, twin))
        cells = {age: Entry(words.percent(own[age], 1), words.percent(fitted[age], 1)) for age in ages}
        peaks = comparison.rows("models").set_index("model")["peak_day"]
        row = {key_heading(series.key): tick, **cells}
        peak = Entry(str(peaks[AGENTS]), str(peaks[TWIN]))
        rows.append(row | {"Peak day": peak, "Largest χ²": twin["chi_square"].max()})
    caption = "The share of each age that falls ill without vaccine: the agents, and under them the twin."
    return Table(rows, caption)


def contacts_chart(comparison: ComparisonTables) -> Chart:
    """Between ages, however the groups are split."""
    groups, panels = comparison.groups, []
    ages = by_age(groups.bands)
    width, height = figures.PANEL_INCHES
    for twin in comparison.twins:
        size = (width * max(len(ages) / 7, 1), height * max(len(ages) / 7, 1))
        axes = figures.panel(MODEL_TITLES[twin], "with people aged", "A person aged", size=size)
        contacts = comparison.rows("contacts", model=twin)["contacts"].to_numpy().reshape(len(groups), -1)
        columns = [list(means(groups, ages, contacts[:, met].sum(axis=1)).values()) for met in ages.values()]
        figures.heatmap(axes, np.transpose(columns), list(ages), list(ages))
        figures.slant_if_crowded(axes)
        panels.append(axes)
    note = "Only their ratios mean anything: the transmission rate takes up any common factor."
    return Chart(panels, "The fitted contact rates.", note=note)


def fill_chart(cells: Sequence[Cell]) -> Chart:
    """For the cells of the task `fill`."""
    panels, colors = [], colormaps["viridis"](np.linspace(0, 0.85, len(cells)))
    top = max(cell.tables["by_coverage"]["attack_rate"].max() for cell in cells)
    for model in (AGENTS, TWIN):
        axes = figures.panel(MODEL_TITLES[model], "Supply, as a share of people", "Share who fall ill")
        for cell, color in zip(cells, colors, strict=True):
            rates = cell.tables["by_coverage"].query("model == @model").sort_values("coverage")
            label = values_name(cell, cell.values)
            axes.plot(rates["coverage"], rates["attack_rate"], "o-", markersize=3, color=color, label=label)
        figures.percent_axis(axes.xaxis)
        figures.percent_axis(axes.yaxis)
        axes.set_ylim(-0.02 * top, 1.05 * top or 1)
        panels.append(axes)
    order = "; then ".join(
        f"ages {group_title(who)}" if who[:1].isdigit() else who for who in cells[0].options["order"]
    )
    return Chart(panels, f"The attack rate when doses go to {order}. Nothing is searched.")
