"""A fit to observed cases. A folder of format 1 has one wave, and no worlds or projection."""

from datetime import date
from functools import partial

import pandas as pd
from matplotlib.axes import Axes

from vaxtwin.core.model import Array
from vaxtwin.core.units import WEEK
from vaxtwin.report import figures
from vaxtwin.report.blocks import Block, Callout, Chart, Entry, Facts, Table, rows_of
from vaxtwin.report.page import Page, Section
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.view import View
from vaxtwin.report.words import about, number

VALUES = {"r0": "R0", "start": "Start", "reporting_share": "Reporting share"}
FITTED_ON = {"abm": "the agent-based model", "ode": "its SEIR surrogate, the twin"}
WIDE_INCHES = (7.5, 3.4)
WEEKS_PRINTED = 4


class ObservedView(View):
    def blocks(self) -> list[Block]:
        if problem := self.summary.get("problem"):
            return [Callout("The model cannot make these counts, and no R0 was written.", problem, "bad")]
        columns = ("Value", "Estimate", "95% interval")
        estimates = Table([dict(zip(columns, row, strict=True)) for row in self._estimates()])
        return [
            estimates,
            *reproduction_blocks(self.summary.get("reproduction"), "worlds" in self.summary),
            *self._ahead(WEEKS_PRINTED),
        ]

    def panels(self) -> list[figures.Panel]:
        return [*[self._draw_projection] * ("projection" in self.tables), *self._by_age_panels()]

    def page(self) -> Page:
        summary, panels = self.summary, self._by_age_panels()
        subtitle = f"{summary['source']}, fitted on {FITTED_ON[summary['model']]}"
        drawn = figures.drawn(panels, WIDE_INCHES if len(panels) == 1 else figures.PANEL_INCHES)
        if summary.get("problem"):
            return Page(
                "Fit to observed cases",
                [Section("No fit", [*self.blocks(), Chart(drawn, "Reported cases")])],
                subtitle,
            )
        found: list[Block] = [
            Facts({name: Entry(value, f"95%: {interval}") for name, value, interval in self._estimates()}),
            *reproduction_blocks(summary.get("reproduction"), "worlds" in self.summary),
        ]
        if "projection" in self.tables:
            note = "The fit’s band holds 90% of the worlds. The projection’s hold 50% and 90% of the counts."
            caption = "The counts so far, and the coming weeks with no more vaccine."
            found += [
                Chart(figures.drawn([self._draw_projection], WIDE_INCHES), caption, note=note),
                *self._ahead(),
            ]
        by_age = {
            "Ages": summary["age_groups"],
            "Reporting share": [_write("share", share) for share in summary["reporting_share_by_age"]],
            f"Background a {self._period}": summary["background_by_age"],
        }
        ages: list[Block] = [
            Chart(drawn, "Reported cases and the fit", note="The band should hold 95% of the counts."),
            Table(rows_of(by_age), "By age"),
        ]
        sections = [Section("The fit", found), Section("By age", ages), Section("Method", self._method())]
        return Page("Fit to observed cases", sections, subtitle)

    def _method(self) -> list[Block]:
        summary = self.summary
        blocks: list[Block] = [
            f"Counts are taken to be a share of the cases among {summary['people']:,} people, on top of any "
            "steady background of other illness, with negative binomial noise. The start is the day of the "
            "scenario's first infections. R0 is on the agents' scale, and holds for the scenario's illness, "
            "immunity and interventions."
        ]
        if "worlds" in summary:
            blocks.append(
                f"{summary['outbreaks']:,} simulated outbreaks were weighed by the likelihood of the "
                f"counts, and are worth {summary['effective_outbreaks']:.0f} of equal weight. "
                f"{summary['worlds']:,} worlds were drawn from them. The intervals allow for noise, for "
                "chance in the epidemic and for the values that were fitted. They do not allow for a wrong "
                "scenario, or for a change in behaviour."
            )
        return blocks

    @property
    def _period(self) -> str:
        return "week" if self.summary["period_days"] == WEEK else "day"

    def _ahead(self, weeks: int | None = None) -> list[Block]:
        if not (to_come := self.summary.get("cases_to_come")):
            return []
        nation, table = self.summary.get("nation"), self.tables["projection"]
        scale, where = (nation["scale"], f" in {nation['name']}") if nation else (1, "")
        median, low, high = (about(scale * value) for value in (to_come["median"], *to_come["middle_90"]))
        rows = [
            {
                "Week from": _write("start", str(row["date"]) if "date" in row else row["day"]),
                "Counts": about(row["median"]),
            }
            | {
                f"{level}% interval": f"{about(row[f'low{level}'])} to {about(row[f'high{level}'])}"
                for level in (50, 90)
            }
            for row in table[:weeks].to_dict("records")
        ]
        return [
            f"With no more vaccine, about {median} cases are still to come{where} after "
            f"{_write('start', self.summary['last_day'])}, reported or not (90% interval: {low} to {high}).",
            Table(rows, "The counts to expect."),
        ]

    def _estimates(self) -> list[tuple[str, str, str]]:
        """Each value's name, its estimate and its interval, in words."""
        rows, more = [], self.summary.get("uncertain", {})
        middle = "; median" if "worlds" in self.summary else " or wider; best fit"
        for key, found in ({key: self.summary[key] for key in VALUES} | more).items():
            value, low, high = (_write(key, entry) for entry in (found["value"], *found["ci95"]))
            if found["identified"]:
                rows.append((VALUES.get(key, key), value, f"{low} to {high}"))
            else:
                rows.append((VALUES.get(key, key), "not identified", f"{low} to {high}{middle} {value}"))
        return rows

    def _by_age_panels(self) -> list[figures.Panel]:
        return [
            partial(self._draw, rows=rows)
            for _, rows in self.tables["counts"].groupby("age_group", sort=False)
        ]

    def _days(self, rows: pd.DataFrame) -> tuple[Array, date | None]:
        if "date" not in rows:
            return rows["day"].to_numpy(), None
        first = pd.Timestamp(self.tables["counts"]["date"].iloc[0])
        return (pd.to_datetime(rows["date"]) - first).dt.days.to_numpy(), first.date()

    def _draw_projection(self, axes: Axes) -> None:
        """Each count stands in the middle of its period."""
        course, ahead, period = self.tables["course"], self.tables["projection"], self.summary["period_days"]
        (days, start), weeks = self._days(course), self._days(ahead)[0] + WEEK / 2
        days, ahead = days + period / 2, ahead.select_dtypes("number") * (period / WEEK)
        figures.band(
            axes, days, course["median"], course["low90"], course["high90"], color=figures.BLUE, label="Fit"
        )
        figures.band(
            axes,
            weeks,
            ahead["median"],
            ahead["low90"],
            ahead["high90"],
            color=figures.RED,
            label="Projection",
        )
        axes.fill_between(weeks, ahead["low50"], ahead["high50"], color=figures.RED, alpha=0.18, linewidth=0)
        axes.plot(days, course["observed"], "o", color=figures.INK, markersize=3, label="Reported")
        figures.label(axes, "All counted ages", y=f"Cases a {self._period}").set_ylim(bottom=0)
        figures.day_axis(axes, start)

    def _draw(self, axes: Axes, rows: pd.DataFrame) -> None:
        x, start = self._days(rows)
        if rows["fitted"].notna().any():
            figures.band(axes, x, rows["fitted"], rows["low"], rows["high"], color=figures.BLUE, label="Fit")
        if rows["background"].any():
            axes.plot(
                x, rows["background"], color=figures.GREY, linestyle="--", linewidth=1, label="Background"
            )
        axes.plot(x, rows["observed"], "o", color=figures.INK, markersize=3, label="Reported")
        if "observed_low" in rows:
            axes.vlines(x, rows["observed_low"], rows["observed_high"], color=figures.INK, linewidth=1)
        group = rows["age_group"].iloc[0]
        title = "All ages" if group == "all ages" else f"Ages {group}"
        figures.label(axes, title, y=f"Cases a {self._period}").set_ylim(bottom=0)
        figures.day_axis(axes, start)


def _write(key: str, value: float | str) -> str:
    if isinstance(value, str):
        return value
    if key in ("share", "reporting_share"):
        return f"{number(100 * value, 2)}%"
    return f"day {value}" if key == "start" else f"{value:.2f}" if key == "r0" else number(value)
