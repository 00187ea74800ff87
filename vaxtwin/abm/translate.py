"""From a scenario and a plan to the kernels' tables."""

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.rules import (
    AT_HIGH_RISK,
    CATEGORY_SETS,
    CELL,
    CLOSURE,
    ESSENTIAL_WORKER,
    INFANT_HOUSEHOLD,
    NEIGHBORHOOD_ROWS,
    NO_RANK,
    PLAN_GROUP,
    PREGNANT,
    RATE_ROWS,
    REGION_ROWS,
    RULES,
    TYPICAL_COMMUNITY,
    VACCINE,
    WITH_VISITORS,
    PlanTables,
    Record,
    ScenarioTables,
)
from vaxtwin.abm.trace import CHANGED_AS, NEVER
from vaxtwin.core.errors import FieldError
from vaxtwin.core.grouping import IS_HIGH_RISK
from vaxtwin.core.groups import AGE_GROUPS, AGES, PRESCHOOL, SCHOOL_AGE, SENIOR
from vaxtwin.core.model import Array
from vaxtwin.core.plans import Plan
from vaxtwin.populations.contacts.rates import PairRates
from vaxtwin.populations.layout import (
    DAYCARE,
    ELEMENTARY_SCHOOL,
    HIGH_SCHOOL,
    MIDDLE_SCHOOL,
    NEIGHBORHOODS,
    PLAYGROUP,
    WORKER,
    Population,
)
from vaxtwin.populations.whereabouts import (
    imports_by_community,
    shares_away,
    trip_chances,
    trips_by_community,
)
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.disease import PriorImmunity
from vaxtwin.scenario.rollout import Rollout
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.seeding import Seeding
from vaxtwin.scenario.supply import supply_of
from vaxtwin.scenario.travel import Travel
from vaxtwin.scenario.vaccines import Ranks

HIGHEST_PROBABILITY = 0.999


def build_tables(scenario: Scenario, population: Population, rates: PairRates, beta: float) -> ScenarioTables:
    """The population must be in the scenario's groups."""
    rules, cells = np.zeros(1, RULES), _cells(scenario, population)
    rules["days"], rules["most_spreading"] = scenario.days, len(population)
    rules["first_day"] = scenario.seeding_day
    _set_seeding(rules[0], scenario.seeding, population)
    _set_illness(rules[0], scenario, beta)
    travel = scenario.travel or Travel(trips=0)
    away = shares_away(population, travel)
    _set_travel(rules[0], travel, population)
    _set_transmission(rules[0], cells, scenario, population, rates, away)
    _set_measures(rules[0], scenario, len(population))
    _set_vaccination(rules[0], scenario)
    imported, supplies = scenario.seeding.imported, [supply_of(v, scenario) for v in scenario.vaccines]
    season = scenario.contact_factors()[: scenario.days, CHANGED_AS] * np.array(scenario.season())[:, None]
    return ScenarioTables(
        rules,
        cells,
        np.vstack([season, np.zeros((scenario.disease.illness_days + 1, len(CHANGED_AS)))]).copy("C"),
        _vaccines(scenario, [supply.stock for supply in supplies]),
        _buildup(scenario),
        np.array([supply.arrivals for supply in supplies]),
        scenario.capacity(),
        _school_opening(scenario, population),
        np.r_[0, imports_by_community(population, imported).cumsum() if imported else ()],
        np.r_[0, trips_by_community(population, travel).cumsum() if away.any() else ()],
    )


