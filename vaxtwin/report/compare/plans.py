"""The plans side by side, their values on the agents, and what the simple rules cost."""

import math

import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.core.orders import has_order
from vaxtwin.optimize.comparison.advice import LARGE_LOSS, Advice, Grade, grade
from vaxtwin.optimize.comparison.tables import AGENTS, CLEAR_GAIN, ComparisonTables, differs, lead_objective
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Block, Entry, Table, Tone
from vaxtwin.report.calling import order_in_words
from vaxtwin.report.compare.course import MODEL_LINES, curve_panels
from vaxtwin.report.compare.marks import marked
from vaxtwin.report.groups import (
    fit_side_by_side,
    group_noun,
    group_table,
    margins,
    margins_note,
    means,
    share_cell,
    share_cells,
)
from vaxtwin.report.names import MODEL_TITLES, amount, interval, plan_title, possessive, regret_in_short
from vaxtwin.report.page import Section

MODELS_NOTE = (
    "The agents are an agent-based model: a simulation of every person, at home, at school and at work. The "
    "twin is its compartmental SEIR surrogate: equations by group, fitted to the agents’ epidemic without "
    "vaccine. Each model was searched for its best plan (allocation strategy). A star marks an advised plan."
)
TESTS_NOTE = (
    "All plans were evaluated with common random numbers, which no search had seen. The p-value is of a "
    "paired test against the agents’ plan, with Holm’s correction for all plans that were evaluated. The "
    "intervals are not corrected. “Not distinct” marks a difference that may be stochastic variation."
)
TONES: dict[Grade, Tone] = {"close": "good", "not distinct": "", "worse": "warn", "much worse": "bad"}
TONES_NOTE = (
    f"Green: at most {CLEAR_GAIN:.0%} worse. Amber: up to {LARGE_LOSS:.0%} worse. Red: more. “Not distinct” "
    "marks a difference that may be stochastic variation; a loss of that kind has no colour."
)


def comparison_panels(comparison: ComparisonTables, advice: Advice) -> list[figures.Panel]:
    """Each model's plan for the lead objective, then the epidemic curves if the comparison kept them."""

    def draw_plans(axes: Axes) -> None:
        lead, models = lead_objective(comparison.objectives), comparison.models
        groups, sets = comparison.groups, margins(comparison.groups)
        plans = {
            marked(advice, f"{model}/{lead}", f"{possessive(model)} plan"): list(
                means(groups, sets, comparison.shares(f"{model}/{lead}")).values()
            )
            for model in models
        }
        figures.bars(axes, list(sets), plans, colors=[MODEL_LINES[model]["color"] for model in models])
        figures.slant_if_crowded(axes)
        x = "Age" if groups.are_ages else "Group"
        figures.label(axes, f"Plans for {OBJECTIVES[lead].aim}", x, "Share vaccinated").set_ylim(0, 1.05)
        figures.percent_axis(axes.yaxis)

    return [draw_plans, *curve_panels(comparison, advice)]


def value_cell(objective: str, value: pd.Series, currency: str) -> Entry:
    bounds = interval(objective, value.ci95_low, value.ci95_high, currency)
    return Entry(amount(objective, value.value, currency), bounds)


def regret_cell(value: pd.Series) -> Entry:
    note = "" if differs(value) else "not distinct" if value["difference"] else "same"
    return Entry(regret_in_short(value["regret"]), note, TONES[grade(value)])


def _order_cell(comparison: ComparisonTables, plan: str) -> dict[str, str]:
    return {"Order": order_in_words(comparison.schedule(plan))} if has_order(comparison.plan(plan)) else {}


def plans_table(comparison: ComparisonTables, advice: Advice) -> Table:
    rows = [
        {
            "aim": f"For {OBJECTIVES[objective].aim}",
            "Found by": marked(advice, f"{model}/{objective}", MODEL_TITLES[model]),
            **share_cells(comparison.groups, comparison.shares(f"{model}/{objective}")),
            "Doses": round(comparison.plans.loc[f"{model}/{objective}", "doses"]),
            **_order_cell(comparison, f"{model}/{objective}"),
        }
        for objective in comparison.objectives
        for model in comparison.models
    ]
    caption = f"The share of each {group_noun(comparison.groups)} that each plan vaccinates."
    return Table(rows, caption, margins_note(comparison.groups), group_by="aim")


def plans_section(comparison: ComparisonTables, advice: Advice) -> Section:
    aware = " The vaccine-aware twin is the same equations, fitted to the agents under several plans as well."
    blocks: list[Block] = [MODELS_NOTE + aware * (len(comparison.twins) > 1), plans_table(comparison, advice)]
    if not fit_side_by_side(groups := comparison.groups):
        best = {
            marked(advice, plan, f"For {OBJECTIVES[objective].aim}"): [
                share_cell(share) if people else Entry("nobody", tone="quiet")
                for share, people in zip(comparison.shares(plan), groups.sizes, strict=True)
            ]
            for objective, plan in advice.best.items()
        }
        blocks.append(group_table(groups, "Plan", best, "The best plan for each aim, group by group."))
    return Section("The plans", blocks)


