"""The mixing groups, and a trial for every pair that shares one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from vaxtwin.abm import trace
from vaxtwin.abm.oracle.people import Residents
from vaxtwin.abm.oracle.travel import Trips
from vaxtwin.core.groups import AGES, SENIOR
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import kernel
from vaxtwin.populations.contacts.rates import PairRates
from vaxtwin.populations.layout import NEIGHBORHOODS, NO_ROLE, PLAYGROUP, WORKER

USUAL_COMMUNITY = 2000


class MixingGroups(NamedTuple):
    group: Array
    by_group: Array  # everyone, in the order of their groups
    rate: Array  # [the source's age, the susceptible person]


class Infections(NamedTuple):
    person: Array
    source: Array
    setting: Array
    visiting: Array
    """Whether the person was on a trip."""


class Meeting(NamedTuple):
    setting: int
    present: Array
    doubled: Array
    """A pair with one of these has twice the rate."""


class Trials(NamedTuple):
    """Each source against every member of the group that the source is in."""

    groups: MixingGroups
    source_group: Array
    infectiousness: Array
    susceptibility: Array
    doubled: Array


class Encounters:
    def __init__(self, people: Residents, rates: PairRates, trips: Trips | None) -> None:
        self.people, self.trips = people, trips
        self.nobody = np.zeros(people.count, bool)

        def per_usual(group: Array) -> Array:
            return USUAL_COMMUNITY / np.bincount(group)[group]

        by_night, by_day = per_usual(people.home_community), per_usual(people.day_community)
        household, cluster, neighborhood, community, region = (rate[:, people.age] for rate in rates[1:])
        at_school, at_work = rates.place[people.role, people.age], rates.place[WORKER, people.age]
        # Each setting's groups, its rate as [the source's age, person], and the factor of one's group on it.
        settings = {
            trace.HOUSEHOLD_DAY: (people.household, household, 1),
            trace.COMMUNITY_DAY: (people.day_community, community, by_day),
            trace.NEIGHBORHOOD_DAY: (people.day_neighborhood, neighborhood, by_day),
            trace.SCHOOL: (people.place, at_school, np.where(people.pupil, by_night, 1)),
            trace.WORK: (people.place, at_work, people.exposure),
            trace.HOUSEHOLD_NIGHT: (people.household, household, 1),
            trace.COMMUNITY_NIGHT: (people.home_community, community, by_night),
            trace.NEIGHBORHOOD_NIGHT: (people.home_neighborhood, neighborhood, by_night),
            trace.CLUSTER: (people.cluster, cluster, 1),
            **({trace.REGION: (people.region, region, per_usual(people.region))} if region.any() else {}),
        }
        self.groups = {key: _groups(group, rate * factor) for key, (group, rate, factor) in settings.items()}
        self.factors = {key: factor for key, (_, _, factor) in settings.items()}
        self.anyone = {key: _groups(0 * people.age, rate) for key, (_, rate, _) in settings.items() if trips}

    def by_day(self, confined: Array, school_closed: Array) -> list[Meeting]:
        people, out = self.people, ~confined
        off_school = people.pupil & school_closed
        idle = (people.role == NO_ROLE) & (people.age != SENIOR)
        at_home = (people.day_community == people.home_community) & (confined | idle | off_school)
        at_school = out & (people.pupil | (people.role == PLAYGROUP)) & ~off_school
        return [
            Meeting(trace.HOUSEHOLD_DAY, at_home, self.nobody),
            Meeting(trace.COMMUNITY_DAY, out, school_closed),
            Meeting(trace.NEIGHBORHOOD_DAY, out, school_closed),
            Meeting(trace.SCHOOL, at_school, self.nobody),
            Meeting(trace.WORK, out & (people.role == WORKER), self.nobody),
        ]

    def by_night(self, confined: Array) -> list[Meeting]:
        outside = (trace.COMMUNITY_NIGHT, trace.NEIGHBORHOOD_NIGHT, trace.CLUSTER, trace.REGION)
        return [
            Meeting(trace.HOUSEHOLD_NIGHT, ~self.nobody, self.nobody),
            *(Meeting(setting, ~confined, self.nobody) for setting in outside if setting in self.groups),
        ]

    def transmit(
        self,
        meetings: list[Meeting],
        infectiousness: Array,
        susceptibility: Array,
        confined: Array,
        random: Generator,
    ) -> Infections:
        """Who is infected in one epoch. Infectiousness is by setting, and of several sources any counts."""
        hits = [
            (person, source, meeting.setting, visiting)
            for meeting in meetings
            for trials, visiting in self._trials(
                meeting, infectiousness[meeting.setting], susceptibility, ~confined
            )
            for person, source in _try_every_pair(trials, self.people.age, random)
        ]
        reached = np.array(hits, dtype=int).reshape(-1, 4)
        reached = reached[random.permutation(len(reached))]
        _, first = np.unique(reached[:, 0], return_index=True)
        return Infections(*reached[first].T)

    def _trials(
        self, meeting: Meeting, giving: Array, taking: Array, out: Array
    ) -> Iterator[tuple[Trials, bool]]:
        """Residents on residents, travellers on residents, and residents on visitors, who are marked."""
        (setting, present, doubled), trips = meeting, self.trips
        groups, by_night = self.groups[setting], setting >= trace.HOUSEHOLD_NIGHT
        away, share_away = (trips.away(by_night), trips.share_away[int(by_night)]) if trips else (False, 0)
        at_home, residents = giving * present * (1 - away), taking * present * (1 - share_away)
        yield Trials(groups, groups.group, at_home, residents, doubled), False
        if trips is None or setting in (trace.HOUSEHOLD_DAY, trace.SCHOOL):
            return
        joins = out & (trips.of_working_age | (setting != trace.WORK))
        visited, chance = self._visits(setting, trips)
        if setting == trace.WORK:  # A job's exposure is not its visitors'.
            groups = groups._replace(rate=self.anyone[setting].rate)
        yield Trials(groups, visited, giving * away * joins, residents, self.nobody), False
        anyone, visitors = self.anyone[setting], taking * share_away * joins
        yield (
            Trials(anyone, anyone.group, at_home * self.factors[setting] * chance, visitors, self.nobody),
            True,
        )

    def _visits(self, setting: int, trips: Trips) -> tuple[Array, Array]:
        """The group that each traveller is in, and the chance that a trip goes to each person's own."""
        people, stays, group = self.people, trips.stays, self.groups[setting].group
        work_groups = np.diff(people.work_start)
        to_community = np.bincount(people.home_community, trips.as_host, work_groups.size)[
            people.day_community
        ]
        return {
            trace.COMMUNITY_DAY: (people.home_community[stays.host], to_community),
            trace.NEIGHBORHOOD_DAY: (stays.neighborhood, to_community / NEIGHBORHOODS),
            trace.WORK: (stays.work_group, to_community / work_groups[people.day_community]),
        }.get(setting) or (group[stays.host], np.bincount(group, trips.as_host)[group])


def _groups(group: Array, rate: Array) -> MixingGroups:
    return MixingGroups(
        group, np.argsort(group, kind="stable"), np.ones((AGES, 1)) * np.ascontiguousarray(rate)
    )


@kernel
def _try_every_pair(trials: Trials, age: Array, random: Generator) -> list[tuple[np.intp, np.intp]]:
    groups, source_group, infectiousness, susceptibility, doubled = trials
    susceptible = groups.by_group[susceptibility[groups.by_group] > 0]
    their_groups = groups.group[susceptible]
    reached = []
    for source in np.flatnonzero(infectiousness):
        group, rate = source_group[source], groups.rate[age[source]]
        first, end = np.searchsorted(their_groups, group), np.searchsorted(their_groups, group + 1)
        for person in susceptible[first:end]:
            contact_rate = rate[person] * (1 + (doubled[source] | doubled[person]))
            if random.random() < contact_rate * infectiousness[source] * susceptibility[person]:
                reached.append((person, source))
    return reached
