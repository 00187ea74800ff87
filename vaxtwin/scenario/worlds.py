"""Possible worlds: each has its own values and, after a fit to counts, its own past.

A replicate is one of them, and the same one for every plan. So a mean over replicates is a mean over what is
not known, and no search or judgement needs to know of worlds.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from vaxtwin.core.errors import FieldError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.labels import in_order
from vaxtwin.core.model import Array, Job, Model, Outcome, derive_seed
from vaxtwin.core.notices import notify
from vaxtwin.core.orders import in_order_of, tiers_of
from vaxtwin.core.plans import Plan, PlanSpace
from vaxtwin.scenario.distribution import Distribution
from vaxtwin.scenario.fit import INFECTIONS, OF_THE_FIT, REPLICATE
from vaxtwin.scenario.rollout import space_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.supply import is_supply
from vaxtwin.scenario.unknown import REPORTING_SHARE, Unknown

WORLDS = 512  # A power of 2, which keeps Sobol's points even. More replicates meet them again.
ANY = Distribution(uniform=(1, 2))  # stands in for a fit's own priors, which have done their work
TYPICAL, WIDEST = -2, -1
"""Two more worlds' numbers. Plans are made for the typical world with the largest supply."""

AnyPlan = TypeVar("AnyPlan", Plan, Plan | None)


class Past(NamedTuple):
    """Until `today`, every replicate is this one."""

    seed: int
    replicate: int
    today: int


class World(NamedTuple):
    values: Mapping[str, float]
    past: Past | None = None


