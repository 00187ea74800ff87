"""Who has had which doses, by a plan or by the scenario's own ranks."""

import numpy as np
from numpy.random import Generator

from vaxtwin.abm.oracle.people import Residents
from vaxtwin.abm.trace import NEVER, NO_VACCINE
from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.core.model import Array
from vaxtwin.core.plans import Plan
from vaxtwin.populations.layout import ELEMENTARY_SCHOOL, HIGH_SCHOOL, MIDDLE_SCHOOL, WORKER
from vaxtwin.scenario.rollout import Rollout, boosted_groups
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.supply import supply_of
from vaxtwin.scenario.vaccines import Ranks, Vaccination, Vaccine

LONG_AGO = -NEVER
NO_RANK = 1000
SCHOOLS = {
    "elementary": (ELEMENTARY_SCHOOL, ELEMENTARY_SCHOOL + 1),
    "middle": (MIDDLE_SCHOOL,),
    "high": (HIGH_SCHOOL,),
}


class DoseRegister:
    """Each person's vaccine, and the evenings of their doses."""

    def __init__(self, scenario: Scenario, people: Residents, random: Generator, *, planned: bool) -> None:
        self.scenario, self.people = scenario, people
        self.efficacy = [people.own(vaccine.efficacy_by_age) for vaccine in scenario.vaccines]
        # An all-or-nothing vaccine takes in those with the lowest.
        self.response = random.random(people.count)
        self.vaccine = np.full(people.count, NO_VACCINE, np.int8)
        self.first, self.second = np.full((2, people.count), NEVER)
        self.in_boosted_group = [self._boosted(vaccine, planned) for vaccine in scenario.vaccines]

    def _boosted(self, vaccine: Vaccine, planned: bool) -> Array:
        if planned:
            return boosted_groups(vaccine, self.people.groups)[self.people.group]
        ages = [age for age, name in enumerate(AGE_GROUPS) if name in vaccine.boosted_groups]
        roles = [role for name in vaccine.boosted_groups for role in SCHOOLS.get(name, ())]
        return np.isin(self.people.age, ages) | np.isin(self.people.role, roles)

    def remaining_risks(self, day: int) -> Array:
        """[of infection, of infecting, of illness, of severe disease; person]"""
        risks = np.ones((4, self.people.count))
        for number, vaccine in enumerate(self.scenario.vaccines):
            dosed = (self.vaccine == number) & (self.first < day)
            for boosted in (False, True):
                who = np.flatnonzero(dosed & (self.in_boosted_group[number] == boosted))
                if who.size:
                    first, second, _ = vaccine.regimen(boosted, self.scenario.days)
                    to_first, to_second = vaccine.days_to_full(boosted)
                    built_up = _after(first, day - np.maximum(self.first[who], -1 - to_first))
                    built_up += _after(second, day - np.maximum(self.second[who], -1 - to_second))
                    risks[:, who] -= np.outer(vaccine.efficacies, built_up * self.efficacy[number][who])
            if vaccine.action == "all-or-nothing":
                risks[0, dosed] = self.response[dosed] >= 1 - risks[0, dosed]
        return risks

    def boost_gap(self, number: int) -> Array:
        """The days between a person's two doses of this vaccine; 0 if one is enough."""
        regimen = self.scenario.vaccines[number].regimen
        return np.where(self.in_boosted_group[number], regimen(True).boost_day, regimen(False).boost_day)

    def by_evening(self) -> Array:
        """[evening + 1, vaccine]"""
        counts = np.zeros((self.scenario.days + 1, len(self.scenario.vaccines)), np.int64)
        for evening in (self.first, self.second):
            given = evening != NEVER
            np.add.at(counts, (np.maximum(evening[given] + 1, 0), self.vaccine[given]), 1)
        return counts

    def follow(self, plan: Plan, random: Generator) -> None:
        """Line each group up at random, and give the plan's doses in that order."""
        rollout = Rollout(self.scenario, self.people.groups)
        (given,) = rollout.with_given(rollout(plan))
        evenings = [LONG_AGO, *range(self.scenario.days)]
        for group in range(len(self.people.groups)):
            line = random.permutation(np.flatnonzero(self.people.group == group))
            for vaccine, (first, second) in enumerate(given[..., group]):
                takers, line = line[: first[-1]], line[first[-1] :]
                self.vaccine[takers] = vaccine
                self.first[takers] = np.repeat(evenings, np.diff(first, prepend=0))
                self.second[takers[: second[-1]]] = np.repeat(evenings, np.diff(second, prepend=0))


