"""How sure the advice is: prediction intervals, the chance of beating each alternative, and what to learn."""

import pandas as pd

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import (
    GIVEN,
    NO_VACCINE,
    PRO_RATA,
    RIVALS,
    ComparisonTables,
    lead_objective,
)
from vaxtwin.report import words
from vaxtwin.report.blocks import Block, Entry, Table
from vaxtwin.report.compare.marks import advised_titles, marked
from vaxtwin.report.names import plan_title
from vaxtwin.report.page import Section
from vaxtwin.report.uncertainty import since, unknown_name, worlds_blocks

WORTH_TELLING = 0.005  # of the advised plan's value
MOST_RIVALS = 4


def rounded(comparison: ComparisonTables, objective: str, value: float, scale: float = 1) -> str:
    if OBJECTIVES[objective].is_money:
        return words.money(scale * value, comparison.currency)
    return words.about(scale * value, 3).replace("-", "−")


def predicted(
    comparison: ComparisonTables, plan: str, objective: str, kind: str = "", scale: float = 1
) -> Entry:
    """The mean, over its 90% prediction interval. `kind` is `averted_` for what the plan averts."""
    row = comparison.rows("outlook", plan=plan, objective=objective).iloc[0]
    mean, low, high = (
        rounded(comparison, objective, row[kind + key], scale) for key in ("mean", "low90", "high90")
    )
    return Entry(mean, f"{low} to {high}" if row["replicates"] > 1 else "")


def chance_in_words(chance: float, replicates: int) -> str:
    """So many runs cannot show that anything is certain."""
    return f"all {replicates:,.0f}" if chance == 1 else words.percent(min(chance, 0.99)) + " of"


def beating_sentence(comparison: ComparisonTables, plan: str, objective: str) -> str:
    usual = (NO_VACCINE, PRO_RATA, *RIVALS, *comparison.named("given"))
    rows = comparison.rows("chances", plan=plan, objective=objective).set_index("other")
    parts = [
        f"{_lower(name)} in {chance_in_words(*rows.loc[name, ['chance', 'replicates']])} runs"
        for name in usual
        if name in rows.index and rows.loc[name, "replicates"] > 1
    ][:MOST_RIVALS]
    return f"beats {words.listed(parts)}" if parts else ""


def lesson_sentence(comparison: ComparisonTables, plan: str, objective: str, scale: float = 1) -> str:
    """Empty if nothing was uncertain."""
    rows, noun = comparison.rows("unknowns", objective=objective), OBJECTIVES[objective].noun
    if rows.empty:
        return ""
    value = comparison.rows("outlook", plan=plan, objective=objective)["mean"].iloc[0]
    telling = rows[(rows["gain_low"] > 0) & (rows["gain"] > WORTH_TELLING * value)]
    if telling.empty:
        return (
            f"Learning any one unknown would not measurably change the choice for {noun}, among these plans."
        )
    row = telling.loc[telling["gain"].idxmax()]
    text = (
        f"The unknown that would most change the choice is {unknown_name(row['unknown'])}: knowing it would "
        f"lower the expected {noun} by about {rounded(comparison, objective, row['gain'], scale)}."
    )
    low, high = (
        "this plan" if comparison.same_plan(row[key], plan) else _lower(row[key])
        for key in ("best_if_low", "best_if_high")
    )
    return text if low == high else f"{text} If it is low, {low} is best; if high, {high}."


def outlook_points(comparison: ComparisonTables, advice: Advice) -> list[str]:
    """For the plan that the advice leads with."""
    plan, objective = advice.plan, advice.lead
    if comparison.rows("outlook").empty or not (entry := predicted(comparison, plan, objective)).note:
        return []
    beats, noun = beating_sentence(comparison, plan, objective), OBJECTIVES[objective].noun
    averted, counted = (
        predicted(comparison, plan, objective, "averted_"),
        " in cost" if OBJECTIVES[objective].is_money else f" {noun}",
    )
    text = (
        f"In 9 runs of 10, the plan{f' for {noun}' * bool(advice.aims)} gives {entry.note}{counted}, "
        f"and averts {averted.note}." + f" It {beats}." * bool(beats)
    )
    return [text, lesson_sentence(comparison, plan, objective)]


def outlook_section(comparison: ComparisonTables, advice: Advice) -> Section:
    if comparison.rows("chances").empty:
        return Section("", [])
    rows = []
    for title, plan in advised_titles(advice).items():
        objective = lead_objective(advice.advised[plan])
        group = f"{title}, on {OBJECTIVES[objective].noun}{since(comparison.scenario)}"
        chances = comparison.rows("chances", plan=plan, objective=objective).set_index("other")
        for name in (plan, *chances.index):
            own = {
                "Outcome": predicted(comparison, name, objective),
                "Averted": predicted(comparison, name, objective, "averted_"),
            }
            beaten = {"Beaten in": "", "Runs": ""} if name == plan else _beaten(chances.loc[name])
            rows.append({"aim": group, "Plan": marked(advice, name, plan_title(name))} | own | beaten)
    note = (
        "A prediction interval holds 90% of the runs, and more runs would not narrow it. The 95% intervals "
        "elsewhere in this report are only the simulation error of a mean. A tie counts as half."
    )
    caption = "What may happen under each plan: the mean, and its 90% prediction interval."
    blocks: list[Block] = [*worlds_blocks(comparison.scenario), Table(rows, caption, note, group_by="aim")]
    return Section("How sure it is", [*blocks, *_lessons(comparison, advice)])


def _beaten(row: pd.Series) -> dict[str, object]:
    return {
        "Beaten in": Entry(words.percent(row["chance"] if row["chance"] == 1 else min(row["chance"], 0.99))),
        "Runs": int(row["replicates"]),
    }


def _lessons(comparison: ComparisonTables, advice: Advice) -> list[Block]:
    """Those that the runs can tell from nothing."""
    rows = [
        {
            "objective": OBJECTIVES[row.objective].title,
            "If we knew": unknown_name(row.unknown),
            "Gain": Entry(rounded(comparison, row.objective, row.gain)),
            "Best if low": marked(advice, row.best_if_low, plan_title(row.best_if_low)),
            "Best if high": marked(advice, row.best_if_high, plan_title(row.best_if_high)),
        }
        for row in comparison.rows("unknowns").itertuples()
        if row.gain_low > 0
    ]
    note = (
        "The choice is among the advised plans, the usual rules and the two that gained most on them. "
        "A new search for the known value might gain more."
    )
    return (
        [Table(rows, "What it is worth to learn one value before choosing.", note, group_by="objective")]
        if rows
        else []
    )


def _lower(plan: str) -> str:
    title = plan_title(plan)
    return (
        f"“{title}”"
        if plan.startswith(GIVEN)
        else ("the " if "/" in plan else "") + title[0].lower() + title[1:]
    )
