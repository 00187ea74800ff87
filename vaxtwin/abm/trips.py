"""Where an infected person is on each day of the illness. Nobody else's trips are drawn."""

import math

import numpy as np

from vaxtwin.abm.draws import HOST, TRIPS, Bits, below, draw, next_draw, second_uniform, uniform
from vaxtwin.abm.groups import describe_visit
from vaxtwin.abm.illness import passed
from vaxtwin.abm.rules import Record
from vaxtwin.abm.seeds import drawn_resident
from vaxtwin.abm.state import TARGET_AWAY
from vaxtwin.abm.trace import HOUSEHOLD_NIGHT, NOBODY
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.populations.layout import NEIGHBORHOODS, People, age_of

ONE = np.uint64(1)


@inline
def draw_trips(rules: Record, now: Record, course: Record, contact: Record) -> None:
    """Someone infected on a visit ends it with whoever infected them. A day at home follows every trip."""
    stream, longest = draw(now.luck, course.person, TRIPS, 0), rules.longest_trip
    away, day, course.host = np.uint64(0), 0, NOBODY
    if contact.flags & TARGET_AWAY:
        left = passed(
            rules.nights_left_by[int(contact.setting >= HOUSEHOLD_NIGHT)], longest - 1, uniform(stream)
        )
        away, day = _days(0, left), left + 1
        course.host = contact.source if left else NOBODY
    for trip in range(rules.illness_days):
        bits = next_draw(stream, trip)
        start = day - math.log1p(-uniform(bits)) / rules.trip_hazard[age_of(course.traits)]
        if not start < rules.illness_days:
            break
        days = 1 + passed(rules.nights_by, longest - 1, second_uniform(bits))
        away |= _days(int(start), days)
        day = int(start) + days + 1
    course.away = course.trips_left = away


@inline
def _days(first: int, count: int) -> Bits:
    return ((ONE << np.uint64(count)) - ONE) << np.uint64(first)


@inline
def nights_of(days_away: Bits) -> Bits:
    """A trip's last night is spent at home."""
    return days_away & (days_away >> ONE)


@inline
def take_next_trip(
    now: Record, course: Record, number: int, people: People, destinations: Array, groups: Array
) -> Bits:
    """Describe the groups that the next trip visits, and give its days."""
    left = course.trips_left
    days = left & ~(left + (left & (~left + ONE)))  # the lowest run of ones
    course.trips_left = left ^ days
    bits, host = draw(now.luck, course.person, HOST, number), np.int64(course.host)
    if number or host == NOBODY:
        host = np.int64(drawn_resident(people, destinations, bits))
    community = people.records[host].home_neighborhood // NEIGHBORHOODS
    first, end = people.work_start[community], people.work_start[community + 1]
    neighborhood = NEIGHBORHOODS * community + below(next_draw(bits, 1), NEIGHBORHOODS)
    work_group = first + below(next_draw(bits, 2), end - first)
    describe_visit(people, host, neighborhood, work_group, age_of(course.traits), groups)
    return days
