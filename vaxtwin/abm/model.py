"""The agents behind the model protocol."""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from vaxtwin.abm.interpolation import transmission_in
from vaxtwin.abm.readings import at_level, household_level, next_generation
from vaxtwin.abm.reproduction import beta_for, check_beta, reproduction
from vaxtwin.abm.rules import NO_PLAN, PlanTables
from vaxtwin.abm.runs import Engine
from vaxtwin.abm.state import (
    CASES,
    INFECTIONS,
    NEW_CASES,
    NEW_INFECTIONS,
    RECOVERED_CASES,
    SPARED,
    VACCINATED_CASES,
)
from vaxtwin.abm.trace import SETTINGS, Trace
from vaxtwin.abm.translate import build_plan_tables
from vaxtwin.core.hospital import hospital_days
from vaxtwin.core.labels import in_order
from vaxtwin.core.model import Array, Job, Outcome, Profile, Reproduction, Schedule
from vaxtwin.core.notices import notify
from vaxtwin.core.objectives import Toll, objective_values, objectives_with
from vaxtwin.core.orders import in_order_of
from vaxtwin.core.plans import Plan
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.populations.contacts.rates import pair_rates
from vaxtwin.populations.layout import Population
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.caveats import disease_caveats, vaccine_caveats
from vaxtwin.scenario.rollout import Rollout, space_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import TYPICAL, WIDEST, Worlds, plan_within, worlds_of

SOURCE_TOTALS = tuple(f"source_{name}" for name in SETTINGS)
"""Infections by setting, which come with the daily series."""


