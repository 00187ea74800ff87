"""An endemic disease in six ages: the difference equations of Xia, "Vaccination Deployment in Protection
against Influenza A (H1N1) Infection". Recovery gives no immunity, so only vaccine lowers the final level."""

from typing import NamedTuple

import numpy as np

from vaxtwin.core.errors import FieldError
from vaxtwin.core.limits import MAX_R0
from vaxtwin.core.model import Array, Job, Outcome, derive_seed
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.core.plans import Plan, in_proportion
from vaxtwin.machine.compiler import inline, kernel
from vaxtwin.ode.doses import Doses, give_doses, plan_doses
from vaxtwin.populations.contacts.given import contacts_in_groups
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.model_tables.by_age import in_ages
from vaxtwin.scenario.model_tables.siv import BY_AGE, Siv
from vaxtwin.scenario.rollout import plan_space
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.settle import ROLLOUT_KEYS, refuse_unread, settle

SUSCEPTIBLE, INFECTED, VACCINATED, NEW_INFECTIONS = range(4)

DEFAULTS = {"from Xia's paper": {"coverage": 10_000_000 / 60_260_000, "daily_doses": 1_000_000}}
SETTLED = 1e-12  # the largest change of a share in one round
MOST_ROUNDS = 200_000


class Rates(NamedTuple):
    people: Array
    infection: Array
    recovery: Array
    mixing: Array  # [i, j]: the share of i's contacts that are with j


class SivModel(ScenarioModel):
    name = "siv"
    objectives = ("endemic_share", "peak")
    rules = ("transmissibility", "vulnerability", "random")

    def __init__(self, scenario: Scenario) -> None:
        refuse_unread(scenario, self.name, ("r0", *ROLLOUT_KEYS))
        table = scenario.siv or Siv()
        table = in_ages(table, table.ages, *BY_AGE)
        if not isinstance(table.contacts, tuple):
            table = table.replace(contacts=contacts_in_groups(table.contacts, table.ages, table.people))
        self.contacts = np.array(table.contacts, dtype=float)
        mixing = self.contacts / self.contacts.sum(axis=1, keepdims=True)
        infection, recovery = np.array(table.infection_rate, float), np.array(table.recovery_rate, float)
        own_r0 = spectral_radius(infection[:, None] * mixing / recovery)
        if not 0 < own_r0 <= MAX_R0:
            raise FieldError(("siv", "infection_rate"), f"gives an R0 of {own_r0:g}, outside 0 to {MAX_R0}")
        defaults = {"from its infection rates": {"r0": own_r0}, **DEFAULTS}
        self.scenario = settle(scenario, self.name, defaults).replace(siv=table)
        infection *= self.scenario.r0 / own_r0
        if infection.max() > 1:
            most = self.scenario.r0 / infection.max()
            raise FieldError(
                ("r0",),
                f"needs a daily chance of infection above 1. Keep it below {np.floor(100 * most) / 100:g}.",
            )
        self.table = table
        self.rates = Rates(np.array(table.people, dtype=float), infection, recovery, mixing)
        self.space = plan_space(self.scenario, table.people, table.ages)

    def history(self, plan: Plan | None) -> Array:
        """[day, compartment, age] at the end of each day."""
        first_cases = np.array(self.table.first_cases, dtype=float)
        return _run(self.rates, first_cases, plan_doses(self.scenario, self.space, plan), self.scenario.days)

    def run(self, job: Job) -> Outcome:
        history = self.history(job.plan)
        people, vaccinated = self.rates.people, history[-1, VACCINATED]
        endemic = people * _endemic_state(self.rates, np.maximum(1 - vaccinated / people, 0))
        totals = {
            "endemic_share": endemic.sum() / people.sum(),
            "peak": max(history[:, INFECTED].sum(axis=1).max(), endemic.sum()),
            "doses": vaccinated.sum(),
        }
        by_group = {"endemic_share": (endemic / people)[None], "doses": vaccinated[None]}
        if not job.daily:
            return Outcome(totals, by_group)
        infected = history[:, INFECTED]
        daily = {
            "infections": history[None, :, NEW_INFECTIONS],
            "prevalence": infected[None],
            "contact_risk": -np.expm1(np.log1p(-infected / people) @ self.rates.mixing.T)[None],
        }
        return Outcome(totals, by_group, daily)

    def follow(self, rule: str, seed: int) -> Plan:
        """Two ages at a time, by contacts or infection rate, split by their susceptibles on the start day."""
        if rule == "random":
            weights = np.random.default_rng(derive_seed(seed, "random shares")).random(len(self.table.ages))
            return in_proportion(self.space, weights)
        score = self.contacts.sum(axis=1) if rule == "transmissibility" else self.rates.infection
        pair = np.argsort(np.argsort(-score, kind="stable")) // 2
        if self.scenario.plan_day == "pre":
            return in_proportion(self.space, self.rates.people, pair)
        return in_proportion(self.space, self.history(None)[self.scenario.plan_day, SUSCEPTIBLE], pair)


@kernel
def _run(rates: Rates, first_cases: Array, doses: Doses, days: int) -> Array:
    ages = first_cases.size
    history = np.empty((days, 4, ages))
    susceptible, infected, vaccinated = rates.people - first_cases, first_cases.copy(), np.zeros(ages)
    share, risk = np.empty(ages), np.empty(ages)
    for day in range(days):
        give_doses(doses, day, susceptible, vaccinated)
        for age in range(ages):
            share[age] = infected[age] / rates.people[age]
        _contact_risk(rates.mixing, share, risk)
        for age in range(ages):
            new = risk[age] * rates.infection[age] * susceptible[age]
            recovered = rates.recovery[age] * infected[age]
            susceptible[age] += recovered - new
            infected[age] += new - recovered
            history[day, SUSCEPTIBLE, age] = susceptible[age]
            history[day, INFECTED, age] = infected[age]
            history[day, VACCINATED, age] = vaccinated[age]
            history[day, NEW_INFECTIONS, age] = new
    return history


@kernel
def _endemic_state(rates: Rates, unvaccinated: Array) -> Array:
    """The infected share of each age at which infections balance recoveries.

    Each round takes the balance at the last round's risk. Starting from certain contact, the rounds fall to
    the state that the daily steps would reach, but without their thousands of days near the threshold.
    """
    ages = unvaccinated.size
    share, before, risk = np.ones(ages), np.empty(ages), np.ones(ages)
    for _ in range(MOST_ROUNDS):
        change = 0.0
        for age in range(ages):
            force = rates.infection[age] * risk[age]
            balance = unvaccinated[age] * force / (force + rates.recovery[age])
            change = max(change, abs(balance - share[age]))
            share[age] = before[age] = balance
        if change < SETTLED:
            break
        _contact_risk(rates.mixing, before, risk)
    for age in range(ages):
        if share[age] < 1000 * SETTLED:  # What is left of a disease that dies out.
            share[age] = 0.0
    return share


@inline
def _contact_risk(mixing: Array, share: Array, risk: Array) -> None:
    """Equation (6), from each age's infected share. It overwrites `share`."""
    for age in range(share.size):
        share[age] = np.log1p(-min(share[age], 1 - 1e-16))
    for age in range(share.size):
        escape = 0.0
        for other in range(share.size):
            escape += mixing[age, other] * share[other]
        risk[age] = -np.expm1(escape)
