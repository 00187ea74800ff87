"""What a scenario's values do that its user may not expect, as sentences for them."""

from collections.abc import Iterator

import numpy as np

from vaxtwin.core.countries import are_installed
from vaxtwin.core.diseases import STUDY
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.costs import AMOUNTS, DOLLARS, Costs
from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.nation import credits, nation_of
from vaxtwin.scenario.population import region_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.vaccines import Vaccine

EFFICACIES = ("against_infection", "against_infecting", "against_illness")


def disease_caveats(scenario: Scenario) -> list[str]:
    """For any run of the agents or a twin."""
    disease, costs, notes = scenario.disease, scenario.costs, []
    tells_risk_apart = scenario.groups.high_risk or (
        scenario.vaccination is None and by_year(scenario.risk_groups.high_risk).any()
    )
    if tells_risk_apart and (by_year(disease.high_risk_factor) == 1).all():
        notes.append("High risk changes no admission or death, since the disease's high_risk_factor is 1.")
    if costs.currency != DOLLARS:
        usual = Scenario(disease=disease).costs
        used = (key for key in AMOUNTS if key != "case_vaccinated" or disease.preset == STUDY)
        if left := [key for key in used if getattr(costs, key) == getattr(usual, key) != 0]:
            defaults = f"the defaults of {', '.join(left)} are US dollars"
            notes.append(f"costs: {defaults}, but are counted as {costs.currency}. Give your own.")
    return notes


def vaccine_caveats(scenario: Scenario, vaccines: tuple[Vaccine, ...]) -> list[str]:
    """For a run in which these vaccines are given."""
    if vaccines and scenario.disease.preset == STUDY:
        return _study_tables(scenario, vaccines)
    usual = {key: getattr(Vaccine(), key) for key in EFFICACIES}
    notes = []
    for number, vaccine in enumerate(vaccines, start=1):
        name = f"Vaccine {number}" if len(vaccines) > 1 else "The vaccine"
        known = (key for key in usual if f"vaccines.{number - 1}.{key}" not in scenario.uncertain)
        if left := [f"{key} = {usual[key]:g}" for key in known if getattr(vaccine, key) == usual[key]]:
            notes.append(
                f"{name} has the default {', '.join(left)}, from FluTE's for influenza. Give your own."
            )
    return notes


def _study_tables(scenario: Scenario, vaccines: tuple[Vaccine, ...]) -> list[str]:
    """The study spares vaccinated cases in tables of their own, which no efficacy controls."""
    disease, costs, usual = scenario.disease, scenario.costs, Vaccine()
    is_studys = all(
        (v.efficacies, v.efficacy_by_age) == (usual.efficacies, usual.efficacy_by_age) for v in vaccines
    )
    is_studys &= not any(vaccine.half_life_days for vaccine in vaccines)
    unvaccinated, vaccinated = disease.fatality_by_year(False), disease.fatality_by_year(True)
    is_studys &= not any(key.startswith("vaccines.") and ".against_" in key for key in scenario.uncertain)
    half_changed = (
        disease.death_rate != Disease().death_rate
        and disease.death_rate_vaccinated == Disease().death_rate_vaccinated
    )
    notes = []
    if (unvaccinated != vaccinated).any() and (half_changed or not is_studys):
        ratios = vaccinated[unvaccinated > 0] / unvaccinated[unvaccinated > 0]
        times = (
            f" ({np.min(ratios):.2g} to {np.max(ratios):.2g} times the risk of others)" if ratios.size else ""
        )
        notes.append(
            f"Whatever the vaccine's efficacies, vaccinated cases die at death_rate_vaccinated{times}. For a "
            "vaccine that does only what it says, give the disease a fatality or choose another preset."
        )
    if not is_studys and costs.case_vaccinated == Costs().case_vaccinated != costs.case:
        notes.append("Whatever the vaccine's efficacies, vaccinated cases cost the study's case_vaccinated.")
    return notes


def country_notices(scenario: Scenario) -> Iterator[str]:
    """The data's credits, and that imported infections are the stand-in's."""
    if not region_of(scenario.population) or not are_installed():
        return
    yield from credits(scenario.population)
    nation, imported = nation_of(scenario.population), sum(scenario.seeding.imported.values())
    if nation and nation["scale"] != 1 and imported:
        yield (
            f"seeding.imported: {imported:,.10g} a day is for the stand-in, and stands for "
            f"{imported * nation['scale']:,.0f} in {nation['name']}."
        )
