"""The twin: a SEIR model by group and vaccination that stands in for the agents."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vaxtwin.core.ages import US_AGES, in_bands
from vaxtwin.core.diseases import STUDY
from vaxtwin.core.errors import InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.core.hospital import hospital_days
from vaxtwin.core.labels import ByGroup, in_order, square_in_order
from vaxtwin.core.model import Array, Job, Outcome, Profile, Reproduction, Schedule
from vaxtwin.core.next_generation import dominant, spectral_radius
from vaxtwin.core.objectives import Toll, objective_values, objectives_with
from vaxtwin.core.plans import Plan
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.ode.equations import MIXING, PRIMED, TwinSystem, integrator_for
from vaxtwin.ode.stages import stages_of
from vaxtwin.ode.system import Compartments, initial_state, susceptibility, system_of, with_contact_changes
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.fit import INFECTIONS
from vaxtwin.scenario.groups import Groups
from vaxtwin.scenario.rollout import Rollout, space_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import TYPICAL, WIDEST, central_scenario, plan_within, worlds_of

# A day takes as many steps as its fastest rate, so a run past this would seem to hang.
MAX_RATE = 10_000
TIMING_REACH, TIMING_STEPS = 4.0, 8  # The first infections are sought by halving, to within 2%.


@dataclass(frozen=True, eq=False)
class TwinParameters:
    """What a fit sets. Everything else comes from the scenario."""

    contacts: NDArray[np.float64]
    """[i, j]: contacts a day that one person of group i has with people of group j."""
    transmission: NDArray[np.float64]
    """Infections from one contact with an unvaccinated case, by the case's group, before susceptibility."""
    first_infections: float
    """Seeds on day 0. Those of later days follow in the scenario's proportions."""
    pace: float = 1.0
    """Multiplies the rates at which people pass through the illness."""
    efficacy: float = 1.0
    """Multiplies the vaccine's efficacies against infection and against infecting."""
    by_setting: NDArray[np.float64] | None = None
    """[setting, class, class]: the share of two classes' contacts in each. Only contact changes need it."""

    def __post_init__(self) -> None:
        if self.by_setting is not None:
            object.__setattr__(self, "by_setting", np.asarray(self.by_setting, float))
        for key, ordered in (("contacts", square_in_order), ("transmission", in_order)):
            object.__setattr__(self, key, np.asarray(ordered(getattr(self, key), AGE_GROUPS, key), float))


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
        self._prices = scenario.costs.prices(scenario.disease, groups)
        self.objectives = objectives_with(self._prices)
        self.susceptibility = susceptibility(scenario, groups)
        self._rollout = Rollout(scenario, groups)
        self._stages = stages_of(scenario.disease, groups)
        self.compartments = Compartments(self._stages, scenario.vaccines)
        self._initial = initial_state(scenario, groups, self.compartments)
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
        seeds = float(central_scenario(scenario).seeding.expected(1)[0])
        parameters = TwinParameters(matrix, np.full(count, 1 / matrix.sum()), seeds, by_setting=by_setting)
        twin = cls(scenario, groups, parameters, name)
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
        """The twin's own. In equations, the R0 that the early curve shows is the next-generation one."""
        scenario, system = self._centre, self._system
        primed = self._initial[PRIMED, 0] / np.maximum(self.people, 1)
        left = (
            primed * system.primed_susceptibility
            + (1 - primed) * system.unprimed_susceptibility[: primed.size]
        )

        def effective(growth: float = 0) -> float:
            return spectral_radius(left[:, None] * self._next_generation(growth))

        low, high = 0.0, system.fastest_exit * effective()
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (middle, high) if effective(middle) > 1 else (low, middle)
        infected, nudge = dominant(self._next_generation()).right, 1e-7
        now, later = (self._next_generation(growth).sum(axis=0) @ infected for growth in (0, nudge))
        return Reproduction(
            stated=None if scenario.doubling_days or scenario.beta is not None else scenario.r0,
            scale=_scale(scenario),
            growth=self.r0,
            effective=effective(),
            doubling_days=math.log(2) / low if low else None,
            generation_days=float((now - later) / (nudge * now)) if now else 0.0,
        )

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
        today = np.zeros((MIXING + groups) * 2 * groups)
        given, vaccinated = doses.by_vaccine, doses.first
        system = self._system._replace(
            doses=given,
            vaccinated=vaccinated,
            all_doses=vaccinated + doses.second if given[:, 1, -1].any() else vaccinated,
            immunity=np.zeros((len(given), groups, 2)),
            today=today,
        )
        states = integrator_for(groups)(self._initial.ravel(), system, self.scenario.days)
        return states.reshape(-1, *self._initial.shape)

    def new_cases(self, states: Array) -> Array:
        """[day, group], for every day of the scenario."""
        return self._new(self.compartments.ever_ill(states))

    def outcome(self, doses: Schedule, *, daily: bool = False) -> Outcome:
        states = self.states(doses)
        toll = self._toll(states, doses, self.objectives)
        totals = objective_values(toll, self.objectives)
        totals["doses"] = toll.doses
        totals["peak"] = totals.pop("peak")  # A twin's tables have it as their last column.
        by_group = {name: values[None] for name, values in toll.counts().items()}
        return Outcome(totals, by_group, self._daily(states) if daily else {})

    def values(self, states: Array, doses: Schedule, objectives: Sequence[str]) -> dict[str, Array]:
        """These objectives alone, for fits."""
        return objective_values(self._toll(states, doses, objectives), objectives)

    def _toll(self, states: Array, doses: Schedule, objectives: Sequence[str]) -> Toll:
        """Peaks take a pass over all days, so they are left out unless they are among the objectives."""
        people, end, beds = self.compartments, states[-1], None
        if "peak_beds" in objectives and (bed_days := self._prices.bed_days):
            admitted = np.diff(self._admitted(states, "d"), append=0).clip(0)
            beds = hospital_days(admitted[None, :, None], bed_days)["beds"][0, :, 0]
        peak = np.einsum("dcva->d", states[:, people.ill]).max() if "peak" in objectives else np.array(np.nan)
        given, spared = np.asarray(self._rollout.with_given(doses).doses), people.spared(end)
        return Toll(people.cases(end), people.ever_infected(end), peak, given, self._prices, spared, beds)

    def _admitted(self, states: Array, axes: Literal["d", "da"]) -> Array:
        """Cases so far who will be admitted, by day or by day and group."""
        people, shares = self.compartments, np.asarray(self._prices.admissions)
        admitted = np.einsum(f"dcva,va->{axes}", states[:, people.ill.start : people.first_silent], shares)
        if people.first_spared:
            admitted -= np.einsum(f"dva,va->{axes}", people.spared(states), shares)
        return admitted

    def _daily(self, states: Array) -> dict[str, Array]:
        days, people = self.scenario.days, self.compartments
        prevalence = np.zeros((days, len(self.people)))
        prevalence[: len(states) - 1] = states[1:, people.ill].sum(axis=(1, 2))
        infections = self._new(people.ever_infected(states))
        series = {"cases": self.new_cases(states), "infections": infections, "prevalence": prevalence}
        series = {name: values[None] for name, values in series.items()}
        if bed_days := self._prices.bed_days:
            admitted = self._new(self._admitted(states, "da"))
            series |= {
                name: later[:, :days] for name, later in hospital_days(admitted[None], bed_days).items()
            }
        return series

    def _new(self, so_far: Array) -> Array:
        new = np.zeros((self.scenario.days, len(self.people)))
        # Late in a run, a difference of two large sums can round to just under zero.
        np.maximum(so_far[1:] - so_far[:-1], 0, out=new[: len(so_far) - 1])
        return new

    def _fitted(self, parameters: TwinParameters) -> TwinSystem:
        system, pace, scale = self._unfitted, float(parameters.pace), parameters.efficacy
        force = (
            self.susceptibility[:, None] * parameters.contacts * parameters.transmission * (system.people > 0)
        )
        fitted = system._replace(
            mixing=np.ascontiguousarray(force / np.where(system.people > 0, system.people, 1)),
            strongest_force=float(force.sum(axis=1).max())
            * self._stages.most_infectious
            * system.changes.max(),
            seed_share=min(float(parameters.first_infections / system.people.sum()), 1.0),
            exit_rate=system.exit_rate * pace,
            fastest_exit=system.fastest_exit * pace,
            efficacy=np.minimum(system.efficacy * (scale, scale, 1, 1), 1),
        )
        fastest = max(fitted.strongest_force * fitted.season.max(), fitted.fastest_exit)
        if not fastest <= MAX_RATE:
            raise InputError(
                f"The twin would have a rate of {fastest:,.3g} a day, and can follow {MAX_RATE:,} at most. "
                "Check the death rates, the seasonality and the contacts."
            )
        return fitted


