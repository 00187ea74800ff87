"""What a decision needs beside the best plan. Each part shows only if its table was made."""

import pandas as pd

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import ComparisonTables
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Block, Chart, Entry, Heading, Table
from vaxtwin.report.compare.advice import containment_sentence
from vaxtwin.report.compare.course import MODEL_LINES, LineStyle
from vaxtwin.report.compare.plans import all_objectives_table, chance_cell, value_cell
from vaxtwin.report.groups import group_table, share_cells
from vaxtwin.report.names import amount, axis_label, possessive
from vaxtwin.report.page import Section

CRITERIA = {"mean": "Best on average", "regret": "Least worst regret"}
NEAR = 3  # The trade-off shows the plans within this factor of the best on both objectives.
OPTIONS = {
    "supply": "the best result at other supplies (the option `supplies`)",
    "containment": "the smallest supply that contains the outbreak (the option `contain`)",
    "uncertain_r0": "a plan for an uncertain R0 (the option `r0_values`)",
}


def choice_section(comparison: ComparisonTables, advice: Advice) -> Section:
    blocks = [
        *_ranges(comparison),
        *_trade_off(comparison, advice),
        *_supply(comparison),
        *_containment(comparison),
    ]
    blocks += _uncertain_r0(comparison)
    left_out = [text for table, text in OPTIONS.items() if table not in comparison.tables]
    if left_out:
        blocks.append(f"A comparison can also find {words.listed(left_out)}.")
    return Section("Weighing the choice", blocks)


def _ranges(comparison: ComparisonTables) -> list[Block]:
    entries = {
        f"For {OBJECTIVES[str(objective)].aim}": [
            Entry(words.percent(row.best), _range(row.low, row.high), bar=row.best)
            for row in rows.itertuples()
        ]
        for objective, rows in comparison.rows("ranges").groupby("objective", sort=False)
    }
    if not entries:
        return []
    note = (
        "Found by handing doses from one group to another until the loss was over 1% and a paired test "
        "showed it. The ranges do not all hold at once. More effort narrows them."
    )
    caption = "Each share of the agents’ plan, over its range among plans that cannot be told from the best."
    return [
        Heading("How much the shares matter"),
        group_table(comparison.groups, "Plan", entries, caption, note),
    ]


def _range(low: float, high: float) -> str:
    same = words.percent(low) == words.percent(high)
    return "no room" if same else f"{100 * low:.0f}–{words.percent(high)}"


def _trade_off(comparison: ComparisonTables, advice: Advice) -> list[Block]:
    first, second = pair = comparison.settings.get("trade_off") or ("cost", "deaths")
    title = f"{OBJECTIVES[first].title} against {OBJECTIVES[second].noun}"
    axes = figures.panel(
        "", *(axis_label(name, comparison.currency) for name in pair), size=figures.LONE_PANEL_INCHES
    )
    blocks: list[Block] = [Heading("One aim against another"), all_objectives_table(comparison, advice)]
    values = comparison.values.pivot(index="plan", columns="objective", values="value")[list(pair)]
    near = values.index[(values <= NEAR * values.min()).all(axis=1)]
    near = near.union(values.idxmin().unique())

    def points(names: list[str], label: str, color: str, size: int) -> None:
        if names:
            x, y = (comparison.rows("values", objective=o).set_index("plan").loc[names] for o in pair)
            margins = y["ci95_high"] - y["value"], x["ci95_high"] - x["value"]
            style: LineStyle = {"label": label, "color": color, "markersize": size}
            axes.errorbar(x["value"], y["value"], *margins, "o", elinewidth=0.6, **style)

    points([name for name in near if name not in comparison.named("search")], "Other plans", figures.GREY, 10)
    for model, size in zip(comparison.models[::-1], (8, 6, 4), strict=False):
        own = [name for name in near if name.startswith(f"{model}/")]
        points(own, f"{possessive(model)} plans", MODEL_LINES[model]["color"], size)

    front = comparison.rows("trade_off", efficient=True)
    line = front.pivot(index="point", columns="objective", values="value")
    if len(line):
        axes.plot(line[first], line[second], ".-", color=figures.INK, label="Searched trade-off")
    note = (
        f"Plans within a factor of {NEAR} of the best on both, with 95% intervals. Down and left is better."
    )
    blocks.append(Chart([axes], f"{title}, on the agents.", note=note))
    if len(line):
        rows = [
            {"Plan": number, **_plan_cells(comparison, point.iloc[0])}
            | {
                OBJECTIVES[row.objective].title: value_cell(row.objective, row, comparison.currency)
                for row in point.itertuples()
                if row.objective in pair
            }
            for number, (_, point) in enumerate(front.groupby("point"), start=1)
        ]
        blocks.append(Table(rows, "The plans of the searched trade-off. None beats another on both."))
    return blocks