def build_plan_tables(rollout: Rollout, sizes: Array, plan: Plan, illness_days: int) -> PlanTables:
    (by_vaccine,) = rollout.with_given(rollout(plan))
    dosed = by_vaccine[0] if len(by_vaccine) == 1 else by_vaccine.sum(axis=0)
    groups = np.zeros(sizes.size, PLAN_GROUP)
    groups["people"], groups["boosted"] = sizes, 2 ** np.arange(len(by_vaccine)) @ rollout.boosted
    groups["low_bits"] = [int(people).bit_length() // 2 for people in sizes]
    groups["first_dose_from"], groups["second_dose_from"] = (dosed > 0).argmax(axis=1)
    groups["first_dose_to"], groups["second_dose_to"] = dosed.argmax(axis=1)
    has_second_doses, starts_before = bool(dosed[1].any()), bool(dosed[:, 0].any())
    shared_days = max(rollout.first_day + 1 - illness_days, 0)
    return PlanTables(groups, by_vaccine, dosed[None], has_second_doses, starts_before, shared_days)


def _set_seeding(rules: Record, seeding: Seeding, population: Population) -> None:
    rules["seeding_days"] = rules["days"] if seeding.daily else 1
    rules["import_days"] = rules["days"] if seeding.import_days is None else seeding.import_days
    rules["seeds_anywhere"] = seeding.anywhere
    rules["seeds_in_tract"] = seeding.in_tract
    if seeding.anywhere + seeding.in_tract > len(population):
        raise FieldError(
            ("seeding",),
            f"asks for {seeding.anywhere + seeding.in_tract:,} first cases, "
            f"but {population.name} has {len(population):,} people. Seed fewer.",
        )
    if seeding.tract is not None:
        codes = population.tracts.tolist()
        if seeding.tract not in codes:
            raise FieldError(
                ("seeding", "tract"),
                f"{population.name} has no tract {seeding.tract}. "
                f"Give its state, county and tract codes, such as {codes[0]}.",
            )
        rules["seeded_tract"] = tract = codes.index(seeding.tract)
        if seeding.in_tract and not population.tract_residents[tract]:
            raise FieldError(("seeding", "tract"), f"nobody lives in tract {seeding.tract}. Choose another.")


def _set_illness(rules: Record, scenario: Scenario, beta: float) -> None:
    disease = scenario.disease
    loads, onset, lengths = disease.courses
    courses, days = loads.shape
    rules["illness_days"], rules["courses"], rules["course_days"][:courses] = days, courses, lengths
    rules["silent_factor"] = disease.asymptomatic_infectiousness
    rules["symptomatic_factor"] = disease.symptomatic_infectiousness
    rules["onset_days"] = onset.shape[1]
    rules["onset_by"][:courses, : onset.shape[1]] = onset.cumsum(axis=1)
    rules["withdrawal_days"] = min(max(map(len, disease.withdrawal)), days)
    for age, chances in enumerate(disease.withdrawal):
        padded = np.array([*chances, *[0.0] * days][:days])
        rules["withdrawn_by"][age, :days] = 1 - np.cumprod(1 - padded)
    infectiousness = beta * loads
    rules["infectiousness"][:courses, :days] = infectiousness
    rules["infectiousness_by"][:courses, :days] = infectiousness.cumsum(axis=1)


def _set_travel(rules: Record, travel: Travel, population: Population) -> None:
    chance, lengths = trip_chances(population, travel), np.divide(travel.nights, sum(travel.nights))
    at_least = lengths[::-1].cumsum()[::-1]
    rules["has_travel"], rules["longest_trip"] = chance.any(), lengths.size
    rules["trip_hazard"] = -np.log1p(-np.minimum(chance, 1 - 1e-12))
    rules["nights_by"][0, : lengths.size] = lengths.cumsum()
    epochs = np.array([at_least, np.r_[0, at_least[1:]]]).cumsum(axis=1)  # of a mean trip, by nights to go
    rules["nights_left_by"][:, : lengths.size] = epochs / np.maximum(epochs[:, -1:], 1e-300)


def _set_transmission(
    rules: Record, cells: Array, scenario: Scenario, population: Population, rates: PairRates, away: Array
) -> None:
    # The rates take each class's highest susceptibility, so that fewer candidates are drawn to fail.
    age = population.cells.cells.classes.argmax(axis=1)
    highest = np.array([cells["susceptibility"][age == number].max() for number in range(AGES)])
    cells["susceptibility"] /= np.where(highest > 0, highest, 1)[age]
    rules["varies_susceptibility"] = bool(scenario.prior_immunity) or (cells["susceptibility"] != 1).any()
    rate = np.concatenate(rates) * highest
    rules["rate"], rules["rate"][WITH_VISITORS] = rate * (1 - away[:, None]), rate * away[:, None]
    rules["rate"][WITH_VISITORS, :, WORKER, [PRESCHOOL, SCHOOL_AGE, SENIOR]] = 0
    rules["bound"] = _hazard_bounds(rules, scenario.highest_factor, population)
    if immunity := scenario.prior_immunity:
        rules["has_prior_immunity"] = True
        rules["immune_protection"] = immunity.protection


def _hazard_bounds(rules: Record, top_season: float, population: Population) -> NDArray[np.float64]:
    """The hazard h(p) = -ln(1 - p) is convex, so h(p) / p is greatest at a row's highest p."""

    def top_scale(neighborhood_start: NDArray[np.int32]) -> float:
        sizes = np.diff(neighborhood_start[::NEIGHBORHOODS])
        return TYPICAL_COMMUNITY / sizes.min(where=sizes > 1, initial=len(population))

    def hazard_ratio(probability: NDArray[np.float64]) -> NDArray[np.float64]:
        probability = np.clip(probability, 1e-9, HIGHEST_PROBABILITY)
        return -np.log1p(-probability) / probability

    night_scale, day_scale = top_scale(population.people.home_start), top_scale(population.people.day_start)
    scale = np.ones(RATE_ROWS)
    scale[:PLAYGROUP] = night_scale
    scale[WORKER] = population.cells.exposure.max()
    scale[NEIGHBORHOOD_ROWS:REGION_ROWS] = max(night_scale, day_scale)
    ends = population.people.home_start[NEIGHBORHOODS * population.people.regions]
    scale[REGION_ROWS:] = TYPICAL_COMMUNITY / np.diff(ends).min(
        where=np.diff(ends) > 0, initial=len(population)
    )
    rate = rules["rate"].max(axis=(1, 3)) * top_season
    highest = rate * scale * rules["infectiousness"].max() * rules["symptomatic_factor"]
    # A closure doubles p. Its extra hazard is h(2p) - h(p), and h(p) >= p.
    ratio = hazard_ratio(highest)
    ratio[CLOSURE] = 2 * hazard_ratio(2 * highest[CLOSURE]) - 1
    return rate * ratio


def _cells(scenario: Scenario, population: Population) -> Array:
    disease, immunity = scenario.disease, scenario.prior_immunity or PriorImmunity()
    cells, table = population.cells.cells, np.zeros(len(population.cells.cells), CELL)
    table["group"], table["exposure"] = population.cells.group, population.cells.exposure
    by_age = {
        "susceptibility": disease.susceptibility,
        "symptomatic_share": disease.symptomatic_share,
        "immune_share": immunity.share,
        "baseline_protection": immunity.baseline_protection,
        "pregnant_share": scenario.risk_groups.pregnant,
    }
    for name, value in by_age.items():
        table[name] = cells.mean(by_year(value))
    table["admission"] = cells.mean(disease.by_risk(by_year(disease.admission or 0)))
    table["high_risk_share"] = cells.mean(IS_HIGH_RISK)
    for number, vaccine in enumerate(scenario.vaccines):
        table["efficacy"][..., number] = np.outer(
            cells.mean(by_year(vaccine.efficacy_by_age)), vaccine.efficacies
        )
        table["barred"][:, number] = cells.mean(by_year(vaccine.barred_by_age))
    return table


def _set_measures(rules: Record, scenario: Scenario, people: int) -> None:
    response = scenario.response
    rules["ascertained_share"] = scenario.ascertainment.share
    rules["ascertainment_delay"] = scenario.ascertainment.delay
    rules["response_day"] = NEVER if scenario.response_day is None else scenario.response_day
    rules["response_cases"] = (response.threshold or 0) * people
    rules["response_delay"] = response.delay
    rules["isolation"] = scenario.isolation.compliance if scenario.isolation else 0
    rules["liberal_leave"] = scenario.liberal_leave.compliance if scenario.liberal_leave else 0
    rules["has_closures"] = bool(scenario.school_closure or scenario.school_openings)
    if quarantine := scenario.quarantine:
        rules["has_quarantine"] = True
        rules["quarantine"], rules["quarantine_days"] = quarantine.compliance, quarantine.days
    if closure := scenario.school_closure:
        rules["closure_days"], rules["closes_by_tract"] = closure.days, closure.where != "everywhere"
    if drug := scenario.antivirals:
        rules["has_antivirals"] = True
        rules["antiviral_efficacy"] = drug.against_infection, drug.against_infecting, drug.against_illness
        rules["antiviral_stock"] = _limit(drug.stock) / scenario.scale
        rules["antivirals_a_day"] = _limit(drug.daily_courses) / scenario.scale
        rules["prophylaxis_cases"] = (
            _limit(drug.prophylaxis_cases) / scenario.scale if drug.household_prophylaxis else 0
        )
        rules["pills"], rules["stop_share"] = drug.pills, drug.stop_share
    rules["tracks_cases"] = response.threshold is not None or any(
        (quarantine, closure, drug, scenario.vaccination)
    )


def _set_vaccination(rules: Record, scenario: Scenario) -> None:
    rules["essential_share"] = scenario.risk_groups.essential_workers
    rules["has_all_or_nothing"] = any(vaccine.action == "all-or-nothing" for vaccine in scenario.vaccines)
    if vaccination := scenario.vaccination:
        rules["has_vaccination"] = True
        rules["primes_before"] = vaccination.before != "none"
        rules["boosts_before"] = vaccination.before == "full"
        rules["primes_others"] = vaccination.before == "prime-random"
        rules["has_campaign"] = vaccination.campaign != "none"
        rules["campaign_by_tract"] = vaccination.campaign == "by-tract"
        rules["willing"] = vaccination.willing
        rules["rank"] = [_rank_table(r or vaccination.ranks) for r in (None, vaccination.later_ranks)]
        later = scenario.later_ranks_day
        rules["later_ranks_day"] = NEVER if later is None else later


def _rank_table(ranks: Ranks) -> NDArray[np.uint8]:
    shared = (ranks.essential_workers, ranks.pregnant, ranks.infant_households)
    in_order = sorted({*shared, *ranks.high_risk, *ranks.everyone} - {0})
    table = np.empty((CATEGORY_SETS, AGES), np.uint8)
    for categories, age in np.ndindex(table.shape):
        members = (ESSENTIAL_WORKER, PREGNANT, INFANT_HOUSEHOLD, AT_HIGH_RISK)
        offered = zip(members, (*shared, ranks.high_risk[age]), strict=True)
        held = [ranks.everyone[age], *(rank for category, rank in offered if categories & category)]
        table[categories, age] = min((in_order.index(rank) for rank in held if rank), default=NO_RANK)
    return table


def _vaccines(scenario: Scenario, stocks: list[float]) -> Array:
    table = np.zeros(len(scenario.vaccines), VACCINE)
    for row, vaccine in zip(table, scenario.vaccines, strict=True):
        row["all_or_nothing"] = vaccine.action == "all-or-nothing"
        row["long_ago"] = np.negative([vaccine.days_to_full(boosted) for boosted in (False, True)])
        row["boost_day"] = [vaccine.regimen(boosted).boost_day for boosted in (False, True)]
        row["boosted_age"] = [age in vaccine.boosted_groups for age in AGE_GROUPS]
        row["boosted_role"][ELEMENTARY_SCHOOL:DAYCARE] = "elementary" in vaccine.boosted_groups
        row["boosted_role"][MIDDLE_SCHOOL] = "middle" in vaccine.boosted_groups
        row["boosted_role"][HIGH_SCHOOL] = "high" in vaccine.boosted_groups
        row["barred_infants"] = vaccine.barred_infants
        row["barred_pregnant"] = vaccine.barred_pregnant
    table["stock"] = stocks
    return table


def _buildup(scenario: Scenario) -> NDArray[np.float64]:
    days = scenario.days + scenario.disease.illness_days
    regimens = [
        [vaccine.regimen(boosted, days) for boosted in (False, True)] for vaccine in scenario.vaccines
    ]
    longest = max(plain.first.size for plain, _ in regimens)
    table = np.zeros((len(scenario.vaccines), 2, 2, 1 + longest))
    for number, boosted, dose in np.ndindex(table.shape[:3]):
        regimen = regimens[number][boosted]
        curve = regimen.second if dose else regimen.first
        table[number, boosted, dose, 1:] = np.pad(curve, (0, longest - curve.size), "edge")
    return table


def _school_opening(scenario: Scenario, population: Population) -> NDArray[np.int16]:
    days = np.zeros(population.tracts.size, np.int16)
    for state, day in sorted(scenario.opening_days.items(), key=lambda item: item[0] is not None):
        days[slice(None) if state is None else population.tracts["state"] == state] = day
    return days


def _limit(count: int | None) -> float:
    return np.inf if count is None else count
