"""What a health department needs to act: the schedule, what it averts, and what targeting buys."""

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import PRO_RATA, RIVALS, ComparisonTables
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Block, Chart, Entry, Table
from vaxtwin.report.calling import averted_blocks, draw_schedules, schedule_table, takes_days
from vaxtwin.report.compare.marks import advised_titles, marked
from vaxtwin.report.names import amount, plan_title
from vaxtwin.report.page import Section

WIDE_INCHES, INCHES_A_PLAN = 8.5, 0.55


def _side_by_side(comparison: ComparisonTables, advice: Advice) -> dict[str, str]:
    others = [
        name for name in (*RIVALS, PRO_RATA, *comparison.named("given")) if name in comparison.plans.index
    ]
    return advised_titles(advice) | {marked(advice, name, plan_title(name)): name for name in others}


def _schedules(comparison: ComparisonTables, plans: dict[str, str]) -> dict[str, list[Json]]:
    """Each plan's rows by its title, if any of them takes more than a day."""
    rows = {title: comparison.schedule(name) for title, name in plans.items()}
    return rows if any(map(takes_days, rows.values())) else {}


def schedule_blocks(comparison: ComparisonTables, plans: dict[str, str]) -> list[Block]:
    return [schedule_table(rows)] if (rows := _schedules(comparison, plans)) else []


def schedule_section(comparison: ComparisonTables, advice: Advice) -> Section:
    if not (rows := _schedules(comparison, _side_by_side(comparison, advice))):
        return Section("", [])
    axes = figures.panel(size=(WIDE_INCHES, 1 + INCHES_A_PLAN * len(rows)))
    draw_schedules(axes, rows, comparison.scenario.start_date)
    chart = Chart([axes], "When each tier gets its doses")
    return Section("The calling schedule", [chart, schedule_table(rows)])


def averted_section(comparison: ComparisonTables, advice: Advice) -> Section:
    rows = {row["plan"]: row for row in comparison.rows("averted").to_dict("records")}
    shown = {title: rows[name] for title, name in _side_by_side(comparison, advice).items() if name in rows}
    return Section(
        "What it averts", [*averted_blocks(shown, comparison.currency), *targeting_blocks(comparison)]
    )


def targeting_blocks(comparison: ComparisonTables) -> list[Block]:
    rows = []
    for row in comparison.rows("targeting").to_dict("records"):
        low, high = (words.change(row[key]) for key in ("change_low", "change_high"))
        change = Entry(words.change(row["change"]), f"{low} to {high}") if row["change"] else Entry("")
        rows.append(
            {"Objective": OBJECTIVES[row["objective"]].title, "A plan by": row["targeting"]}
            | {"On the agents": amount(row["objective"], row["value"], comparison.currency)}
            | {"Against age alone": change}
        )
    note = (
        "The last plan of each objective is the agents’. The others were found on the twin, with less work."
    )
    return [Table(rows, "What each kind of targeting buys, with 95% intervals.", note)] if rows else []
