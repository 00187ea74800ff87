"""The replicates of one plan. Printing them loads neither pandas nor matplotlib."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from vaxtwin.core.errors import require_known
from vaxtwin.core.model import Array
from vaxtwin.report.blocks import Block, Table, rows_of
from vaxtwin.report.by_part import MOST_ROWS, draw_by_part, part_tables
from vaxtwin.report.calling import schedule_table, takes_days
from vaxtwin.report.nation import scaled_blocks
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.uncertainty import is_uncertain, worlds_blocks
from vaxtwin.report.view import View
from vaxtwin.report.words import about, when
from vaxtwin.scenario.costs import DOLLARS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from vaxtwin.report.figures import Panel

BAND = (0.05, 0.95)
UNITS = {
    "cases": "New cases a day",
    "infections": "New infections a day",
    "admissions": "Admissions a day",
    "beds": "Beds in use",
}


class RunsView(View):
    title = "Simulated epidemics"
    caption = "The course of the epidemic. A band holds the middle 90% of the runs on each day."

    def blocks(self) -> list[Block]:
        summary = self.summary
        count, plan, mean = summary["replicates"], summary["plan"], summary["mean"]
        heading, totals = "mean" if count > 1 else "value", []
        for name, error in summary["standard_error"].items():
            spread = dict(zip(("5%", "95%"), summary.get("middle_90", {}).get(name, ()), strict=False))
            noise = {"standard error": error, **spread} if count > 1 else {}
            totals.append({"outcome": name, heading: mean[name], **noise})
        totals += [{"outcome": name, heading: value} for name, value in summary.get("facts", {}).items()]

        own = "the scenario's own vaccination" if self.scenario.vaccination else "no vaccine"
        runs = f", mean of {count:,} replicates" if count > 1 else ""
        headline = f"Model {summary['model']} with {'a plan' if plan else own}{runs}"
        currency = self.scenario.costs.currency
        return [
            headline,
            *worlds_blocks(self.scenario),
            *reproduction_blocks(summary.get("reproduction"), is_uncertain(self.scenario)),
            *[f"Costs are in {currency}."] * (currency != DOLLARS),
            Table(totals),
            *self._to_come(),
            *scaled_blocks(
                summary, "outcome", {name: {"scaled": mean[name]} for name in summary["standard_error"]}
            ),
            *([schedule_table({"": rows})] if takes_days(rows := summary.get("schedule", [])) else []),
            *self._by_group(),
        ]

    def _to_come(self) -> list[Block]:
        if not (cases := self.summary.get("cases_to_come")):
            return []
        mean, low, high = map(about, (cases["mean"], *cases["middle_90"]))
        today = when(self.scenario.today, self.scenario.start_date)
        return [
            f"These totals include the past. From {today} on there are {mean} cases ({low} to {high} in 9 "
            "runs of 10)."
        ]

    def _by_group(self) -> list[Block]:
        groups, people, plan, mean = (self.summary[key] for key in ("groups", "people", "plan", "mean"))
        counts = {
            name.rpartition("_by_")[0]: values for name, values in mean.items() if isinstance(values, list)
        }
        if len(groups) <= MOST_ROWS or not self.summary.get("parts"):
            return [
                Table(
                    rows_of({"group": groups, "people": people} | ({"plan": plan} if plan else {}) | counts)
                )
            ]
        planned = {"planned": np.floor(np.multiply(plan, people)).astype(int).tolist()} if plan else {}
        return [
            *part_tables(self.summary["parts"], {"people": people, **planned, **counts}),
            f"The table by_group has each of the {len(groups):,} groups.",
        ]

    def figure_of(self, series: str | None, ax: "Axes | Sequence[Axes] | None") -> "Figure":
        from vaxtwin.report import figures

        return figures.together(self.panels(series), ax)

    def panels(self, series: str | None = None) -> list["Panel"]:
        daily = self.tables["daily"]
        if daily.empty and series is None:
            return [self._draw_totals]
        if series is None:
            beds = self.panels("beds")[:2] if "beds" in daily else []
            return [*self.panels(daily.columns[3]), *beds, *self._maps()]
        require_known("series", series, daily.columns[3:].drop("date", errors="ignore"))
        values = (
            daily[series].to_numpy().reshape(daily["replicate"].iloc[-1] + 1, -1, len(self.summary["groups"]))
        )
        unit, means = UNITS.get(series, series.capitalize()), values.mean(axis=0)
        parts = self.summary.get("parts") or {
            "age" if "age_group" in daily else "group": self.summary["groups"]
        }
        return [
            partial(self._draw_everyone, values=values, unit=unit),
            *(
                partial(
                    draw_by_part,
                    values=means,
                    part=part,
                    labels=own,
                    unit=unit,
                    start=self.scenario.start_date,
                )
                for part, own in parts.items()
            ),
        ]

    def _maps(self) -> list["Panel"]:
        from vaxtwin.report.maps import map_panels

        summary = self.summary
        counts = {"Share infected": summary["mean"].get("infections_by_group")}
        if summary["plan"]:
            counts["Share vaccinated"] = np.multiply(summary["plan"], summary["people"])
        return map_panels(summary, summary.get("parts", {}), summary["people"], counts)

    def _draw_everyone(self, axes: "Axes", values: Array, unit: str) -> None:
        from vaxtwin.report import figures

        everyone = values.sum(axis=-1)
        low, high = np.quantile(everyone, BAND, axis=0)
        figures.band(axes, np.arange(low.size), everyone.mean(axis=0), low, high)
        figures.label(axes, "Everyone: mean and middle 90%" if len(values) > 1 else "Everyone", y=unit)
        figures.day_axis(axes, self.scenario.start_date)

    def _draw_totals(self, axes: "Axes") -> None:
        """For a model without daily series."""
        totals = self.tables["totals"].iloc[:, 1]
        axes.hist(totals)
        axes.set(xlabel=totals.name, ylabel="Runs")