def groups_of(scenario: Scenario, people: ByGroup | Grouping) -> Grouping:
    """Bare numbers are the people of the scenario's age bands. Within a band, ages follow the US pyramid."""
    if isinstance(people, Grouping):
        return people
    if scenario.groups != Groups(ages=scenario.groups.ages):
        raise InputError(
            "people: numbers alone do not say who is in groups by risk, job or area. "
            "Give the `groups` of the scenario's agents, or of a fitted twin."
        )
    bands, risk = scenario.groups.bands, by_year(scenario.risk_groups.high_risk)
    labels = tuple(map(str, bands))
    sizes = np.asarray(in_order(people, labels, "people"), float)
    return Grouping({"age": labels}, bands, sizes, (in_bands(bands) * US_AGES)[:, None] * [1 - risk, risk])


def left_to_the_fit(scenario: Scenario, *, fitted: bool = True) -> list[str]:
    """What the scenario has and the equations lack, as sentences for the user."""
    lacking = [measure.NOUN for measure in scenario.measures]
    lacking += ["seeding in one tract"] if scenario.seeding.in_tract else []
    lacking += ["where imported cases arrive"] if scenario.seeding.imported else []
    effect = (
        "It is fitted to agents that have them, so its rates hold their average effect, not their timing."
        if fitted
        else "Uncalibrated, it ignores them."
    )
    return [f"The twin has no term for: {', '.join(dict.fromkeys(lacking))}. {effect}"] if lacking else []


def _scale(scenario: Scenario) -> str:
    """What the scenario's R0 means: to the agents that the twin was fitted to, or else to the twin."""
    method, is_study = scenario.r0_method, scenario.disease.preset == STUDY
    if scenario.doubling_days or (scenario.ode and not scenario.ode.calibrated) or method == "growth":
        return "growth"
    if method == "measured":
        return "next-generation"
    return "FluTE's" if is_study or method == "line" else "growth"
