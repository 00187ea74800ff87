"""How far the twins can be trusted: their promises, their fit, and their error on unseen plans."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.core.model import Array
from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import AGENTS, AWARE_TWIN, TWIN, ComparisonTables
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Block, Chart, Entry, Heading, Table
from vaxtwin.report.compare.course import MODEL_LINES, last_busy_day
from vaxtwin.report.compare.marks import marked
from vaxtwin.report.groups import by_age, fit_side_by_side, group_noun, group_table, share_cells
from vaxtwin.report.names import MODEL_TITLES, amount
from vaxtwin.report.page import Section
from vaxtwin.report.uncertainty import is_uncertain
from vaxtwin.scenario.by_age import bands_of


def promises_section(comparison: ComparisonTables, advice: Advice) -> Section:
    rows = []
    for twin in comparison.twins:
        for objective in comparison.objectives:
            promised, value = comparison.found(twin, objective)[["promised", "value"]]
            rows.append(
                {
                    "twin": MODEL_TITLES[twin],
                    "Its plan for": marked(advice, f"{twin}/{objective}", OBJECTIVES[objective].title),
                    "Promised": amount(objective, promised, comparison.currency),
                    "Delivered": amount(objective, value, comparison.currency),
                    "Error": words.change(promised / value - 1) if value else words.MISSING,
                }
            )
    text = (
        "A twin mixes each group evenly, while the agents meet the same classmates and housemates every "
        "day. So a twin that fits the epidemic without vaccine can still misjudge what a plan will do."
    )
    caption = "What each twin predicted for its own plan, beside what the plan gave on the agents."
    table = Table(rows, caption, "A negative error is a promise that was too good.", group_by="twin")
    return Section("Promised and delivered", [text, table, *_held_out(comparison)])


def _held_out(comparison: ComparisonTables) -> list[Block]:
    checks = comparison.rows("twin_checks", model=AWARE_TWIN, held_out=True)
    if checks.empty:
        return []
    rows = [
        {"Plan": number, **share_cells(comparison.groups, shares)}
        | {OBJECTIVES[row.objective].title: Entry(words.change(row.error)) for row in plan.itertuples()}
        for number, (shares, plan) in enumerate(checks.groupby(comparison.share_columns, sort=False), start=1)
    ]
    errors = checks["error"].abs().groupby(checks["objective"], sort=False).mean()
    means = words.listed(
        f"{words.percent(error)} for {OBJECTIVES[name].noun}" for name, error in errors.items()
    )
    return [
        Heading("The vaccine-aware twin on plans that it was not fitted to"),
        f"Its mean error on {len(rows)} such plans is {means}. Part of that is the noise of the agents’ "
        "runs.",
        Table(rows, "Held-out plans, and the twin’s error on each objective."),
    ]


def fit_panels(daily: pd.DataFrame, cumulative: bool, start: date | None) -> list[figures.Panel]:
    """Everyone, then each age. `daily` has mean new `cases` by `model`, `day` and `age_group` or `group`."""
    column = "age_group" if "age_group" in daily else "group"
    labels = list(daily[column].unique())
    cases = {
        model: rows.pivot(index="day", columns=column, values="cases")[labels]
        for model, rows in daily.groupby("model", sort=False)
    }
    end = last_busy_day(table.sum(axis=1) for table in cases.values())

    def draw(title: str, members: Array, axes: Axes) -> None:
        for model, table in cases.items():
            new = table.loc[:, members].sum(axis=1).loc[:end]
            axes.plot(new.cumsum() if cumulative else new, label=MODEL_TITLES[model], **MODEL_LINES[model])
        figures.label(axes, title, y="Cases so far" if cumulative else "New cases a day")
        figures.day_axis(axes, start)
        axes.set_ylim(bottom=0)

    ages = [label.partition(",")[0] for label in labels]
    bands = dict(zip(distinct := tuple(dict.fromkeys(ages)), bands_of(distinct), strict=True))
    sets = by_age([bands[age] for age in ages]) if len(bands) > 1 else {}
    everyone = partial(draw, "Everyone", np.ones(len(labels), bool))
    return [everyone, *(partial(draw, f"Ages {title}", members) for title, members in sets.items())]


def fit_chart(comparison: ComparisonTables) -> Chart:
    return Chart(
        figures.drawn(
            fit_panels(comparison.rows("fit"), True, comparison.scenario.start_date),
            figures.SMALL_PANEL_INCHES,
        ),
        f"Cases so far without vaccine{' in a typical world' * is_uncertain(comparison.scenario)}, by age.",
        "Cumulative cases by day in the agents and in each twin, without vaccine.",
    )


def attack_rate_table(comparison: ComparisonTables) -> Table:
    groups, peaks = comparison.groups, comparison.rows("models").set_index("model")["peak_day"]
    entries, totals, start = {}, [], comparison.scenario.start_date
    for model in comparison.models:
        own = comparison.rows("attack_rates", model=model)
        misfits = ["" if model == AGENTS else f"χ² {words.number(x, 2)}" for x in own["chi_square"]]
        rates = [words.percent(rate, 1) for rate in own["attack_rate"]]
        entries[MODEL_TITLES[model]] = list(map(Entry, rates, misfits))
        everyone = words.percent(np.average(own["attack_rate"], weights=own["people"]), 1)
        totals.append(
            {"All": everyone, "Peak day": words.when(peaks[model], start) if start else int(peaks[model])}
        )
    caption = f"The share of each {group_noun(groups)} that falls ill without vaccine."
    table = group_table(
        groups, "Model", entries, caption, "χ² is Pearson’s, over that group’s daily new cases."
    )
    if fit_side_by_side(groups):
        return replace(table, rows=[{**row, **total} for row, total in zip(table.rows, totals, strict=True)])
    overall = (
        f"{name}: {t['All']} of all, with a peak on {'day ' * (not start)}{t['Peak day']}."
        for name, t in zip(entries, totals, strict=True)
    )
    return replace(table, note=" ".join([table.note, *overall]))


def fit_section(comparison: ComparisonTables) -> Section:
    gain = comparison.rows("models", model=TWIN)["mads_gain"].iloc[0]
    text = (
        "The twin is fitted to the agents’ mean daily cases by group, so that the worst group’s χ² is as "
        f"low as it can be. After least squares, mesh adaptive direct search (MADS) lowered that χ² by a "
        f"further {words.percent(gain, 1)}."
    )
    if comparison.scenario.ode and not comparison.scenario.ode.calibrated:
        text = "As the scenario asks, the twin is not fitted: its contacts are scaled to R0."
    if AWARE_TWIN in comparison.models:
        text += " The vaccine-aware twin gives up some of this fit to be right about plans."
    return Section("The twins’ fit", [text, fit_chart(comparison), attack_rate_table(comparison)])
