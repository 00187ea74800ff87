"""Which plans a supply allows, and when their doses are given. Every model with a roll-out shares this."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vaxtwin.core.errors import FieldError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGE_GROUPS, PRESCHOOL
from vaxtwin.core.labels import ByGroup, in_order
from vaxtwin.core.model import Array, Schedule
from vaxtwin.core.orders import tiers_of
from vaxtwin.core.plan_text import shares_by_label
from vaxtwin.core.plans import Plan, PlanSpace
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.calling import Line, Stores, give_doses
from vaxtwin.scenario.caveats import vaccine_caveats
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.supply import courses_of, given_by_group, later_by, supply_of
from vaxtwin.scenario.vaccines import EXTRA_DOSE_DAY, INFANT_SHARE, Vaccine

IN_TRANSIT = 7  # days, within which a delivery may well be unused


def space_of(scenario: Scenario, groups: Grouping) -> PlanSpace:
    """The plans of the agents and the twins."""
    space, uptake = plan_space(scenario, groups.sizes, groups.labels), _uptake(scenario, groups)
    willing = np.minimum(uptake, scenario.vaccination.willing if scenario.vaccination else 1)
    reach = np.round(willing * eligible_shares(scenario, groups).max(axis=0), 12)
    if any(vaccine.given for vaccine in scenario.vaccines):
        had = given_by_group(scenario, groups)[:, -1].sum(axis=0) / np.maximum(groups.sizes, 1)
        uptake, reach = np.maximum(uptake - had, 0), np.maximum(reach - had, 0)
    if (reach < 1).any():
        space = replace(space, uptake=tuple(uptake.tolist()), reach=tuple(reach.tolist()))
    if (start := scenario.plan_day) != "pre" and start < scenario.days:
        supplies = [supply_of(vaccine, scenario) for vaccine in scenario.vaccines]
        at_hand = sum(stock + arrivals[: start + 1].sum() for stock, arrivals in supplies)
        first_day = min(at_hand, scenario.capacity()[start])
        space = replace(space, waits=bool(first_day < int(space.usable)))
    return space if groups.are_ages else replace(space, are_ages=False, parts=groups.parts)


def plan_space(scenario: Scenario, people: ByGroup, groups: Sequence[str] = AGE_GROUPS) -> PlanSpace:
    """Plans by group, for the scenario's coverage or for as many as its vaccines' doses can serve."""
    sizes = np.asarray(in_order(people, groups, "people"), dtype=float)
    served = sum(courses_of(vaccine, scenario) for vaccine in scenario.vaccines)
    return PlanSpace(tuple(groups), tuple(sizes), float(min(scenario.coverage * sizes.sum(), served)))


def _uptake(scenario: Scenario, groups: Grouping) -> Array:
    """Bands that hold every age may be any. Other labels name groups, and those left out take all."""
    given = scenario.uptake
    try:
        return np.round(groups.mean(by_year(given)), 4)
    except ValueError:
        assert isinstance(given, Mapping)
    try:
        return np.array(shares_by_label(list(given.items()), groups.labels, groups.parts, otherwise=1))
    except FieldError as error:
        raise FieldError(("uptake",), error.problem) from None


def eligible_shares(scenario: Scenario, groups: Grouping) -> Array:
    """[vaccine, group]: those who are not barred from it."""
    infants, pregnant = groups.classes[:, PRESCHOOL] * INFANT_SHARE, by_year(scenario.risk_groups.pregnant)
    return np.array(
        [
            groups.mean((1 - by_year(v.barred_by_age)) * (1 - v.barred_pregnant * pregnant))
            * (1 - v.barred_infants * infants)
            for v in scenario.vaccines
        ]
    )


def boosted_groups(vaccine: Vaccine, groups: Grouping) -> NDArray[np.bool_]:
    """The groups to which a plan gives the extra dose: those that are mostly of the ages which need it."""
    if not vaccine.boosted_groups:
        return np.zeros(len(groups), bool)
    return groups.classes @ [age in vaccine.boosted_groups for age in AGE_GROUPS] > 0.5


def set_aside_by_plans(scenario: Scenario) -> list[str]:
    """What a user should know of a plan's vaccines, and of the scenario's vaccination that does not apply."""
    notes, stocked_by = [], scenario.today - IN_TRANSIT
    if scenario.plan_day != "pre" and scenario.plan_day >= scenario.days:
        notes.append("The delay is past the run's last day, so a plan gives no doses.")
    if scenario.counted_from < scenario.today:
        notes.append(
            f"The counts run to {scenario.when(scenario.today - 1)}, and a plan changes what happened before "
            "then. To plan from today, leave out `delay` and any vaccination, and list the doses so far with "
            "`doses_given`."
        )
    if scenario.vaccination is not None:
        notes.append("A plan takes the place of the scenario's own vaccination.")
    if unused := sum(sum(v.production[: max(stocked_by, 0)]) for v in scenario.vaccines if not v.given):
        notes.append(
            f"The {unused:,.0f} doses delivered before {scenario.when(stocked_by)} are taken to be still in "
            "stock. If they were used, list them with `doses_given`."
        )
    if any(set(vaccine.boosted_groups) - set(AGE_GROUPS) for vaccine in scenario.vaccines):
        notes.append("A plan gives second doses by age, not by school.")
    return notes + vaccine_caveats(scenario, scenario.vaccines)


class Rollout:
    """Gives plans' doses as early as the delay, the stock and, if `capped`, the daily capacity allow.

    A tier's groups advance together. Each takes the first vaccine that it may have and that is in stock.
    """

    def __init__(self, scenario: Scenario, people: ArrayLike | Grouping, *, capped: bool = True) -> None:
        vaccines, self._rows, self._is_before = scenario.vaccines, scenario.days + 1, scenario.delay == "pre"
        self._people = people.sizes if isinstance(people, Grouping) else np.asarray(people)
        eligible = np.ones((len(vaccines), self._people.size))
        self.boosted = np.zeros(eligible.shape, bool)
        if isinstance(people, Grouping):
            eligible = eligible_shares(scenario, people)
            self.boosted = np.array([boosted_groups(vaccine, people) for vaccine in vaccines])
        # A plan may pass the barred shares, so some vaccine is open to all of a group who are called.
        most = eligible.max(axis=0)
        self._eligible = np.divide(eligible, most, out=np.ones_like(eligible), where=most > 0)
        two_doses = np.array([[vaccine.boost_day] for vaccine in vaccines])
        self._gaps = np.where(two_doses, two_doses, EXTRA_DOSE_DAY * self.boosted)

        self._given: Array | None = None
        if isinstance(people, Grouping) and any(vaccine.given for vaccine in vaccines):
            self._given = _with_second_doses(given_by_group(scenario, people), self._gaps)

        self.first_day = 0 if scenario.plan_day == "pre" else scenario.plan_day
        stocks, arrivals = map(np.array, zip(*(supply_of(v, scenario) for v in vaccines), strict=True))
        capacity = scenario.capacity() if capped else np.full(scenario.days, np.inf)
        if self._is_before:  # as two days without a limit, one for each dose
            arrivals, capacity = np.zeros((len(vaccines), 2)), np.full(2, np.inf)
            self._gaps = self._gaps.clip(0, 1)
        arrivals[:, 0] += stocks
        starts = [np.floor(courses_of(v, scenario)) if len(vaccines) > 1 else np.inf for v in vaccines]
        self._stores = Stores(arrivals, np.array(starts), capacity)
        is_plain = len(vaccines) == 1 and self.first_day < capacity.size
        self._at_once = min(arrivals[0, 0], capacity[self.first_day :].min()) if is_plain else -1

    def __call__(self, plan: Plan) -> Schedule:
        # Rounded down, so that a plan within the supply never takes a dose more. 0.29 x 100 is still 29.
        wanted = np.floor(plan * self._people + 1e-7).astype(np.int64)
        dosed = np.zeros((len(self._gaps), 2, self._stores.capacity.size + 1, wanted.size), np.int64)
        (gaps, *_), start = self._gaps, self.first_day + 1
        if wanted @ (1 + (gaps > 0)) <= self._at_once:  # Nobody waits, which is the usual case.
            dosed[0, 0, start:], dosed[0, 1, start + gaps.max() :] = wanted, wanted * (gaps > 0)
        else:
            allowed = np.floor(self._eligible * wanted + 1e-7).astype(np.int64)
            line = Line(tiers_of(plan), wanted, allowed, self._gaps)
            give_doses(line, self._stores, self.first_day, dosed)
        return Schedule(dosed[:, :, -1:].repeat(self._rows, axis=2) if self._is_before else dosed)

    @property
    def has_given(self) -> bool:
        return self._given is not None

    def with_given(self, planned: Schedule) -> Schedule:
        """All doses: a plan's, and those that were given whatever the plan."""
        return planned if self._given is None else Schedule(planned.by_vaccine + self._given)


def _with_second_doses(first: Array, gaps: Array) -> Array:
    """They come when they are due."""
    second = np.zeros_like(first)
    for vaccine, group in np.argwhere(gaps):
        second[vaccine, :, group] = later_by(first[vaccine, :, group], gaps[vaccine, group])
    return np.stack([first, second], axis=1)
