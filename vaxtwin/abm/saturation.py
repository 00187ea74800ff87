"""Refusing an illness so infectious that the contacts which the engine queues would fill the memory."""

import numpy as np

from vaxtwin.abm.rules import TYPICAL_COMMUNITY
from vaxtwin.core.errors import InputError
from vaxtwin.core.limits import MAX_CONTACTS
from vaxtwin.populations.layout import NEIGHBORHOODS
from vaxtwin.scenario.by_age import AgeValue, by_year
from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.scenario import Scenario

# Roughly how many others one meets, by day and by night together.
AT_HOME, IN_CLUSTER, AT_WORK, AT_SCHOOL, IN_DAYCARE, IN_PLAYGROUP = 6, 10, 20, 120, 14, 3
IN_COMMUNITY = 2 * TYPICAL_COMMUNITY


def require_unsaturated(scenario: Scenario, beta: float) -> None:
    contacts = beta * contacts_per_beta(scenario)
    if not contacts <= MAX_CONTACTS:  # Loads that add up to infinity can make it NaN.
        raise InputError(
            f"One infection would make about {contacts:.3g} infecting contacts, but the limit is "
            f"{MAX_CONTACTS:,}. Lower R0 or beta, disease.viral_loads (which are logarithms, of up to "
            f"{max(map(max, Disease().viral_loads)):g} by default), disease.symptomatic_infectiousness, "
            "seasonality, contact_changes or contact_rates."
        )


def contacts_per_beta(scenario: Scenario) -> float:
    """About how many one infection makes on average, in the highest season and if nobody is immune."""
    disease, rates, survey = scenario.disease, scenario.contact_rates, scenario.contacts
    with np.errstate(over="ignore"):
        load = float(disease.courses.infectiousness.sum(axis=1).mean())
    factor = 1 + _top(disease.symptomatic_share) * (disease.symptomatic_infectiousness - 1)
    exposure = max([1, *(job.exposure for job in scenario.groups.jobs.values())])
    by_day = max(
        AT_WORK * rates.work * exposure,
        AT_SCHOOL * max(rates.high_school, rates.middle_school, rates.elementary_school),
        IN_DAYCARE * rates.daycare,
        IN_PLAYGROUP * rates.playgroup,
    )
    reach = (
        by_day
        + AT_HOME * _top(rates.household_from_child, rates.household_from_adult)
        + IN_CLUSTER * _top(rates.cluster_from_child, rates.cluster_from_adult)
        + IN_COMMUNITY * (_top(rates.community) + _top(rates.neighborhood) / NEIGHBORHOODS)
    )
    if survey:
        reach = _top(survey.school) + _top(survey.work) * exposure + _top(survey.elsewhere)
    return load * factor * scenario.highest_factor * _top(disease.susceptibility) * reach


def _top(*values: AgeValue) -> float:
    return max(float(by_year(value).max()) for value in values)
