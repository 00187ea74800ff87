"""Districts and ages with commuting, segregation and treatment: the HSEIR-V model of Yu et al. 2016."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vaxtwin.core.errors import FieldError
from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.core.model import Array, Profile
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.core.plans import Plan, in_proportion
from vaxtwin.machine.compiler import inline
from vaxtwin.ode.district_inputs import complete_districts
from vaxtwin.ode.doses import Doses, give_doses, plan_doses
from vaxtwin.ode.integrator import FASTEST_RATE, STOP, integrator, steps_for
from vaxtwin.ode.outbreak import FIRST_INFECTED, SUSCEPTIBLE, VACCINATED, OutbreakModel
from vaxtwin.scenario.model_tables.districts import Districts
from vaxtwin.scenario.rollout import plan_space
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.settle import ROLLOUT_KEYS, Defaults, refuse_unread, settle

COMPARTMENTS = 7
EXPOSED, INFECTIOUS, RECOVERED, SEGREGATED, TREATED = range(FIRST_INFECTED, COMPARTMENTS)

DEFAULTS: Defaults = {
    "from Yu et al. 2016": {"r0": 1.2, "coverage": 0.04, "delay": 50},
    "or until the epidemic is over": {"days": MAX_DAYS},
}
OWN_PEOPLE = "Hong Kong in 2009 as the population (from Yu et al. 2016)"
# A run ends once those still infected are fewer than this share of the first cases.
EXTINCT = 1e-4


class DistrictSystem(NamedTuple):
    """Groups are numbered by district, then age."""

    per_person: Array  # 1 / people, or 0 for a group of nobody
    transmission: Array  # [g, column]: over the ages of g's own district, or over all groups
    presence: Array  # [home, visited]: the share of a district's residents who spend the day in each
    mass_action: bool
    incubation: float
    recovery: float
    treatment: float
    segregated_exposed: float
    segregated_infectious: float
    fastest_rate: float
    extinct: float


class DistrictRun(NamedTuple):
    system: DistrictSystem
    doses: Doses
    risk: Array


class DistrictModel(OutbreakModel):
    name = "districts"
    infectious = INFECTIOUS
    rules = ("population", "contacts", "infection-rate", "risk")

    def __init__(self, scenario: Scenario) -> None:
        complete = complete_districts(scenario)
        refuse_unread(complete, self.name, ("r0", *ROLLOUT_KEYS))
        given = scenario.districts or Districts()
        in_hong_kong = "population" in scenario.open_keys and "people" in given.open_keys
        self.scenario = settle(complete, self.name, DEFAULTS, [OWN_PEOPLE] if in_hong_kong else [])
        self.table = table = self.scenario.districts or Districts()
        super().__init__(table.costs)
        people = np.array(table.people, dtype=float)
        districts = [name for name in table.names for _ in table.ages]
        space = plan_space(self.scenario, people.ravel(), table.groups)
        parts = {"district": districts, "age": table.ages * len(people)}
        self.space = replace(space, are_ages=False, parts=parts)
        if table.first_cases > self.space.people[table.first_group]:
            problem = f"is more than the people of {table.groups[table.first_group]}"
            raise FieldError(("districts", "first_cases"), f"{problem}. Lower it or choose another group.")

        contacts = np.array(table.contacts, dtype=float)
        self.contacts = np.tile(contacts, (people.size // len(contacts), 1))
        self.infection_rate = np.tile(np.array(table.infection_rate, dtype=float), len(people))
        per_person = 1 / np.where(people > 0, people, np.inf).ravel()
        presence = _presence(np.array(table.commuters, dtype=float), people.sum(axis=1), table.names)
        per_met = np.repeat(per_person.reshape(-1, len(contacts)), len(contacts), axis=0)
        transmission = self.infection_rate[:, None] * self.contacts * per_met
        if not table.mass_action:
            transmission[per_person == 0] = 0  # S/P of a group of nobody
        # The scale is fixed with segregation off, so that segregation lowers the reproduction number.
        next_generation = _next_generation(transmission, presence, people) / table.recovery_rate
        unscaled_r0 = spectral_radius(next_generation)
        if unscaled_r0 == 0:
            raise FieldError(("districts", "contacts"), "and infection_rate let nobody infect anyone")
        scale = self.scenario.r0 / unscaled_r0
        self.next_generation = scale * next_generation
        highest_risk = scale * (self.infection_rate * self.contacts.sum(axis=1)).max()
        if highest_risk > FASTEST_RATE:
            raise FieldError(
                ("districts", "contacts"), "put one group at a risk out of all proportion. Check them."
            )
        self.system = DistrictSystem(
            per_person,
            scale * transmission,
            presence,
            table.mass_action,
            table.incubation_rate,
            table.recovery_rate,
            table.treatment_rate,
            table.segregated_exposed * table.segregation,
            table.segregated_infectious * table.segregation,
            max(highest_risk, table.incubation_rate, table.recovery_rate, table.treatment_rate),
            EXTINCT * min(table.first_cases, 1.0),
        )

    def history(self, plan: Plan | None) -> tuple[Array, Array]:
        initial = np.zeros((COMPARTMENTS, self.space.people.size))
        initial[INFECTIOUS, self.table.first_group] = self.table.first_cases
        initial[SUSCEPTIBLE] = self.space.people - initial[INFECTIOUS]
        doses = plan_doses(self.scenario, self.space, plan, self.table.susceptible_only)
        run = DistrictRun(self.system, doses, np.empty(self.space.people.size))
        return _integrate(initial.ravel(), run, self.scenario.days).reshape(-1, *initial.shape), doses.given

    def other_totals(self, history: Array) -> dict[str, Array]:
        return {"infected_at_end": history[-1, EXPOSED : INFECTIOUS + 1].sum().round(2)}

    def profile(self) -> Profile:
        death_rate = np.tile(self.costs.fatality, len(self.table.names)) if self.costs else None
        unsegregated = 1 - self.system.segregated_exposed
        return Profile(self.contacts.sum(axis=1), unsegregated * self.next_generation, death_rate)

    def follow(self, rule: str, seed: int) -> Plan:
        """The paper's S1 to S4: doses in proportion to each group's size times a weight."""
        if rule == "risk":
            return in_proportion(self.space, self.space.people * self.risk_on_release_day())
        weights = {
            "population": 1,
            "contacts": self.contacts.sum(axis=1),
            "infection-rate": self.infection_rate,
        }
        return in_proportion(self.space, self.space.people * weights[rule])

    def risk_on_release_day(self) -> Array:
        """Equation (10) for each group, when the first doses are given."""
        history, _ = self.history(None)
        start = self.scenario.plan_day
        state = history[0 if start == "pre" else min(start + 1, len(history) - 1)]
        width = self.system.transmission.shape[1]
        met = np.repeat(state[INFECTIOUS].reshape(-1, width), width, axis=0)
        crowding = 1 if self.table.mass_action else state[SUSCEPTIBLE] * self.system.per_person
        return (self.system.transmission * met).sum(axis=1) * crowding


def _presence(commuters: Array, residents: Array, names: tuple[str, ...]) -> Array:
    np.fill_diagonal(commuters, 0)
    for name, leaving, living in zip(names, commuters.sum(axis=1), residents, strict=True):
        if leaving > living:
            problem = f"{leaving:,.0f} leave {name}, but only {living:,.0f} live there"
            raise FieldError(("districts", "commuters"), f"{problem}. Rows are the home districts.")
    away = commuters / np.maximum(residents, 1e-300)[:, None]
    return away + np.diag(1 - away.sum(axis=1))


def _next_generation(transmission: Array, presence: Array, people: Array) -> Array:
    """Infections a day in each group from one infectious person of each, when everyone is susceptible."""
    width = transmission.shape[1]
    blocks = people.size // width
    own_block = np.kron(np.eye(blocks), np.ones((width, width)))
    risk = np.tile(transmission, (1, blocks)) * own_block
    return people.reshape(-1, 1) * (np.kron(presence, np.eye(people.shape[1])) @ risk)


@inline
def _derivative(state: Array, run: DistrictRun, change: Array) -> None:
    system, risk = run.system, run.risk
    groups, width = system.transmission.shape
    districts = system.presence.shape[0]
    ages = groups // districts
    for first in range(0, groups, width):
        for group in range(first, first + width):
            force = 0.0
            for column in range(width):
                force += system.transmission[group, column] * state[INFECTIOUS * groups + first + column]
            crowding = state[SUSCEPTIBLE * groups + group] * system.per_person[group]
            risk[group] = force if system.mass_action else force * crowding
    for home in range(districts):
        for age in range(ages):
            group = home * ages + age
            # Commuters meet the risk of the district that they visit, but are counted at home.
            met = 0.0
            for visited in range(districts):
                met += system.presence[home, visited] * risk[visited * ages + age]
            infections = met * state[SUSCEPTIBLE * groups + group]
            onsets = system.incubation * state[EXPOSED * groups + group]
            ends = system.recovery * state[INFECTIOUS * groups + group]
            treatments = system.treatment * state[SEGREGATED * groups + group]
            caught_early, caught_late = (
                system.segregated_exposed * onsets,
                system.segregated_infectious * ends,
            )
            change[SUSCEPTIBLE * groups + group] = -infections
            change[VACCINATED * groups + group] = 0.0
            change[EXPOSED * groups + group] = infections - onsets
            change[INFECTIOUS * groups + group] = onsets - caught_early - ends
            change[RECOVERED * groups + group] = ends - caught_late
            change[SEGREGATED * groups + group] = caught_early + caught_late - treatments
            change[TREATED * groups + group] = treatments


@inline
def _start_day(day: int, state: Array, run: DistrictRun) -> int:
    groups = run.risk.size
    vaccinated = state[VACCINATED * groups : (VACCINATED + 1) * groups]
    vaccinating = give_doses(run.doses, day, state[:groups], vaccinated)
    infected = 0.0
    for group in range(groups):
        infected += state[EXPOSED * groups + group] + state[INFECTIOUS * groups + group]
        vaccinating |= run.doses.due[day, group] < run.doses.due[-1, group]
    return STOP if infected < run.system.extinct and not vaccinating else steps_for(run.system.fastest_rate)


_integrate = integrator(_derivative, _start_day)
