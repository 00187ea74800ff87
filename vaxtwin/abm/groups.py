"""The mixing groups that each infected person is in."""

import numpy as np

from vaxtwin.abm.batch import (
    COMMUNITY_BY_DAY,
    COMMUNITY_BY_NIGHT,
    HOME_BY_DAY,
    HOME_BY_NIGHT,
    NEIGHBORHOOD_BY_DAY,
    NEIGHBORHOOD_BY_NIGHT,
    OWN_CLUSTER,
    OWN_REGION,
    PLACE,
)
from vaxtwin.abm.rules import (
    CLUSTER_ROWS,
    COMMUNITY_ROWS,
    HOUSEHOLD_ROWS,
    NEIGHBORHOOD_ROWS,
    REGION_ROWS,
    TYPICAL_COMMUNITY,
    Record,
)
from vaxtwin.abm.trace import (
    CLUSTER,
    COMMUNITY_DAY,
    COMMUNITY_NIGHT,
    HOUSEHOLD_DAY,
    HOUSEHOLD_NIGHT,
    NEIGHBORHOOD_DAY,
    NEIGHBORHOOD_NIGHT,
    REGION,
    SCHOOL,
    WORK,
)
from vaxtwin.core.groups import SENIOR
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import Lanes, in_lanes, most, unsigned, where
from vaxtwin.populations.layout import (
    NEIGHBORHOODS,
    NO_ROLE,
    PLAYGROUP,
    WORKER,
    People,
    age_of,
    community_of,
    is_local,
    role_of,
)

IN_A_ROW, LISTED = 0, 1
# Of each group's contact rates, to which the source's class is added. A place's row is the role.
FIRST_ROW = np.array(
    [
        COMMUNITY_ROWS,
        NEIGHBORHOOD_ROWS,
        0,
        COMMUNITY_ROWS,
        NEIGHBORHOOD_ROWS,
        CLUSTER_ROWS,
        HOUSEHOLD_ROWS,
        HOUSEHOLD_ROWS,
        REGION_ROWS,
    ]
)
ALWAYS = -1  # as a bit for each day


@inline
def stays_home(traits: Lanes) -> Lanes:
    """Whether someone is at home by day even when well."""
    return is_local(traits) & (role_of(traits) == NO_ROLE) & (age_of(traits) != SENIOR)


@hot
def describe_own_groups(
    infections: int, people: People, cells: Array, courses: Array, sources: Record
) -> None:
    for at in in_lanes(infections):
        course = courses[at]
        record = people.records[course.person]
        by_day = record.day_neighborhood, record.place, cells["exposure"][course.cell]
        describe_groups(people, course.person, record, course.traits, by_day, 1, sources.groups, at)
        sources.present[0, at] = sources.present[1, at] = unsigned(ALWAYS)


@inline
def describe_groups(
    people: People,
    host: Lanes,
    home: Record,
    traits: Lanes,
    by_day: tuple[Lanes, Lanes, Lanes],
    oneself: int,
    groups: Array,
    at: Lanes,
) -> None:
    """Of someone who sleeps at the host's `home`, and has this neighborhood, place and exposure by day.

    Each is written as the fields of GROUP. A range of people leaves out `oneself`. Elsewhere a contact
    with oneself infects nobody.
    """
    neighborhood, place, exposure = by_day
    role, age, community = role_of(traits), age_of(traits), community_of(home.home_neighborhood)

    first, size = _stretch(people.day_start, NEIGHBORHOODS * community_of(neighborhood), NEIGHBORHOODS)
    scale, wide, near = TYPICAL_COMMUNITY / most(size, 1), COMMUNITY_ROWS + age, NEIGHBORHOOD_ROWS + age
    groups[COMMUNITY_BY_DAY, at] = first, size, scale, COMMUNITY_DAY, wide, LISTED
    first, size = _stretch(people.day_start, neighborhood, 1)
    groups[NEIGHBORHOOD_BY_DAY, at] = first, size, scale, NEIGHBORHOOD_DAY, near, LISTED

    first, size = _stretch(people.home_start, NEIGHBORHOODS * community, NEIGHBORHOODS)
    scale = TYPICAL_COMMUNITY / size
    groups[COMMUNITY_BY_NIGHT, at] = first, size - oneself, scale, COMMUNITY_NIGHT, wide, IN_A_ROW
    first, size = _stretch(people.home_start, home.home_neighborhood, 1)
    groups[NEIGHBORHOOD_BY_NIGHT, at] = first, size, scale, NEIGHBORHOOD_NIGHT, near, LISTED

    first, size = _stretch(people.place_start, place, 1)
    scale = where(role < PLAYGROUP, scale, exposure)
    groups[PLACE, at] = first, size, scale, where(role == WORKER, WORK, SCHOOL), role, LISTED

    first, size = host - home.cluster_offset, home.cluster_size - oneself
    groups[OWN_CLUSTER, at] = first, size, 1, CLUSTER, CLUSTER_ROWS + age, IN_A_ROW
    first, size = host - home.household_offset, home.household_size - oneself
    groups[HOME_BY_NIGHT, at] = first, size, 1, HOUSEHOLD_NIGHT, HOUSEHOLD_ROWS + age, IN_A_ROW
    size = where(is_local(traits), size, 0)
    groups[HOME_BY_DAY, at] = first, size, 1, HOUSEHOLD_DAY, HOUSEHOLD_ROWS + age, IN_A_ROW

    first, size = 0, people.traits.size
    if people.regions.size:
        first = people.home_start[NEIGHBORHOODS * people.regions[community, 0]]
        size = people.home_start[NEIGHBORHOODS * people.regions[community, 1]] - first
    scale = TYPICAL_COMMUNITY / size
    groups[OWN_REGION, at] = first, size - oneself, scale, REGION, REGION_ROWS + age, IN_A_ROW


@inline
def _stretch(start: Array, number: Lanes, count: int) -> tuple[Lanes, Lanes]:
    """The first member and the size of `count` groups in a row."""
    first = start[number]
    return first, start[count:][number] - first
