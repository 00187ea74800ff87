"""One epidemic, day by day."""

import numpy as np

from vaxtwin.abm.oracle.contacts import Encounters, Infections
from vaxtwin.abm.oracle.illness import Illness
from vaxtwin.abm.oracle.measures import Distancing, Pharmacy, Schools
from vaxtwin.abm.oracle.people import Residents
from vaxtwin.abm.oracle.travel import Trips
from vaxtwin.abm.oracle.vaccination import Categories, DoseRegister, Programme
from vaxtwin.abm.trace import CHANGED_AS, HOUSEHOLD_NIGHT, IMPORTED, INFECTION, NEVER, NOBODY, SEED, Trace
from vaxtwin.core.model import Array
from vaxtwin.core.plans import Plan
from vaxtwin.populations.contacts.rates import PairRates
from vaxtwin.populations.layout import Population
from vaxtwin.populations.whereabouts import tracts_named
from vaxtwin.scenario.disease import PriorImmunity
from vaxtwin.scenario.scenario import Scenario


def trace_by_pairs(
    scenario: Scenario,
    population: Population,
    rates: PairRates,
    beta: float,
    plan: Plan | None = None,
    seed: int = 0,
) -> Trace:
    """One replicate. It has the engine's distribution, not its random numbers."""
    epidemic = _Epidemic(scenario, Residents(population), rates, plan, np.random.default_rng(seed))
    for day, season in enumerate(scenario.season()):
        epidemic.day_and_night(day, beta * season)
        epidemic.evening(day)
    return Trace(
        population=population,
        beta=beta,
        infections=epidemic.infections(),
        response_day=epidemic.response_day if epidemic.response_day < scenario.days else None,
        vaccine=epidemic.doses.vaccine,
        doses=epidemic.doses.by_evening(),
        antiviral_courses=epidemic.pharmacy.courses,
        high_risk=epidemic.categories.high_risk,
        pregnant=epidemic.categories.pregnant,
    )


