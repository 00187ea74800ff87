"""Measures other than vaccination."""

import numpy as np
from numpy.random import Generator

from vaxtwin.abm.oracle.illness import Illness
from vaxtwin.abm.oracle.people import Residents
from vaxtwin.abm.trace import NEVER
from vaxtwin.core.model import Array
from vaxtwin.populations.layout import ROLES, WORKER
from vaxtwin.scenario.measures import Antivirals
from vaxtwin.scenario.scenario import Scenario


class Distancing:
    """Isolation, liberal leave and quarantine."""

    def __init__(self, scenario: Scenario, people: Residents, random: Generator) -> None:
        self.people, self.random, self.quarantine = people, random, scenario.quarantine
        self.quarantined_until = np.full(people.count, -1)
        self.would_isolate = np.zeros(people.count, bool)
        if scenario.isolation:
            self.would_isolate |= random.random(people.count) < scenario.isolation.compliance
        if scenario.liberal_leave:
            takes_leave = random.random(people.count) < scenario.liberal_leave.compliance
            self.would_isolate |= takes_leave & (people.role == WORKER)

    def isolate(self, infected: Array, illness: Illness) -> None:
        complying = infected[self.would_isolate[infected]]
        illness.withdrawal[complying] = np.minimum(
            illness.withdrawal[complying], illness.onset[complying] + 1
        )

    def quarantine_housemates(self, evening: int, cases: Array) -> None:
        if self.quarantine:
            for case in cases:
                housemates = self.people.housemates(case)
                complying = housemates[self.random.random(housemates.size) < self.quarantine.compliance]
                self.quarantined_until[complying] = evening + self.quarantine.days


class Schools:
    def __init__(self, scenario: Scenario, people: Residents) -> None:
        self.people, self.closure = people, scenario.school_closure
        self.kind = people.tract * ROLES + people.role  # the same for pupils of one kind of school in a tract
        self.closed_on = np.full(people.count, NEVER)
        opening = scenario.opening_days
        by_tract = [opening.get(state, opening.get(None, 0)) for state in people.tract_codes["state"]]
        self.opening = np.take(by_tract, people.tract)

    def respond(self, evening: int, ever_ascertained: Array) -> None:
        if self.closure:
            closing = self.closed_on == NEVER
            if self.closure.where == "by-tract-and-age":
                closing &= np.isin(self.kind, self.kind[ever_ascertained])
            self.closed_on[closing] = evening

    def closed(self, day: int) -> Array:
        """The pupils whose school or daycare is closed."""
        days = self.closure.days if self.closure else 0
        under_closure = (self.closed_on < day) & (day <= self.closed_on + days)
        return self.people.pupil & (under_closure | (day < self.opening))


class Pharmacy:
    """Antiviral courses."""

    def __init__(self, scenario: Scenario, people: Residents, random: Generator) -> None:
        self.people, self.random, self.scale = people, random, scenario.scale
        self.policy = scenario.antivirals or Antivirals(stock=0)
        self.pills = np.zeros(people.count, int)
        self.pills_a_day = np.zeros(people.count, int)
        self.courses = np.zeros(scenario.days, np.int64)
        self.households_left = (
            self._among_these(self.policy.prophylaxis_cases) if self.policy.household_prophylaxis else 0
        )

    def remaining_risks(self) -> Array:
        """[of infection, of infecting, of illness, of severe disease; person]"""
        efficacy = (self.policy.against_infection, self.policy.against_infecting, self.policy.against_illness)
        return 1 - np.outer((*efficacy, 0), self.pills > 0)

    def end_day(self, evening: int, cases: Array) -> None:
        """Take the day's pills, and hand out courses for the evening's cases."""
        on_course = self.pills > 0
        self.pills_a_day[cases] = 2
        self.pills = np.maximum(self.pills - self.pills_a_day, 0)

        wanted = np.zeros(self.people.count, int)  # pills a day
        for case in self.random.permutation(cases):
            if self.households_left > 0:
                self.households_left -= 1
                wanted[self.people.housemates(case)] = 1
        wanted[cases] = 2
        waiting = self.random.permutation(np.flatnonzero(wanted * ~on_course))

        stock = self._among_these(self.policy.stock) - self.courses.sum()
        served = waiting[: int(min(waiting.size, stock, self._among_these(self.policy.daily_courses)))]
        gives_up = self.random.random(served.size) < self.policy.stop_share
        self.pills[served] = np.where(gives_up, 2, self.policy.pills)
        self.pills_a_day[served] = wanted[served]
        self.courses[evening] = served.size

    def _among_these(self, limit: int | None) -> float:
        return np.inf if limit is None else limit / self.scale