def _supply(comparison: ComparisonTables) -> list[Block]:
    curve = comparison.rows("supply")
    if curve.empty:
        return []
    objective = curve["objective"].iloc[0]
    title, x = OBJECTIVES[objective].title, "Supply, as a share of people"
    value = figures.panel(title, x, axis_label(objective, comparison.currency))
    chance = figures.panel("Chance of a large outbreak", x)
    low = curve["ci95_low"].clip(lower=curve["value"] / 10)
    figures.band(value, curve["coverage"], curve["value"], low, curve["ci95_high"], marker="o")
    figures.log_if_wide(value)
    columns = (curve[name] for name in ("coverage", "outbreak_chance", "outbreak_low", "outbreak_high"))
    figures.band(chance, *columns, marker="o")
    for axis in (value.xaxis, chance.xaxis, chance.yaxis):
        figures.percent_axis(axis)
    rows = [
        _supply_cells(comparison, row) | {title: value_cell(objective, row, comparison.currency)}
        for _, row in curve.iterrows()
    ]
    note = "Each supply had a short search, so a full comparison there may do a little better."
    return [
        Heading("What more vaccine would buy"),
        Chart([value, chance], "The best result against the supply, with 95% intervals."),
        Table(rows, "The best plan that was found at each supply.", note),
    ]


def _plan_cells(comparison: ComparisonTables, row: pd.Series) -> dict[str, Entry]:
    return share_cells(comparison.groups, row[comparison.share_columns])


def _supply_cells(comparison: ComparisonTables, row: pd.Series) -> dict[str, object]:
    return {"Supply": words.percent(row.coverage), **_plan_cells(comparison, row)}


def _containment(comparison: ComparisonTables) -> list[Block]:
    tried = comparison.rows("containment")
    if tried.empty:
        return []
    rows = [
        _supply_cells(comparison, row) | {"Large outbreak": chance_cell(row)} for _, row in tried.iterrows()
    ]
    table = Table(rows, "The supplies that were tried, each with its plan for the fewest infections.")
    return [Heading("The supply that contains the outbreak"), containment_sentence(comparison), table]


def _uncertain_r0(comparison: ComparisonTables) -> list[Block]:
    futures = comparison.rows("uncertain_r0")
    if futures.empty:
        return []
    objective = futures["objective"].iloc[0]
    titles = [CRITERIA.get(row.criterion, f"Knowing that R0 is {row.r0:g}") for row in futures.itertuples()]
    futures = futures.assign(title=titles)
    plans = futures.drop_duplicates("title").sort_values(
        "criterion", key=lambda column: column == "foresight", kind="stable"
    )
    shares = [{"Plan": row.title, **_plan_cells(comparison, row)} for _, row in plans.iterrows()]
    rows = [
        {
            "r0": f"If R0 is {row.r0:g}",
            "Plan": CRITERIA.get(row.criterion, "With foresight"),
            OBJECTIVES[objective].title: value_cell(objective, row, comparison.currency),
            "Regret": Entry(
                amount(objective, row.regret, comparison.currency) if row.criterion in CRITERIA else ""
            ),
            "Large outbreak": chance_cell(row),
        }
        for _, row in futures.iterrows()
    ]
    return [
        Heading("If R0 is uncertain"),
        "The values of R0 count as equally likely. A plan’s regret is what it loses against the plan of "
        "someone who knew R0. Noise can put it below zero.",
        Table(shares, f"Plans for {OBJECTIVES[objective].aim} over several values of R0."),
        Table(rows, "How these plans do at each R0, with 95% intervals.", group_by="r0"),
    ]
