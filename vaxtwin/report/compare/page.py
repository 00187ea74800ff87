"""The comparison report, from the advice down to the assumptions."""

from vaxtwin.report.compare import advice, aids, assumptions, course, plans, twins
from vaxtwin.report.compare.tables import ComparisonTables
from vaxtwin.report.page import Page, Section


def comparison_page(comparison: ComparisonTables) -> Page:
    scenario = comparison.scenario
    sections = [
        Section("Advice", advice.advice_blocks(comparison)),
        plans.plans_section(comparison),
        plans.values_section(comparison),
        twins.promises_section(comparison),
        twins.fit_section(comparison),
        course.curves_section(comparison),
        course.searches_section(comparison),
        plans.rules_section(comparison),
        aids.choice_section(comparison),
        assumptions.assumptions_section(comparison),
    ]
    facts = [
        assumptions.scenario_line(scenario),
        f"{comparison.people.sum():,} people",
        f"seed {scenario.seed}",
    ]
    return Page("Who should get the vaccine", sections, " · ".join(filter(None, [scenario.name, *facts])))