@dataclass(frozen=True, eq=False)
class Worlds:
    scenario: Scenario
    columns: Mapping[str, Array]
    """By world: each uncertain key's value, and what a fit keeps beside those."""
    in_turn: bool = False
    """Whether replicates take the worlds in their order, whatever the seed."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def centre(self) -> Scenario:
        """The scenario of the typical world with the largest supply."""
        return self.scenario_with(self[WIDEST].values)

    @cached_property
    def unknowns(self) -> dict[str, Unknown]:
        keys = (key for key in self.columns if key not in OF_THE_FIT)
        return {key: Unknown.of(self.scenario, key, self.scenario.uncertain.get(key, ANY)) for key in keys}

    def numbers(self, seed: int, replicates: range) -> Array:
        """Each seed starts at another block of the points, so a plan is not judged where it was found."""
        return (np.array(replicates, int) % len(self)) ^ (0 if self.in_turn else seed % len(self))

    def __getitem__(self, number: int) -> World:
        if number in (TYPICAL, WIDEST):
            most = {key: float(own.max()) for key, own in self.columns.items() if is_supply(key)}
            return World({**self._typical.values, **(most if number == WIDEST else {})}, self._typical.past)
        values, fit = {key: float(self.columns[key][number]) for key in self.unknowns}, self.scenario.fit
        if fit is None or REPLICATE not in self.columns:
            return World(values)
        return World(values, Past(fit.seed, int(self.columns[REPLICATE][number]), fit.counts.today))

    @cached_property
    def _typical(self) -> World:
        """The median of each value. What bears on the past comes from the fitted world nearest to those."""
        medians = {key: float(np.median(self.columns[key])) for key in self.unknowns}
        if REPLICATE not in self.columns or self.scenario.fit is None:
            return World(medians)
        fitted = [key for key in self.scenario.fit.worlds if key in medians]
        table = np.array([self.columns[key] for key in (*fitted, INFECTIONS)]).T
        gaps = np.abs(table - np.median(table, axis=0)) / np.maximum(table.std(axis=0), 1e-12)
        nearest = self[int(gaps.sum(axis=1).argmin())]
        return nearest._replace(values=medians | {key: nearest.values[key] for key in fitted})

    @property
    def vary_in_supply(self) -> bool:
        return any(map(is_supply, self.unknowns))

    def space(self, groups: Grouping) -> PlanSpace:
        space = space_of(self.centre, groups)
        in_time = any(key.startswith(("daily_doses", "delay")) for key in self.unknowns)
        extremes = (self.scenario_with(self._extreme(pick)) for pick in (np.min, np.max) if in_time)
        waits = space.waits or self.vary_in_supply or any(space_of(each, groups).waits for each in extremes)
        return replace(space, waits=waits)

    def scenario_with(self, values: Mapping[str, float]) -> Scenario:
        """One in which everything is known."""
        scenario = self._certain
        for key, number in values.items():
            scenario = self.unknowns[key].put(scenario, number)
        return scenario

    def run(self, job: Job, space: PlanSpace, model_in: Callable[[int], Model]) -> Outcome:
        """`model_in` gives the model of one world, by its number."""
        parts = []
        for replicate, number in zip(job.replicates, self.numbers(job.seed, job.replicates), strict=True):
            model = model_in(int(number))
            plan = plan_within(model.space, space, job.plan)
            parts.append(model.run(Job(plan, job.seed, range(replicate, replicate + 1), job.daily)))
        return Outcome.join(parts)

    def _extreme(self, pick: Callable[[Array], float]) -> dict[str, float]:
        return {key: float(pick(self.columns[key])) for key in self.unknowns}

    @cached_property
    def _certain(self) -> Scenario:
        today = {"delay": self.scenario.delay} if self.scenario.today else {}
        return self.scenario.replace(uncertain={}, fit=None, **today)


def worlds_of(scenario: Scenario) -> Worlds | None:
    """Points of a scrambled Sobol sequence. The first coordinate picks one of a fit's worlds."""
    fitted = scenario.fit.worlds if scenario.fit else {}
    drawn = {k: prior for k, prior in scenario.uncertain.items() if k not in fitted and k != REPORTING_SHARE}
    if not fitted and not drawn:
        return None
    if "r0" in drawn and (
        scenario.doubling_days or scenario.beta or drawn.keys() & {"doubling_days", "beta"}
    ):
        raise FieldError(("uncertain", "r0"), "has no effect beside doubling_days or beta. Keep one.")
    points = iter(sobol_points(WORLDS, len(drawn) + 1, derive_seed(scenario.seed, "worlds")).T)
    first = next(points)
    columns = {key: np.array(own)[(first * len(own)).astype(int)] for key, own in fitted.items()}
    for key, prior in drawn.items():
        columns[key] = Unknown.of(scenario, key, prior).quantiles(next(points), scenario.start_date)
    if "delay" in drawn and (early := (columns["delay"] < scenario.today).mean()):
        columns["delay"] = columns["delay"].clip(scenario.today)
        problem = f"{early:.0%} of it lies before the counts end"
        notify(f"uncertain.delay: {problem}. There plans start on the day after.")
    worlds = Worlds(scenario, columns)
    # So that a value which is not allowed is refused now, and not in the middle of a search.
    for key in drawn:
        for end in (columns[key].min(), columns[key].max()):
            worlds.scenario_with({key: float(end)})
        if key.endswith(".deliveries") and worlds.scenario_with({key: 0}) == worlds.scenario_with({key: 1}):
            notify(f"uncertain.{key}: has no effect, since that vaccine has no deliveries.")
    return worlds


def central_scenario(scenario: Scenario) -> Scenario:
    worlds = worlds_of(scenario)
    return worlds.centre if worlds else scenario


def sobol_points(count: int, dimensions: int, seed: int) -> Array:
    from scipy.stats.qmc import Sobol

    points = Sobol(dimensions, rng=seed).random_base2((count - 1).bit_length())[:count]
    return points.clip(1e-9, 1 - 1e-9)


def plan_within(world: PlanSpace, space: PlanSpace, plan: AnyPlan) -> AnyPlan:
    """The same share of the willing is called, and a smaller supply cuts the order short."""
    if plan is None or (world.supply, world.uptake, world.reach) == (space.supply, space.uptake, space.reach):
        return plan
    willing = np.divide(world.most, space.most, out=np.ones_like(space.most), where=space.most > 0)
    wanted = np.minimum(np.asarray(in_order(plan, space.groups, "plan")) * willing, world.uptake or 1)
    return in_order_of(plan, world.cut_short(wanted, tiers_of(plan)))
