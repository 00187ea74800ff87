"""What the results rest on, in words and values."""

import math
from collections.abc import Iterator

import numpy as np

from vaxtwin.optimize.comparison.tables import AGENTS, ComparisonTables
from vaxtwin.report import words
from vaxtwin.report.blocks import Block, Bullets, Heading
from vaxtwin.report.compare.disease import disease_blocks, severity_table, vaccine_blocks
from vaxtwin.report.names import is_made_up, population_title
from vaxtwin.report.page import Section
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.uncertainty import first_doses, is_uncertain, prior_in_words, worlds_blocks
from vaxtwin.report.view import changed_values
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.scenario import Scenario

TOLD_ELSEWHERE = {"name", "population", "r0", "coverage", "delay", "seed", "days"}
SAME_R0 = 0.02  # Only FluTE's line, never the measured setting, leaves a wider gap to the stated R0.
SOURCES = (
    "The agents follow FluTE (Chao, Halloran, Obenchain and Longini 2010, PLoS Computational Biology 6: "
    "e1000656). The twin follows Dalgıç, Özaltın, Ciccotelli and Erenay 2017 (PLoS ONE 12: e0172261), and so "
    "do the default costs of a dose, a case and terminal care, which are those of influenza in the US."
)


def scenario_line(scenario: Scenario) -> str:
    spread = f"R0 {scenario.r0:g}"
    if scenario.beta is not None:
        spread = f"transmissibility {scenario.beta:g}"
    elif scenario.doubling_days:
        spread = f"doubling in {scenario.doubling_days:g} days"
    if scenario.fit and "r0" in scenario.fit.worlds:
        spread = "R0 {:.2f} to {:.2f}".format(*np.quantile(scenario.fit.worlds["r0"], (0.025, 0.975)))
    elif "r0" in scenario.uncertain:
        spread = f"R0 {prior_in_words(scenario.uncertain['r0'])}"
    start = first_doses(scenario).replace("on ", "from ", 1).replace("between", "starting between")
    supply = f"vaccine for {100 * scenario.coverage:.4g}%, {start}"
    if "coverage" in scenario.uncertain:
        supply = f"an uncertain supply, {start}"
    doses = sum(vaccine.starting_stock + sum(vaccine.production) for vaccine in scenario.vaccines)
    if scenario.coverage == 1 and math.isfinite(doses):
        supply = f"{doses:,.0f} doses, {start}"
    return f"{population_title(scenario)} · disease: {scenario.disease.preset} · {spread} · {supply}"


def assumptions_section(comparison: ComparisonTables) -> Section:
    scenario = comparison.scenario
    outranked = ["Where a value has a range, the tables below show the plain value that it outranks."] * bool(
        scenario.uncertain
    )
    points = [
        *worlds_blocks(scenario),
        *outranked,
        _spread(comparison),
        *model_assumptions(scenario),
        SOURCES,
    ]
    severity = severity_table(scenario, comparison.by_group)
    return Section("Assumptions", [Bullets(points), *scenario_blocks(scenario, severity)])


def scenario_blocks(scenario: Scenario, *of_the_disease: Block) -> list[Block]:
    changed = changed_values(scenario, TOLD_ELSEWHERE)
    blocks = [*disease_blocks(scenario), *of_the_disease, *vaccine_blocks(scenario)]
    return [*blocks, Heading("Other values"), *changed] if changed else blocks


def model_assumptions(scenario: Scenario) -> Iterator[str]:
    if is_made_up(scenario):
        yield (
            "The population is made up. For advice on a real place, run the comparison on that place’s "
            "people."
        )
    seeding, costs, has_admissions = scenario.seeding, scenario.costs, scenario.disease.admission is not None
    first = seeding.anywhere + seeding.in_tract
    began = (
        "each world’s first day" if scenario.today else words.when(scenario.seeding_day, scenario.start_date)
    )
    yield (
        f"{first:,} people are infected from outside on {'every day' if seeding.daily else began}, and "
        f"each run lasts {scenario.days:,} days. A case is an infection with symptoms. "
        f"{'Admissions, beds and deaths' if has_admissions else 'Deaths'} are expected values."
    )
    if seeding.imported:
        end = "" if seeding.import_days is None else f", for {seeding.import_days:,} day(s)"
        yield f"Another {words.number(sum(seeding.imported.values()))} infections a day are imported{end}."
    if scenario.travel and np.any(by_year(scenario.travel.trips)):
        yield "People take trips of a day or more to anywhere in the population."
    dose = words.in_currency(f"{costs.dose:,.2f}", costs.currency)
    yield (
        f"Cost adds up doses ({dose} each, whether or not they avert anything), cases"
        f"{', admissions' * has_admissions} and terminal care. It puts no price on a life."
    )


def _spread(comparison: ComparisonTables) -> str:
    measured = comparison.rows("models", model=AGENTS).iloc[0]
    (start,) = reproduction_blocks(comparison.reproduction, is_uncertain(comparison.scenario)) or [
        _as_stated(comparison.scenario, measured["r0"])
    ]
    return (
        f"{start} Measured on these agents with no immunity or intervention, a first case drawn at random "
        f"infects {measured['r0_random_case']:.2f} people. Weighting the groups as an epidemic does (the "
        f"largest eigenvalue of the next-generation matrix) gives {measured['r0']:.2f}."
    )


def _as_stated(scenario: Scenario, measured: float) -> str:
    """For a folder of format 1, which does not hold the scale."""
    if scenario.beta is not None:
        return "Transmissibility is given directly."
    scale = ", on FluTE’s scale" if abs(measured / scenario.r0 - 1) > SAME_R0 else ""
    return f"R0 is stated as {scenario.r0:g}{scale}."
