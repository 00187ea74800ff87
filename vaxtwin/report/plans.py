"""One plan that a search found, and several that were evaluated side by side."""

import shlex
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.core.plan_text import plan_text
from vaxtwin.optimize.planners import SEARCHES
from vaxtwin.report import figures
from vaxtwin.report.blocks import Block, Table
from vaxtwin.report.by_part import MOST_ROWS
from vaxtwin.report.calling import averted_blocks, draw_schedules, order_in_words, schedule_table, takes_days
from vaxtwin.report.maps import map_panels
from vaxtwin.report.names import plan_title
from vaxtwin.report.nation import scaled_blocks
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.uncertainty import is_uncertain, since, worlds_blocks
from vaxtwin.report.view import View
from vaxtwin.report.words import number

FOUND = "this-plan"
MOST_IN_ORDER = 6  # shares that can be told apart without their labels


class FoundPlanView(View):
    title = "The plan that was found"
    caption = "Whom the plan vaccinates, and the best value as the search went on."

    def blocks(self) -> list[Block]:
        found = self.summary
        trials = f", after {found['trials']:,} trials" if found["method"] in SEARCHES else ""
        value = f"{found['objective']}{since(self.scenario)}: {number(found['value'])}"
        if found["replicates"] > 1:
            low, high = map(number, found["ci95"])
            capped = ", where the cap stopped them" if found["capped"] else ""
            value += f" (95% interval {low} to {high}, on {found['replicates']:,} new replicates{capped})"
        if spread := found.get("prediction"):
            low, high = number(spread["low90"]), number(spread["high90"])
            value += f". That interval is simulation error: 9 runs in 10 give {low} to {high}."
        shares = ",".join(f"{share:g}" for share in found["plan"])
        if len(found["plan"]) > MOST_IN_ORDER or found.get("order"):
            shares = shlex.quote(plan_text(found["groups"], found["plan"], found.get("order") or ()))
        schedule = found.get("schedule", [])
        beside = {plan_title(row["plan"]): row for row in found.get("beside", ())}
        rows = self._shown().to_dict("records")
        others = len(found["plan"]) - len(rows)
        by_day = "This rule allocates day by day. The shares are what it had given by the end."
        counts = {found["objective"]: found["value"], "vaccinated": found["vaccinated"]}
        formats = {"share": "{:g}".format, "people": "{:,.0f}".format}
        return [
            f"Plan for {found['objective']} on the model {found['model']} by {found['method']}{trials}",
            *worlds_blocks(self.scenario),
            *reproduction_blocks(found.get("reproduction"), is_uncertain(self.scenario)),
            Table(rows, formats=formats),
            *[f"The other {others:,} groups get none."] * bool(others),
            *([f"Call {order_in_words(schedule)}."] if found.get("order") else []),
            *([schedule_table({"": schedule})] if takes_days(schedule) else []),
            value,
            f"It vaccinates {number(found['vaccinated'])}, of a supply for {number(found['supply'])}.",
            *averted_blocks(beside, self.scenario.costs.currency),
            f"To simulate it: `plan` {shares}" if found["fixed_shares"] else by_day,
            *scaled_blocks(found, "outcome", {name: {"scaled": count} for name, count in counts.items()}),
        ]

    def panels(self) -> list[figures.Panel]:
        found, plan = self.summary, self.tables["plan"]
        maps = map_panels(
            found, found.get("parts", {}), plan["people"], {"Share vaccinated": plan["vaccinated"]}
        )
        if takes_days(found.get("schedule", [])):
            plans = self.tables["schedule"].groupby("plan", sort=False)
            maps += [
                partial(
                    draw_schedules,
                    plans={plan_title(name): rows.to_dict("records") for name, rows in plans},
                    day_zero=self.scenario.start_date,
                )
            ]
        return [self._draw_shares, *([self._draw_search] if found["trials"] > 1 else []), *maps]

    def _shown(self) -> pd.DataFrame:
        """Of many groups, those that get vaccine."""
        plan = self.tables["plan"]
        return plan[plan["share"] > 0] if len(plan) > MOST_ROWS and plan["share"].any() else plan

    def _draw_shares(self, axes: Axes) -> None:
        figures.ranks(axes, self._shown()["group"], self._shown()["share"])
        figures.percent_axis(figures.label(axes, "Share vaccinated").xaxis)
        axes.set_xlim(0, 1)

    def _draw_search(self, axes: Axes) -> None:
        history = self.tables["history"]
        axes.step(history["trials"], figures.never_rising(history["value"]), where="post")
        figures.label(axes, "The best value so far", "Plans tried", self.summary["objective"])


class JudgementView(View):
    title = "Plans side by side"
    caption = "Each plan’s mean, with its 95% interval. All ran on common random numbers."

    def blocks(self) -> list[Block]:
        summary, by_plan = self.summary, dict[str, dict[str, float]]()
        for row in summary["values"]:
            by_plan.setdefault(row["plan"], {})[row["objective"]] = row["value"]
        start = reproduction_blocks(summary.get("reproduction"), is_uncertain(self.scenario))
        start += [f"Totals are those{since(self.scenario)}."] * bool(self.scenario.counted_from)
        return [*start, Table(summary["values"]), *scaled_blocks(summary, "plan", by_plan)]

    def panels(self) -> list[figures.Panel]:
        return [partial(self._draw, objective=name) for name in self.tables["values"]["objective"].unique()]

    def _draw(self, axes: Axes, objective: str) -> None:
        rows = self.tables["values"].query("objective == @objective")
        figures.ranks(axes, rows["plan"], rows["value"], rows["ci95_high"] - rows["value"])
        figures.label(axes, objective)