def _after(curve: Array, days: Array) -> Array:
    return np.where(days > 0, curve[np.clip(days - 1, 0, curve.size - 1)], 0)


class Categories:
    """The categories that a vaccination can rank."""

    def __init__(self, scenario: Scenario, people: Residents, random: Generator) -> None:
        groups, self.age = scenario.risk_groups, people.age
        self.essential = (people.role == WORKER) & (random.random(people.count) < groups.essential_workers)
        self.pregnant = random.random(people.count) < people.own(groups.pregnant)
        self.high_risk = random.random(people.count) < people.high_risk_share
        self.lives_with_infant = np.isin(people.household, people.household[people.infant]) & ~people.infant

    def rank(self, ranks: Ranks) -> Array:
        each = np.array(
            [
                self.essential * ranks.essential_workers,
                self.pregnant * ranks.pregnant,
                self.lives_with_infant * ranks.infant_households,
                self.high_risk * np.take(ranks.high_risk, self.age),
                np.take(ranks.everyone, self.age),
            ]
        )
        return np.where(each > 0, each, NO_RANK).min(axis=0)


class Programme:
    """The scenario's own vaccination: doses before day 0, then a campaign."""

    def __init__(
        self, policy: Vaccination, doses: DoseRegister, categories: Categories, random: Generator
    ) -> None:
        self.policy, self.doses, self.random = policy, doses, random
        self.scenario, self.people = scenario, people = doses.scenario, doses.people
        self.stock = [supply_of(vaccine, scenario).stock for vaccine in scenario.vaccines]
        self.rank = categories.rank(policy.ranks)
        self.later_rank = categories.rank(policy.later_ranks or policy.ranks)
        self.allowed = [~self._barred(vaccine, categories) for vaccine in scenario.vaccines]
        self.opened = np.zeros(people.count, bool)
        self.left_out = np.zeros(people.count, bool)

        self.willing = random.random(people.count) < policy.willing
        if policy.before != "none":
            self._vaccinate_beforehand()
        if policy.before == "prime-random":
            self.willing = random.random(people.count) < policy.willing

    def _barred(self, vaccine: Vaccine, categories: Categories) -> Array:
        people, draw = self.people, self.random.random
        by_age = draw(people.count) < people.own(vaccine.barred_by_age)
        as_infant = people.infant & (draw(people.count) < vaccine.barred_infants)
        return by_age | as_infant | (categories.pregnant & vaccine.barred_pregnant)

    def _vaccinate_beforehand(self) -> None:
        doses = self.doses
        for number in range(len(self.stock)):
            needs_two = (doses.boost_gap(number) > 0) & (self.policy.before == "full")
            for person in self._line_up(self.willing & self._may_start(number)):
                given = min(2 if needs_two[person] else 1, self.stock[number])
                self.stock[number] -= given
                if given > 0:
                    doses.vaccine[person], doses.first[person] = number, LONG_AGO
                if given > 1:
                    doses.second[person] = LONG_AGO

    def _may_start(self, number: int) -> Array:
        return (self.doses.vaccine == NO_VACCINE) & self.allowed[number] & (self.rank != NO_RANK)

    def open(self, ever_ascertained: Array, known_cases: Array) -> None:
        """Called on each evening from the response on."""
        opening = ~self.opened & (self.policy.campaign != "none")
        if self.policy.campaign == "by-tract":
            opening &= np.isin(self.people.tract, self.people.tract[ever_ascertained])
        self.opened |= opening
        self.left_out |= opening & known_cases

    def hand_out(self, evening: int) -> None:
        doses = self.doses
        if evening == self.scenario.later_ranks_day:
            self.rank = self.later_rank
        room = self.scenario.capacity()[evening]
        queueing = self.opened & self.willing & ~self.left_out
        for number, vaccine in enumerate(self.scenario.vaccines):
            self.stock[number] += supply_of(vaccine, self.scenario).arrivals[evening]
            gap = doses.boost_gap(number)
            owed = (doses.vaccine == number) & (doses.second == NEVER) & (gap > 0)
            due = owed & (doses.first + gap <= evening)
            line = self._line_up(queueing & (self._may_start(number) | due))
            served = line[: int(min(line.size, room, self.stock[number]))]
            doses.first[served[~due[served]]] = doses.second[served[due[served]]] = evening
            doses.vaccine[served] = number
            self.stock[number] -= served.size
            room -= served.size

    def _line_up(self, waiting: Array) -> Array:
        """By rank, and at random within a rank. A boost for someone who has lost their rank comes last."""
        line = self.random.permutation(np.flatnonzero(waiting))
        return line[np.argsort(self.rank[line], kind="stable")]