class AgentModel(ScenarioModel):
    name = "abm"
    stochastic = True

    def __init__(
        self,
        scenario: Scenario,
        population: Population | None = None,
        *,
        worlds: Worlds | None = None,
        until: int | None = None,
        most_spreading: int | None = None,
    ) -> None:
        """`worlds` take the place of the scenario's own.

        Runs stop before the day `until`, and new infections infect nobody once there are `most_spreading`.
        """
        check_beta(scenario := with_deliveries(scenario))
        self.worlds, self._until, self._most = worlds or worlds_of(scenario), until, most_spreading
        centre = self.worlds.centre if self.worlds else scenario
        notify(
            *disease_caveats(centre),
            *vaccine_caveats(centre, centre.vaccines if centre.vaccination else ()),
        )
        self.population = grouped(load_population(scenario) if population is None else population, scenario)
        self.groups = self.population.groups
        self._centre, self._entered = centre, dict[int, Self]()
        self._pair_rates = pair_rates(self.population, centre.contact_rates, centre.contacts)
        self._prices = centre.costs.prices(centre.disease, self.population.cells.cells)
        self.objectives = objectives_with(self._prices)
        if self.worlds is None:
            self._enter(
                scenario,
                beta_for(scenario, self.population),
                household_level(scenario, self.population.make_up),
            )
        else:
            self._transmission = transmission_in(self.worlds, self.population)
            beta, level = self._transmission[WIDEST]
            self._enter(centre, beta, level)
            self.scenario, self.space = scenario, self.worlds.space(self.groups)

    def __getstate__(self) -> dict[str, object]:
        return {key: own for key, own in self.__dict__.items() if key != "_so_far"} | {"_entered": {}}

    def _enter(
        self, scenario: Scenario, beta: float, level: float | None, like: tuple[Engine, Engine] | None = None
    ) -> None:
        """Set all that may differ between worlds. What is slow to make is kept if it does not."""
        centre, population = self._centre, self.population
        if (scenario.contact_rates, scenario.contacts) != (centre.contact_rates, centre.contacts):
            self._pair_rates = pair_rates(population, scenario.contact_rates, scenario.contacts)
        if (scenario.costs, scenario.disease) != (centre.costs, centre.disease):
            self._prices = scenario.costs.prices(scenario.disease, population.cells.cells)
        self.scenario, self.space, self.beta = scenario, space_of(scenario, self.groups), float(beta)
        self._rollout = Rollout(scenario, self.groups)
        self.rates = at_level(
            self._pair_rates, None if scenario.disease.household_attack_rate is None else level, beta
        )
        self._own: Engine = Engine(scenario, population, self.rates, beta, like[0] if like else None)
        self._planned: Engine = self._own
        if scenario.vaccination is not None:
            planned = scenario.replace(vaccination=None)
            self._planned = Engine(planned, population, self.rates, beta, like[1] if like else None)
        for engine in (self._own, self._planned):
            engine.stop_before(self._until or scenario.days)
            engine.stop_spreading_after(self._most or len(population))

    def in_world(self, number: int) -> Self:
        """A model in which everything is known."""
        if self.worlds is None:
            return self
        if number not in self._entered:
            values, past = self.worlds[number]
            model = copy(self)
            model.worlds = None
            beta, level = self._transmission[number]
            model._enter(self.worlds.scenario_with(values), beta, level, (self._own, self._planned))
            if past:
                model._own.follow(past)
                model._planned.follow(past)
            self._entered[number] = model
        return self._entered[number]

    def central(self) -> Self:
        return self.in_world(WIDEST)

    def so_far(self) -> "AgentModel | None":
        return self._so_far if self.scenario.counted_from and not self._until else None

    @cached_property
    def _so_far(self) -> "AgentModel":
        return AgentModel(self.scenario, self.population, until=self.scenario.counted_from)

    @property
    def settings(self) -> dict[str, object]:
        return {"until": self._until, "most_spreading": self._most} if self._until else {}

    def run(self, job: Job) -> Outcome:
        if self.worlds:
            return self.worlds.run(job, self.space, self.in_world)
        engine, plan = self._prepare(job.plan)
        records = engine.count(plan, job.seed, job.replicates, daily=job.daily)
        tallies, counts, bed_days = records.tallies, records.by_cell, self._prices.bed_days
        cases, doses = counts[:, CASES : VACCINATED_CASES + 1], tallies["doses"] + plan.dosed[:, :, -1:].sum()
        toll = Toll(cases, counts[:, INFECTIONS], tallies["peak"], doses, self._prices)
        if counts[:, SPARED].any():
            toll = toll._replace(spared=counts[:, None, SPARED] * [[0], [1]])
        if bed_days:
            in_all = hospital_days(records.admitted[..., :1], bed_days)
            toll = toll._replace(beds=in_all["beds"][..., 0])
        totals = objective_values(toll, self.objectives)
        totals |= {"doses": doses, "antiviral_courses": tallies["antiviral_courses"]}
        by_group = {name: self.population.cells.added_up(values) for name, values in toll.counts().items()}
        if not job.daily:
            return Outcome(totals, by_group)
        totals |= dict(zip(SOURCE_TOTALS, tallies["by_setting"].T, strict=True))
        onsets, recovered = records.daily[:, NEW_CASES], records.daily[:, RECOVERED_CASES]
        daily: dict[str, Array] = {"cases": onsets, "infections": records.daily[:, NEW_INFECTIONS]}
        daily["prevalence"] = (onsets - recovered).cumsum(axis=1, dtype=np.int32)
        for name, series in hospital_days(records.admitted[..., 1:], bed_days).items() if bed_days else ():
            daily[name] = series[:, : onsets.shape[1]]
        return Outcome(totals, by_group, daily)

    def trace(self, plan: Plan | None = None, seed: int = 0, replicate: int = 0) -> Trace:
        """The same replicate that `run` gives, person by person."""
        if self.worlds:
            model = self.in_world(self.worlds.numbers(seed, range(replicate, replicate + 1))[0])
            return model.trace(plan_within(model.space, self.space, plan), seed, replicate)
        engine, tables = self._prepare(plan)
        return engine.trace(tables, seed, replicate)

    def schedule(self, plan: Plan) -> Schedule:
        """In the typical world, and without the doses that were already given."""
        model = self.in_world(TYPICAL)
        return model._rollout(plan_within(model.space, self.space, plan))

    def profile(self) -> Profile:
        return self._profile

    @cached_property
    def _profile(self) -> Profile:
        matrix = next_generation(self._centre, self.population, self.rates, self.beta)
        # Infections caused stand for effective contacts.
        return Profile(matrix.sum(axis=0), matrix, self._centre.disease.deadliness(self.groups))

    def reproduction(self) -> Reproduction:
        return reproduction(self._centre, self.population, self.beta)

    def _prepare(self, plan: Plan | None) -> tuple[Engine, PlanTables]:
        if plan is None and not self._rollout.has_given:
            return self._own, NO_PLAN
        plan = np.zeros(len(self.groups)) if plan is None else plan
        shares = np.asarray(in_order(plan, self.space.groups, "plan"), dtype=float)
        plan, illness_days = in_order_of(plan, shares), int(self._planned.tables.rules[0]["illness_days"])
        return self._planned, build_plan_tables(self._rollout, self.groups.sizes, plan, illness_days)
