"""Ages that mix in households, schools, workplaces and the community: the SIR model of Xia et al. 2013."""

from typing import NamedTuple

import numpy as np

from vaxtwin.core.errors import FieldError, under
from vaxtwin.core.model import Array, Profile
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.core.plans import Plan
from vaxtwin.machine.compiler import inline
from vaxtwin.ode.doses import Doses, give_doses, plan_doses
from vaxtwin.ode.integrator import FASTEST_RATE, integrator, steps_for
from vaxtwin.ode.outbreak import FIRST_INFECTED, SUSCEPTIBLE, VACCINATED, OutbreakModel
from vaxtwin.populations.contacts.mixing import contacts_of, mix
from vaxtwin.scenario.contacts import SETTINGS
from vaxtwin.scenario.model_tables.sir import Sir
from vaxtwin.scenario.rollout import plan_space
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.settle import POPULATION_KEYS, ROLLOUT_KEYS, refuse_unread, settle

COMPARTMENTS = 4
INFECTIOUS, RECOVERED = range(FIRST_INFECTED, COMPARTMENTS)

DEFAULTS = {"from Xia et al. 2013": {"r0": 1.5, "coverage": 0.025}}
FINER = 2  # than steps need be to stay above zero, since errors in growth add up


class SirRun(NamedTuple):
    transmission: Array  # [setting, i, j]: the risk a day for one of i from one infectious of j, at weight 1
    weights: Array  # [day, setting]
    today: Array  # [i, j]: the weighted sum
    recovery: float
    fastest_rate: float
    doses: Doses


class SirModel(OutbreakModel):
    name = "sir"
    infectious = INFECTIOUS

    def __init__(self, scenario: Scenario) -> None:
        self.table = table = scenario.sir or Sir()
        population_keys = POPULATION_KEYS if table.contacts is None else ()
        refuse_unread(scenario, self.name, ("r0", *ROLLOUT_KEYS, *population_keys))
        self.scenario = settle(scenario, self.name, DEFAULTS).replace(sir=table)
        contacts = contacts_of(self.scenario)
        if table.ages:
            contacts = contacts.regrouped(table.ages, place="sir.ages")
        self.mixing = mixing = mix(table, contacts)
        self.space = plan_space(self.scenario, mixing.people, mixing.groups)
        with under("sir"):
            super().__init__(table.costs.in_ages(mixing.groups) if table.costs else None)
        if table.first_cases > mixing.people.sum():
            raise FieldError(("sir", "first_cases"), f"is more than the {mixing.people.sum():,.0f} people")

        unscaled = mixing.susceptibility[:, None] * mixing.per_pair * mixing.infectivity
        unscaled_r0 = spectral_radius(mixing.people[:, None] * np.tensordot(mixing.weights, unscaled, 1))
        if unscaled_r0 == 0:
            raise FieldError(
                ("sir",), "nobody can infect anyone. Check weights, susceptibility and infectivity."
            )
        self.per_susceptible = unscaled * (self.scenario.r0 / unscaled_r0)
        """[setting, i, j]: the next generation for one susceptible person, at weight 1."""
        self.weights = mixing.weights * _left_by_curbs(table, self.scenario)
        """[day, setting], with the curbs."""
        # Nobody's risk is higher than when everyone else is infectious.
        highest_risk = (np.tensordot(mixing.weights, self.per_susceptible, 1) @ mixing.people).max()
        self._fastest_rate = table.recovery_rate * max(highest_risk, 1)
        if self._fastest_rate > FASTEST_RATE:
            raise FieldError(("sir",), "one age's risk is out of all proportion. Check its susceptibility.")

    def history(self, plan: Plan | None) -> tuple[Array, Array]:
        people, recovery = self.space.people, float(self.table.recovery_rate)
        initial = np.zeros((COMPARTMENTS, people.size))
        initial[INFECTIOUS] = people * (self.table.first_cases / people.sum())
        initial[SUSCEPTIBLE] = people - initial[INFECTIOUS]
        doses = plan_doses(self.scenario, self.space, plan, self.table.susceptible_only)
        today = np.empty((people.size, people.size))
        run = SirRun(
            recovery * self.per_susceptible, self.weights, today, recovery, self._fastest_rate, doses
        )
        return _integrate(initial.ravel(), run, self.scenario.days).reshape(-1, *initial.shape), doses.given

    def profile(self) -> Profile:
        mixing, costs = self.mixing, self.costs
        return Profile(
            np.tensordot(mixing.weights, mixing.per_pair, 1) @ mixing.people,
            mixing.people[:, None] * np.tensordot(mixing.weights, self.per_susceptible, 1),
            np.array(costs.fatality) if costs else None,
        )


def _left_by_curbs(table: Sir, scenario: Scenario) -> Array:
    """[day, setting]: the share of contacts that go on."""
    left = np.ones((scenario.days, len(SETTINGS)))
    for curb in table.curbs:
        first = scenario.day_in_run(curb.start, "sir", "curbs", "start") + 1
        end = None if curb.days is None else first + curb.days
        left[first:end, SETTINGS.index(curb.setting)] *= 1 - curb.by
    return left


@inline
def _derivative(state: Array, run: SirRun, change: Array) -> None:
    ages = run.today.shape[0]
    for age in range(ages):
        risk = 0.0
        for other in range(ages):
            risk += run.today[age, other] * state[INFECTIOUS * ages + other]
        infections = risk * state[SUSCEPTIBLE * ages + age]
        recoveries = run.recovery * state[INFECTIOUS * ages + age]
        change[SUSCEPTIBLE * ages + age] = -infections
        change[VACCINATED * ages + age] = 0.0
        change[INFECTIOUS * ages + age] = infections - recoveries
        change[RECOVERED * ages + age] = recoveries


@inline
def _start_day(day: int, state: Array, run: SirRun) -> int:
    settings, ages, _ = run.transmission.shape
    give_doses(run.doses, day, state[:ages], state[VACCINATED * ages : (VACCINATED + 1) * ages])
    for age in range(ages):
        for other in range(ages):
            risk = 0.0
            for setting in range(settings):
                risk += run.weights[day, setting] * run.transmission[setting, age, other]
            run.today[age, other] = risk
    return steps_for(FINER * run.fastest_rate)


_integrate = integrator(_derivative, _start_day)
