"""A comparison as it prints and plots, and its report, from the advice down to the assumptions."""

from functools import cached_property

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.advice import Advice, advise
from vaxtwin.optimize.comparison.tables import NO_VACCINE, ComparisonTables
from vaxtwin.report.blocks import Block, Chart, Table, rows_of
from vaxtwin.report.compare import acting, aids, assumptions, course, plans, searches, twins
from vaxtwin.report.compare.advice import BURDEN, advice_blocks
from vaxtwin.report.compare.first_page import first_page
from vaxtwin.report.compare.marks import advised_titles
from vaxtwin.report.compare.outlook import outlook_section
from vaxtwin.report.figures import Panel, drawn
from vaxtwin.report.groups import fit_side_by_side
from vaxtwin.report.maps import map_panels
from vaxtwin.report.names import amount, interval, plan_title
from vaxtwin.report.nation import scaled_blocks
from vaxtwin.report.page import Page, Section
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.uncertainty import is_uncertain
from vaxtwin.report.view import View


class ComparisonView(View):
    @cached_property
    def _compared(self) -> ComparisonTables:
        return ComparisonTables(self.scenario, dict(self.settings), self.tables)

    @cached_property
    def _advice(self) -> Advice:
        return advise(self._compared)

    def _in_words(self) -> list[Block]:
        start = reproduction_blocks(self._compared.reproduction, is_uncertain(self.scenario))
        return [*advice_blocks(self._compared, self._advice), *start]

    def blocks(self) -> list[Block]:
        comparison, advice = self._compared, self._advice
        labels, are_few = comparison.groups.labels, fit_side_by_side(comparison.groups)
        rows = [
            {"objective": row["objective"], "found by": row["model"]}
            | (dict(zip(labels, _in_full(row["plan"]), strict=True)) if are_few else {})
            | {"on the agents": amount(row["objective"], row["value"], comparison.currency)}
            | {
                "95% interval": interval(
                    row["objective"], row["ci95"][0], row["ci95"][1], comparison.currency
                )
            }
            for row in self.summary["results"]
        ]
        best = {f"best for {goal}": _in_full(comparison.shares(plan)) for goal, plan in advice.best.items()}
        schedule = acting.schedule_blocks(comparison, advised_titles(advice))
        by_group = [] if are_few or schedule else [Table(rows_of({"group": labels, **best}))]
        return [
            *self._in_words(),
            Table(rows),
            *by_group,
            *schedule,
            *acting.averted_section(comparison, advice).blocks,
            *self._scaled(advice),
        ]

    def _scaled(self, advice: Advice) -> list[Block]:
        comparison, rows = self._compared, {}
        for title, plan in {**advised_titles(advice), plan_title(NO_VACCINE): NO_VACCINE}.items():
            rows[title] = {"doses": comparison.plans.loc[plan, "doses"]} | {
                OBJECTIVES[name].noun: comparison.judged(plan, name)["value"]
                for name in comparison.judged_on
                if name in BURDEN
            }
        return scaled_blocks(self.summary, "plan", rows)

    def _maps(self, advice: Advice) -> list[Block]:
        comparison = self._compared
        doses = {
            title: comparison.people * comparison.shares(plan)
            for title, plan in advised_titles(advice).items()
        }
        panels = map_panels(self.summary, comparison.groups.parts, comparison.people, doses)
        return [Chart(drawn(panels), "The share of each area’s people that is vaccinated")] if panels else []

    def panels(self) -> list[Panel]:
        return plans.comparison_panels(self._compared, self._advice)

    def page(self) -> Page:
        comparison, scenario, advice = self._compared, self.scenario, self._advice
        sections = [
            first_page(comparison, advice, self.summary.get("nation")),
            Section("Advice", self._in_words()),
            acting.schedule_section(comparison, advice),
            acting.averted_section(comparison, advice),
            outlook_section(comparison, advice),
            Section("Scaled to the nation", self._scaled(advice)),
            plans.plans_section(comparison, advice),
            Section("By area", self._maps(advice)),
            plans.values_section(comparison, advice),
            twins.promises_section(comparison, advice),
            twins.fit_section(comparison),
            course.curves_section(comparison, advice),
            searches.searches_section(comparison),
            plans.rules_section(comparison, advice),
            aids.choice_section(comparison, advice),
            assumptions.assumptions_section(comparison),
        ]
        people = f"{comparison.people.sum():,} people{' simulated' * (scenario.scale != 1)}"
        facts = [scenario.name, assumptions.scenario_line(scenario), people, f"seed {scenario.seed}"]
        return Page("Who should get the vaccine", sections, " · ".join(filter(None, facts)))


def _in_full(shares: list[float]) -> list[str]:
    """A plan that is rounded up is over the supply, and `simulate` would refuse it."""
    return [f"{share:g}" for share in shares]