class _Epidemic:
    def __init__(
        self,
        scenario: Scenario,
        people: Residents,
        rates: PairRates,
        plan: Plan | None,
        random: np.random.Generator,
    ) -> None:
        self.scenario, self.people, self.random = scenario, people, random
        self.trips = Trips(scenario.travel, people, random) if scenario.travel else None
        self.mixing = Encounters(people, rates, self.trips)
        self.import_risk = np.zeros(people.count)
        imported = scenario.seeding.imported
        for cases, tracts in zip(imported.values(), tracts_named(people.population, imported), strict=True):
            self.import_risk += cases * np.isin(people.tract, tracts) / np.isin(people.tract, tracts).sum()
        self.illness = Illness(scenario, people, random)
        self.source, self.setting = np.zeros((2, people.count), int)
        self.response_day = NEVER if scenario.response_day is None else scenario.response_day
        self.contact_factors = scenario.contact_factors()[:, CHANGED_AS]
        self.distancing = Distancing(scenario, people, random)
        self.schools = Schools(scenario, people)
        self.pharmacy = Pharmacy(scenario, people, random)
        self.categories = Categories(scenario, people, random)
        self.doses = DoseRegister(scenario, people, random, planned=plan is not None)
        self.programme = None
        if plan is not None:
            self.doses.follow(plan, random)
        elif scenario.vaccination:
            self.programme = Programme(scenario.vaccination, self.doses, self.categories, random)

        immunity = scenario.prior_immunity or PriorImmunity()
        immune = random.random(people.count) < people.own(immunity.share)
        baseline = people.own(immunity.baseline_protection)
        self.susceptibility = 1 - np.where(immune, immunity.protection, baseline)
        self.susceptibility *= people.own(scenario.disease.susceptibility)

    def day_and_night(self, day: int, beta: float) -> None:
        illness, seeds = self.illness, self._seeds(day - self.scenario.seeding_day)
        imports = np.setdiff1d(self._imports(day - self.scenario.seeding_day), seeds)
        if not seeds.size + imports.size and not illness.infectious(day).any():
            return
        risks = self.doses.remaining_risks(day) * self.pharmacy.remaining_risks()
        of_infection, of_infecting, of_illness = risks[0], risks[1], risks[2:]
        for setting, new in ((SEED, seeds), (IMPORTED, imports)):
            self._infect(day, Infections(new, *np.outer((NOBODY, setting, 0), np.ones_like(new))), of_illness)

        infectiousness = beta * illness.infectiousness(day) * of_infecting
        confined = illness.withdrawn(day) | (day <= self.distancing.quarantined_until)
        by_day = self.mixing.by_day(confined, self.schools.closed(day))
        for meetings in (by_day, self.mixing.by_night(confined)):
            susceptibility = self.susceptibility * of_infection * (illness.infected == NEVER)
            giving = np.outer(self.contact_factors[day], infectiousness)
            caught = self.mixing.transmit(meetings, giving, susceptibility, confined, self.random)
            self._infect(day, caught, of_illness)

    def evening(self, day: int) -> None:
        illness, response = self.illness, self.scenario.response
        ever_ascertained = illness.ascertained <= day
        cases = np.flatnonzero((illness.ascertained == day) & (day > self.response_day))
        self.distancing.quarantine_housemates(day, cases)

        if response.threshold is not None and ever_ascertained.sum() > response.threshold * self.people.count:
            self.response_day = min(self.response_day, day + response.delay)
        if day >= self.response_day:
            self.schools.respond(day, ever_ascertained)
            if self.programme:
                self.programme.open(ever_ascertained, illness.known_cases(day))

        if self.trips:
            self.trips.end_day(illness.infected != NEVER)
        if self.programme:
            self.programme.hand_out(day)
        if self.scenario.antivirals:
            self.pharmacy.end_day(day, cases)

    def infections(self) -> Array:
        infected = np.flatnonzero(self.illness.infected != NEVER)
        records = np.zeros(infected.size, INFECTION)
        records["person"], records["source"] = infected, self.source[infected]
        records["day"], records["onset"] = self.illness.infected[infected], self.illness.onset[infected]
        records["recovery"], records["severity"] = (
            self.illness.recovery[infected],
            self.illness.severity[infected],
        )
        records["setting"] = setting = self.setting[infected]
        records["vaccinated"] = self.doses.first[infected] < records["day"]
        return records[np.lexsort((setting, setting < SEED, records["day"]))]

    def _seeds(self, day: int) -> Array:
        seeding, people = self.scenario.seeding, self.people
        if day < 0 or (day > 0 and not seeding.daily):
            return np.zeros(0, int)
        drawn = self.random.integers(people.count, size=seeding.anywhere).tolist()
        if seeding.in_tract:
            tract = people.tract_codes.tolist().index(seeding.tract)
            communities = np.unique(people.home_community[people.tract == tract])
            for community in self.random.choice(communities, seeding.in_tract):
                drawn.append(self.random.choice(np.flatnonzero(people.home_community == community)))
        seeds = np.unique(np.array(drawn, int))
        return seeds[self.illness.infected[seeds] == NEVER]

    def _imports(self, day: int) -> Array:
        seeding = self.scenario.seeding
        if not seeding.imported or not 0 <= day < (
            NEVER if seeding.import_days is None else seeding.import_days
        ):
            return np.zeros(0, int)
        return np.flatnonzero((self.random.poisson(self.import_risk) > 0) & (self.illness.infected == NEVER))

    def _infect(self, day: int, new: Infections, risks_of_illness: Array) -> None:
        self.illness.begin(day, new.person, risks_of_illness)
        by_night = (new.setting >= HOUSEHOLD_NIGHT) & (new.setting < SEED)
        self.distancing.isolate(new.person[day + by_night > self.response_day], self.illness)
        self.source[new.person], self.setting[new.person] = new.source, new.setting
        if self.trips and (visiting := new.visiting > 0).any():
            self.trips.infected_on_a_visit(new.person[visiting], new.source[visiting], bool(by_night.any()))
