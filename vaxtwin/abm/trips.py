"""Where an infected person is on each day of the illness. Nobody else's trips are drawn."""

import math

import numpy as np

from vaxtwin.abm.batch import COMMUNITY_BY_NIGHT, NEIGHBORHOOD_BY_NIGHT, PLACE
from vaxtwin.abm.draws import HOST, TRIPS, Bits, below, draw, next_draw, passed, second_uniform, uniform
from vaxtwin.abm.groups import IN_A_ROW, describe_groups
from vaxtwin.abm.queue import TARGET_AWAY
from vaxtwin.abm.rules import DONE, ON_TRIP, WITH_VISITORS, Record
from vaxtwin.abm.seeds import drawn_resident
from vaxtwin.abm.trace import HOUSEHOLD_NIGHT, NOBODY, WORK
from vaxtwin.core.groups import SENIOR, YOUNG_ADULT
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import in_lanes, signed, where
from vaxtwin.populations.layout import (
    NEIGHBORHOODS,
    NO_PLACE,
    ROLE_SHIFT,
    WORKER,
    People,
    age_of,
    community_of,
)

ONE = np.uint64(1)


@hot
def draw_trips(infections: int, rules: Record, now: Record, batch: Record, trips: Record) -> None:
    """Someone infected on a visit ends it with whoever infected them. A day at home follows every trip."""
    sources, longest = batch.sources, rules.longest_trip
    for number in range(infections):
        contact = batch.targets.contact[number]
        stream = draw(now.luck, contact.target, TRIPS, 0)
        away, day, trips.host[number] = np.uint64(0), 0, NOBODY
        if contact.marks & TARGET_AWAY:
            by_night = signed(contact.setting >= HOUSEHOLD_NIGHT)
            left = passed(rules.nights_left_by, by_night, longest - 1, uniform(stream))
            away, day = _days(0, left), left + 1
            trips.host[number] = contact.source if left else NOBODY
        for trip in range(rules.illness_days):
            bits = next_draw(stream, trip)
            start = day - math.log1p(-uniform(bits)) / rules.trip_hazard[age_of(contact.target_traits)]
            if not start < rules.illness_days:
                break
            days = 1 + passed(rules.nights_by, 0, longest - 1, second_uniform(bits))
            away |= _days(int(start), days)
            day = int(start) + days + 1
        trips.left[number] = away
        sources.present[0, number], sources.present[1, number] = ~away, ~_nights_of(away)


@inline
def _days(first: int, count: int) -> Bits:
    return ((ONE << np.uint64(count)) - ONE) << np.uint64(first)


@inline
def _nights_of(days_away: Bits) -> Bits:
    """A trip's last night is spent at home."""
    return days_away & (days_away >> ONE)


@inline
def next_part(
    infections: int, now: Record, part: int, people: People, destinations: Array, batch: Record, trips: Record
) -> int:
    """Describe the groups of the part of the contacts that follows this one, and give its number."""
    if part < WITH_VISITORS:
        _turn_to_visitors(infections, people, destinations, batch)
        return WITH_VISITORS
    trip = part + 1 - ON_TRIP
    return part + 1 if _take_next_trips(infections, now, trip, people, destinations, batch, trips) else DONE


@hot
def _turn_to_visitors(infections: int, people: People, destinations: Array, batch: Record) -> None:
    """Make each of a person's groups anyone at all, by the chance that a trip leads into it."""
    groups = batch.sources.groups
    for at in in_lanes(infections):
        record = people.records[batch.targets.course[at].person]
        home, day = community_of(record.home_neighborhood), community_of(record.day_neighborhood)
        by_day, by_night = (
            destinations[day + 1] - destinations[day],
            destinations[home + 1] - destinations[home],
        )
        first, end = 0 * home, people.community_tract.size + 0 * home
        if people.regions.size:
            first, end = people.regions[home, 0], people.regions[home, 1]
        work_groups = people.work_start[day + 1] - people.work_start[day]
        to_a_host = by_night / (groups[COMMUNITY_BY_NIGHT, at].people + 1)
        chances = (
            by_day,
            by_day / NEIGHBORHOODS,
            by_day / work_groups * (groups[PLACE, at].setting == WORK),
            by_night,
            to_a_host * groups[NEIGHBORHOOD_BY_NIGHT, at].people,
            to_a_host * record.cluster_size,
            to_a_host * record.household_size,
            0 * by_day,
            destinations[end] - destinations[first],
        )
        for kind, chance in enumerate(chances):
            own = groups[kind, at]
            groups[kind, at] = 0, people.traits.size - 1, own.scale * chance, own.setting, own.row, IN_A_ROW


@hot
def _take_next_trips(
    infections: int, now: Record, trip: int, people: People, destinations: Array, batch: Record, trips: Record
) -> bool:
    """Describe the groups that each person's next trip visits. False means that nobody has one left."""
    courses, sources, anybody = batch.targets.course, batch.sources, False
    for number in range(infections):
        left = trips.left[number]
        days = left & ~(left + (left & (~left + ONE)))  # the lowest run of ones
        trips.left[number] = left ^ days
        sources.present[0, number], sources.present[1, number] = days, _nights_of(days)
        if not days:
            continue
        anybody = True
        bits, host = draw(now.luck, courses[number].person, HOST, trip), signed(trips.host[number])
        if trip or host == NOBODY:
            host = signed(drawn_resident(people, destinations, bits))
        community = community_of(people.records[host].home_neighborhood)
        first, end = people.work_start[community], people.work_start[community + 1]
        trips.visited[number] = host
        trips.neighborhood[number] = NEIGHBORHOODS * community + below(next_draw(bits, 1), NEIGHBORHOODS)
        trips.work_group[number] = first + below(next_draw(bits, 2), end - first)
    for at in in_lanes(infections * anybody):
        age = age_of(courses[at].traits)
        place = where((age >= YOUNG_ADULT) & (age < SENIOR), trips.work_group[at], NO_PLACE)
        by_day = trips.neighborhood[at], place, 1.0 + 0 * age
        host, traits = trips.visited[at], age | WORKER << ROLE_SHIFT
        describe_groups(people, host, people.records[host], traits, by_day, 0, sources.groups, at)
    return anybody