def _against_agents(value: pd.Series, same: bool) -> dict[str, Entry]:
    if same:
        return {"Against the agents’ plan": Entry("same plan", tone="quiet"), "p": Entry("")}
    best, ends = value["value"] - value["difference"], value[["difference_low", "difference_high"]]
    low, high = (regret_in_short(end / best if best else math.nan) for end in ends)
    bounds = f"{low} to {high}" if low != high else ""
    return {
        "Against the agents’ plan": Entry(regret_in_short(value["regret"]), bounds, TONES[grade(value)]),
        "p": Entry(words.p_value(value["p_holm"]), "" if differs(value) else "not distinct"),
    }


def values_table(comparison: ComparisonTables, advice: Advice) -> Table:
    rows = []
    for objective in comparison.objectives:
        for model in comparison.models:
            name = f"{model}/{objective}"
            value = comparison.judged(name, objective)
            against = _against_agents(value, comparison.same_plan(name, f"{AGENTS}/{objective}"))
            rows.append(
                {
                    "objective": OBJECTIVES[objective].title,
                    "Found by": marked(advice, name, MODEL_TITLES[model]),
                    "On the agents": value_cell(objective, value, comparison.currency),
                    **(dict.fromkeys(against, Entry("")) if model == AGENTS else against),
                    "Runs": int(comparison.plans.loc[name, "replicates"]),
                }
            )
    caption = "Each plan on its own objective: the mean over the runs, and its 95% interval. Lower is better."
    return Table(rows, caption, TESTS_NOTE, group_by="objective")


def values_section(comparison: ComparisonTables, advice: Advice) -> Section:
    blocks: list[Block] = [values_table(comparison, advice)]
    capped = int(comparison.plans["capped"].sum())
    if capped:
        blocks.append(
            f"For {capped} of {len(comparison.plans)} plans, the cap on runs was reached before every "
            "interval was as narrow as ±5%. More effort, or a fixed number of replicates, narrows them."
        )
    return Section("How they do on the agents", blocks)


def rules_section(comparison: ComparisonTables, advice: Advice) -> Section:
    names = comparison.named("baseline", "rule", "given", "aid")
    shares = [
        {
            "Plan": marked(advice, name, plan_title(name)),
            **share_cells(comparison.groups, comparison.shares(name)),
            "Doses": round(plan["doses"]),
        }
        for name, plan in comparison.plans.loc[names].iterrows()
        if not math.isnan(comparison.shares(name)[0]) and plan["doses"]
    ]
    losses = [
        {"Plan": marked(advice, name, plan_title(name))}
        | {OBJECTIVES[o].title: regret_cell(comparison.judged(name, o)) for o in comparison.objectives}
        for name in names
    ]
    blocks: list[Block] = [
        "A rule needs no search. Pro rata gives every group the same share, and marginal priority shares "
        "doses out by what each takes off the spread. The others fill whole groups in some order.",
        Table(losses, "How much more each plan gives than the agents’ plan for that objective.", TONES_NOTE),
    ]
    if shares:
        blocks.append(Table(shares, "Whom these plans vaccinate.", margins_note(comparison.groups)))
    return Section("What simple rules cost", blocks)


def all_objectives_table(comparison: ComparisonTables, advice: Advice) -> Table:
    rows = []
    for name, plan in comparison.plans.iterrows():
        model, _, goal = str(name).partition("/")
        searched = plan["kind"] == "search"
        group = f"Found by the {MODEL_TITLES[model].lower()}" if searched else "Other plans"
        title = f"For {OBJECTIVES[goal].noun}" if searched else plan_title(name)
        cells = {
            OBJECTIVES[o].title: value_cell(o, comparison.judged(name, o), comparison.currency)
            for o in comparison.judged_on
        }
        rows.append(
            {
                "group": group,
                "Plan": marked(advice, name, title),
                **cells,
                "Large outbreak": chance_cell(plan),
            }
        )
    note = "Small print gives 95% intervals. An outbreak is large if it infects more than 5% of people."
    return Table(rows, "Every plan on every objective, on the agents.", note, group_by="group")


def chance_cell(row: pd.Series) -> Entry:
    """Bounds are rounded outward, so that a chance never looks certain."""
    low, high = math.floor(100 * row["outbreak_low"]), math.ceil(100 * row["outbreak_high"])
    return Entry(words.percent(row["outbreak_chance"]), f"{low}–{high}%")
