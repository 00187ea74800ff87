"""Which of a population's figures are the user's, the country's, or our defaults."""

from vaxtwin.populations.census import Census
from vaxtwin.scenario.nation import country_of
from vaxtwin.scenario.population import region_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.travel import Travel
from vaxtwin.scenario.value import Value

YOURS, COUNTRYS, DEFAULT = "yours", "the country's", "our default, from the US"


def origins(scenario: Scenario, census: Census) -> dict[str, str]:
    region, country, usual = region_of(scenario.population), country_of(scenario.population), scenario.plain

    def origin(key: str, own: Value | None, default: Value | None, otherwise: str = DEFAULT) -> str:
        return otherwise if getattr(own, key) == getattr(default, key) else YOURS

    rows = {"ages": DEFAULT, "households": DEFAULT, **census.origins}
    if region and region.areas is None:
        rows["areas"] = COUNTRYS if country and country.provinces else "one: the data have no provinces"
        rows["each area's ages"] = "those of the whole"
        rows["commuting"] = "our default, by distance"
        rows["employment"] = YOURS if "employment" in region.model_fields_set else DEFAULT
    for key in ("school_ages", "enrolment", "school_size", "daycare", "work_group_size"):
        rows[key.replace("_", " ")] = origin(key, scenario.places, usual.places)
    surveyed = COUNTRYS if country else "our default, from Europe"
    if scenario.contacts:
        rows["contacts outside the home"] = surveyed if scenario.contacts == usual.contacts else YOURS
    else:
        rows["contact rates"] = DEFAULT if scenario.contact_rates == usual.contact_rates else YOURS
    if travel := scenario.travel:
        rows["trips"] = DEFAULT if travel.trips == Travel().trips else YOURS
    rows["years of life lost"] = origin(
        "years_lost", scenario.costs, usual.costs, COUNTRYS if country else DEFAULT
    )
    if country:
        rows["share at high risk"] = origin(
            "high_risk", scenario.risk_groups, usual.risk_groups, "the preset's"
        )
    return rows
