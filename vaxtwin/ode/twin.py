"""The twin: a SEIR model by group and vaccination that stands in for the agents."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from vaxtwin.core.errors import InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.labels import ByGroup, square_in_order
from vaxtwin.core.model import Array, Job, Outcome, Profile, Reproduction, Schedule
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.core.objectives import Toll, objective_values, objectives_with
from vaxtwin.core.plans import Plan
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.ode.equations import MIXING, PRIMED, TwinSystem, integrate, padded
from vaxtwin.ode.parameters import TwinParameters, fitted_system
from vaxtwin.ode.reproduction import early_growth
from vaxtwin.ode.stages import stages_of
from vaxtwin.ode.system import (
    Compartments,
    groups_of,
    initial_state,
    susceptibility,
    system_of,
    with_contact_changes,
)
from vaxtwin.ode.tally import Tally
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.fit import INFECTIONS
from vaxtwin.scenario.rollout import Rollout, space_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import TYPICAL, WIDEST, plan_within, worlds_of

TIMING_REACH, TIMING_STEPS = 4.0, 8  # The first infections are sought by halving, to within 2%.


class Twin(ScenarioModel):
    """A `Model` whose groups, plans, doses, illness and costs are the scenario's.

    It is deterministic, unless the scenario has worlds. Its parameters are then the typical world's.
    """

    def __init__(
        self, scenario: Scenario, people: ByGroup | Grouping, parameters: TwinParameters, name: str = "ode"
    ) -> None:
        self.name, self.scenario = name, (scenario := with_deliveries(scenario))
        self.groups = groups = groups_of(scenario, people)
        self.worlds, self._entered = worlds_of(scenario), dict[int, Twin]()
        self.stochastic = self.worlds is not None
        self.space = self.worlds.space(groups) if self.worlds else space_of(scenario, groups)
        self._centre = scenario = self.worlds.centre if self.worlds else scenario
        self.people = self.space.people
        if (parameters.contacts.shape, parameters.transmission.size) not in (
            ((len(groups),) * 2, size) for size in (1, len(groups))
        ):
            raise InputError(f"parameters: need contacts and transmission for each of {len(groups)} groups")
        self.parameters = parameters
        prices = scenario.costs.prices(scenario.disease, groups)
        self.objectives = objectives_with(prices)
        self.susceptibility = susceptibility(scenario, groups)
        self._rollout = Rollout(scenario, groups)
        self._stages = stages_of(scenario.disease, groups)
        self.compartments = Compartments(self._stages, scenario.vaccines)
        self._tally = Tally(self.compartments, prices, scenario.days)
        self._initial = initial_state(scenario, groups, self.compartments)
        self._first_state = padded(self._initial)
        self._unfitted = system_of(scenario, groups, self._stages, self.compartments)
        if scenario.contact_changes and parameters.by_setting is not None:
            self._unfitted = with_contact_changes(self._unfitted, scenario, groups, parameters.by_setting)
        self._system = self._fitted(parameters)

    @classmethod
    def from_contacts(
        cls,
        scenario: Scenario,
        people: ByGroup | Grouping,
        contacts: ArrayLike,
        name: str = "ode",
        *,
        by_setting: Array | None = None,
    ) -> Self:
        """A twin without a fit: these contacts, at the scenario's R0 or doubling time, with its seeds."""
        groups = groups_of(scenario, people)
        matrix, count = np.array(square_in_order(contacts, groups.labels, "contacts"), float), len(groups)
        if matrix.shape != (count, count) or not (np.isfinite(matrix) & (matrix >= 0)).all():
            raise InputError(f"contacts: needs {count} rows of {count} numbers, none of them negative")
        if not matrix.any():
            raise InputError("contacts: all are zero, so nobody can be infected")
        unseeded = TwinParameters(matrix, np.full(count, 1 / matrix.sum()), 0.0, by_setting=by_setting)
        twin = cls(scenario, groups, unseeded, name)
        seeds = float(twin._centre.seeding.expected(1)[0])
        twin = twin.with_parameters(replace(unseeded, first_infections=seeds))
        return twin.with_r0(twin._stated_r0)

    @property
    def _stated_r0(self) -> float:
        if self._centre.doubling_days and self.r0:
            return self.r0 / spectral_radius(self._next_generation(math.log(2) / self._centre.doubling_days))
        return self._centre.r0

    def in_world(self, number: int) -> "Twin":
        """Its R0 keeps its ratio to the stated one, and its infections so far theirs to the agents'."""
        if self.worlds is None:
            return self
        if number not in self._entered:
            scenario, centre = self.worlds.scenario_with(self.worlds[number].values), self._centre
            seeds, usual = (each.seeding.expected(1)[0] for each in (scenario, centre))
            first = self.parameters.first_infections * seeds / (usual or 1)
            twin = type(self)(
                scenario, self.groups, replace(self.parameters, first_infections=first), self.name
            )
            ratio = (scenario.beta or 0) / centre.beta if centre.beta else twin._stated_r0 / self._stated_r0
            twin = twin.with_r0(self.r0 * ratio) if self.r0 and twin.r0 else twin
            if (today := self.scenario.today) and number >= 0:
                twin = twin._with_infections(self.worlds.columns[INFECTIONS][number], today)
            self._entered[number] = twin
        return self._entered[number]

    def central(self) -> "Twin":
        return self.in_world(WIDEST)

    def so_far(self) -> "Twin | None":
        days = self.scenario.counted_from % self.scenario.days  # One that stops there has no more past.
        return (
            Twin(self.scenario.replace(days=days), self.groups, self.parameters, self.name) if days else None
        )

    def _with_infections(self, wanted: float, today: int) -> "Twin":
        """A copy whose first infections lead to so many before `today`, as far as any can."""

        def with_first(log_factor: float) -> Twin:
            first = self.parameters.first_infections * math.exp(log_factor)
            return self.with_parameters(replace(self.parameters, first_infections=first))

        no_doses, low, high = self.schedule(np.zeros(len(self.groups))), -TIMING_REACH, TIMING_REACH
        for _ in range(TIMING_STEPS):
            states = with_first(middle := (low + high) / 2).states(no_doses)
            so_far = self.compartments.ever_infected(states[min(today, len(states) - 1)]).sum()
            low, high = (middle, high) if so_far < wanted else (low, middle)
        return with_first((low + high) / 2)

    def with_parameters(self, parameters: TwinParameters) -> Self:
        """A copy that costs microseconds, for fits."""
        twin = copy(self)
        twin.parameters, twin._system, twin._entered = parameters, self._fitted(parameters), {}
        return twin

    def with_r0(self, r0: float) -> Self:
        """A copy whose transmission is scaled to this R0."""
        current = self.r0
        if current == 0:
            raise InputError("contacts: no chain of infections can last among these people, so R0 is 0")
        scaled = self.parameters.transmission * (r0 / current)
        return self.with_parameters(replace(self.parameters, transmission=scaled))

    @property
    def r0(self) -> float:
        """Of the equations, without season, prior immunity or vaccine."""
        return spectral_radius(self._next_generation())

    @property
    def settings(self) -> dict[str, object]:
        parameters = {name: np.asarray(value).tolist() for name, value in vars(self.parameters).items()}
        return {"twin": {"people": self.people.tolist(), **parameters}}

    def profile(self) -> Profile:
        return Profile(
            contacts=self.parameters.contacts.sum(axis=1),
            next_generation=self._next_generation(),
            death_rate=self._centre.disease.deadliness(self.groups),
        )

    def reproduction(self) -> Reproduction:
        system, primed = self._system, self._initial[PRIMED, 0] / np.maximum(self.people, 1)
        unprimed = system.unprimed_susceptibility[: primed.size]
        left = primed * system.primed_susceptibility + (1 - primed) * unprimed
        return early_growth(self._centre, self._next_generation, left, system.fastest_exit)

    @property
    def infectiousness(self) -> Array:
        """What the mean infection of each group passes on, where that differs by their symptoms alone."""
        shares = self._system.symptomatic_share
        silent, case = (self._stages.infectious_days(share, 1, 0).mean() for share in (0, 1))
        return shares * case + (1 - shares) * silent

    def _next_generation(self, growth: float = 0) -> Array:
        """Where infections grow at this rate a day, later ones count for less."""
        days = self._stages.infectious_days(self._system.symptomatic_share, self.parameters.pace, growth)
        return self.people[:, None] * self._system.mixing * days

    def run(self, job: Job) -> Outcome:
        if self.worlds:
            return self.worlds.run(job, self.space, self.in_world)
        return self.outcome(self.schedule(job.plan), daily=job.daily)

    def schedule(self, plan: Plan | None) -> Schedule:
        if plan is None:
            own = self.scenario.vaccination
            if own and own.willing and (own.before, own.campaign) != ("none", "none"):
                raise InputError(
                    "vaccination: the twin knows its groups only, so it cannot follow the scenario's own "
                    "vaccination by ranks. Give it a plan, or run the agents (model abm)."
                )
            plan = np.zeros(len(self.groups))
        twin = self.in_world(TYPICAL)
        return twin._rollout(plan_within(twin.space, self.space, self.space.check(plan)))

    def states(self, doses: Schedule) -> Array:
        """[row, compartment, vaccinated, group]. Row d + 1 ends day d; rows end with the epidemic."""
        if self.scenario.contact_changes and self.parameters.by_setting is None:
            raise InputError("contact_changes: this twin has no contacts by setting. Give it `by_setting`.")
        groups, doses = len(self.people), self._rollout.with_given(doses)
        width = self._system.unprimed_susceptibility.size
        given, vaccinated = doses.by_vaccine, doses.first
        system = self._system._replace(
            doses=given,
            vaccinated=vaccinated,
            all_doses=vaccinated + doses.second if given[:, 1, -1].any() else vaccinated,
            immunity=np.zeros((len(given), groups, 2)),
            today=np.zeros((MIXING + groups) * width),
        )
        states = integrate(self._first_state, system, self.scenario.days)
        return states.reshape(-1, width)[:, : 2 * groups].reshape(-1, *self._initial.shape)

    def new_cases(self, states: Array) -> Array:
        """[day, group], for every day of the scenario."""
        return self._tally.new_cases(states)

    def outcome(self, doses: Schedule, *, daily: bool = False) -> Outcome:
        states = self.states(doses)
        toll = self._toll(states, doses, self.objectives)
        totals = objective_values(toll, self.objectives)
        totals["doses"] = toll.doses
        totals["peak"] = totals.pop("peak")  # A twin's tables have it as their last column.
        by_group = {name: values[None] for name, values in toll.counts().items()}
        return Outcome(totals, by_group, self._tally.daily(states) if daily else {})

    def values(self, states: Array, doses: Schedule, objectives: Sequence[str]) -> dict[str, Array]:
        """These objectives alone, for fits."""
        return objective_values(self._toll(states, doses, objectives), objectives)

    def _toll(self, states: Array, doses: Schedule, objectives: Sequence[str]) -> Toll:
        return self._tally.toll(states, np.asarray(self._rollout.with_given(doses).doses), objectives)

    def _fitted(self, parameters: TwinParameters) -> TwinSystem:
        return fitted_system(self._unfitted, parameters, self.susceptibility, self._stages)
