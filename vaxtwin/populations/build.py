"""Draws the people of a census, by the rules of FluTE (Chao et al. 2010).

Each step is one pass that writes straight into the final arrays, so time is linear and little more memory
is needed than the result takes.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from vaxtwin.core.errors import InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGES, PRESCHOOL, SCHOOL_AGE, SENIOR
from vaxtwin.core.limits import MAX_PEOPLE
from vaxtwin.core.model import Array
from vaxtwin.formats.flute.population import SMALLEST_TRACT
from vaxtwin.machine.compiler import kernel, routine
from vaxtwin.machine.memory import require_memory
from vaxtwin.populations.census import Census
from vaxtwin.populations.layout import (
    AGE_MASK,
    DAYCARE,
    ELEMENTARY_SCHOOL,
    HIGH_SCHOOL,
    LOCAL,
    MIDDLE_SCHOOL,
    NEIGHBORHOODS,
    NO_PLACE,
    NO_ROLE,
    PERSON,
    PLAYGROUP,
    ROLE_SHIFT,
    WORKER,
    Cells,
    MakeUp,
    People,
    Population,
    count_by_age,
    role_of,
)
from vaxtwin.populations.schools import COMMUNITY_SIZE, FLUTES, are_by_community, count_schools, role_limits
from vaxtwin.scenario.places import Places
from vaxtwin.scenario.vaccines import INFANT_SHARE

HOUSEHOLDS_IN_CLUSTER = 4
PLAYGROUP_SIZE = 4
SCHOOLS = PLAYGROUP - HIGH_SCHOOL  # in a community, daycares included

WORKS_IN_HOME_COMMUNITY = 0.25  # of those who work in their home tract, before the rest are spread over it

FEW = 0.05
SMALLEST_AREA, WHOLE_COMMUNITY = 50, 1500  # residents, of a stand-in's areas
BYTES_A_PERSON = 48  # 32 for the arrays, and the rest to build them and to run an epidemic on them


def require_room(people: int, name: str) -> None:
    """Refuse a population that is past the limit or cannot fit, before anything is allocated."""
    if people > MAX_PEOPLE:
        raise InputError(
            f"{name} has {people:,} people, but the limit is {MAX_PEOPLE:,}. Use a smaller region."
        )
    require_memory(
        people * BYTES_A_PERSON,
        f"The population {name} ({people:,} people)",
        "Use a smaller population or a machine with more memory.",
    )


def build_population(census: Census, seed: int, places: Places = FLUTES) -> Population:
    require_room(int(census.housed.sum()), census.name)
    random = np.random.Generator(np.random.PCG64(seed))
    communities = np.maximum(1, _rounded(census.housed, COMMUNITY_SIZE))
    tract_start = _starts(communities)
    community_tract = np.repeat(np.arange(communities.size, dtype=np.int32), communities)

    records, traits = _house_people(census, tract_start, random)
    flows = census.flows
    # Python makes every array, because allocating in a kernel adds to the time to compile it.
    workers = np.zeros(community_tract.size, np.int64)
    pupils = np.zeros((communities.size, PLAYGROUP), np.int64)
    _assign_days(
        records, traits, workers, pupils, community_tract, tract_start, role_limits(places, census.pyramid),
        census.employment, flows.start, flows.work_tract, np.cumsum(flows.workers), random,
    )  # fmt: skip
    if are_by_community(census, places):
        pupils = pupils[:0]
    schools = count_schools(pupils, (census.housed / communities)[: len(pupils)], places)
    first_work_group = NO_PLACE + 1 + (schools.sum() if len(pupils) else SCHOOLS * workers.size)
    work_start = _starts(np.maximum(1, _rounded(workers, places.work_group_size))) + np.int32(
        first_work_group
    )
    first_school = NO_PLACE + 1 + schools.cumsum().reshape(schools.shape) - schools
    filling = np.zeros_like(pupils), *np.zeros((2, community_tract.size * NEIGHBORHOODS), np.int64)
    count = _join_places(
        records, traits, community_tract, pupils, schools, first_school, work_start, filling, random
    )

    age_index = number_within(traits & np.uint8(AGE_MASK), AGES)
    preschoolers = np.flatnonzero(traits & np.uint8(AGE_MASK) == PRESCHOOL)
    infants = preschoolers[random.random(preschoolers.size) < INFANT_SHARE].astype(np.int32)
    del preschoolers
    groups = _list_members(records, community_tract.size * NEIGHBORHOODS, count)

    no_cells = np.zeros(0, np.uint16)
    people = People(
        records, traits, age_index, age_index, no_cells, infants, *groups,
        community_tract, tract_start, work_start, _regions(census.tracts["state"][community_tract]),
    )  # fmt: skip
    cells = Cells.of_classes(Grouping.of_ages(count_by_age(traits), census.pyramid))
    coordinates = np.c_[census.latitude, census.longitude]
    return Population(
        census.name, people, census.tracts, _is_like_flutes(census) and places.are_flutes,
        _make_up(census, places), cells, census.names,
        coordinates=coordinates if np.ptp(coordinates, axis=0).any() else None,
        area_pyramids=census.area_pyramids,
    )  # fmt: skip


def _regions(states: Array) -> NDArray[np.int32]:
    """Each state is one, unless the tracts are not listed state by state."""
    start = np.r_[0, np.flatnonzero(np.diff(states)) + 1, states.size]
    if start.size == 2 or start.size > np.unique(states).size + 1:
        return np.zeros((0, 2), np.int32)
    return np.c_[start[:-1], start[1:]].repeat(np.diff(start), axis=0).astype(np.int32)


def _make_up(census: Census, places: Places) -> MakeUp:
    """Rounded, so that like populations share what is measured on their stand-in."""
    sizes = np.sort(census.housed)
    usual = sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)]
    return MakeUp(
        members=tuple(map(tuple, census.households.members.tolist())),
        shares=tuple(census.households.shares.tolist()),
        employment=round(float(np.average(census.employment, weights=census.housed)), 2),
        area_residents=max(round(int(usual), -1), SMALLEST_AREA) if usual < WHOLE_COMMUNITY else None,
        pyramid=tuple(census.pyramid.tolist()),
        places=places,
    )


def _is_like_flutes(census: Census) -> bool:
    """Whether households are the US ones, and few people live in smaller tracts than FluTE builds."""
    in_hamlets = census.housed[census.housed < SMALLEST_TRACT].sum() / census.housed.sum()
    return bool(in_hamlets < FEW) and census.has_us_households


def _rounded(count: Array, size: int) -> Array:
    return (count + size // 2) // size


def _starts(counts: Array) -> NDArray[np.int32]:
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int32)


def _house_people(census: Census, tract_start: Array, random: Generator) -> tuple[Array, Array]:
    households = census.households
    # Room for everyone to live alone. The part that is never written takes no memory.
    kinds = np.empty(census.housed.sum() + tract_start[-1], np.int32)
    shares = households.shares[None] if census.area_households is None else census.area_households
    household_start = np.zeros(tract_start[-1] + 1, np.int64)
    people = _draw_households(
        kinds, household_start, census.housed, tract_start, households.sizes, shares.cumsum(axis=1), random
    )
    records, traits = np.zeros(people, PERSON), np.zeros(people, np.uint8)
    _move_in(records, traits, kinds, household_start, households.members, households.sizes, random)
    return records, traits


@routine
def _below(random: Generator, count: int) -> int:
    return int(random.random() * count)


@routine
def _pick(random: Generator, cumulative: Array, first: int, end: int) -> int:
    """An index from `first` up to `end`, in proportion to the weights whose running sum is given."""
    before = cumulative[first - 1] if first else 0.0
    drawn = before + random.random() * (cumulative[end - 1] - before)
    last = end - 1
    while first < last:
        middle = (first + last) // 2
        if cumulative[middle] > drawn:
            last = middle
        else:
            first = middle + 1
    return first


@kernel
def _draw_households(
    kinds: Array,
    household_start: Array,
    residents: Array,
    tract_start: Array,
    sizes: Array,
    cumulative: Array,
    random: Generator,
) -> int:
    """Fill in the households' kinds and where each community's start. Gives how many people there are."""
    household = people = 0
    for tract in range(residents.size):
        unplaced, own = residents[tract], cumulative[min(tract, len(cumulative) - 1)]
        for community in range(tract_start[tract], tract_start[tract + 1]):
            quota, placed = unplaced / (tract_start[tract + 1] - community), 0
            while placed < quota:
                kinds[household] = _pick(random, own, 0, own.size)
                placed += sizes[kinds[household]]
                household += 1
            household_start[community + 1] = household
            unplaced -= placed
            people += placed
    return people


@kernel
def _move_in(
    records: Array,
    traits: Array,
    kinds: Array,
    household_start: Array,
    members: Array,
    sizes: Array,
    random: Generator,
) -> None:
    """Give everyone an age, a household, a cluster and a neighborhood."""
    person = 0
    for community in range(household_start.size - 1):
        end = household_start[community + 1]
        for first_household in range(household_start[community], end, HOUSEHOLDS_IN_CLUSTER):
            cluster = person
            for kind in kinds[first_household : min(first_household + HOUSEHOLDS_IN_CLUSTER, end)]:
                household = person
                neighborhood = NEIGHBORHOODS * community + _below(random, NEIGHBORHOODS)
                for age in range(AGES):
                    for _ in range(members[kind, age]):
                        traits[person] = age
                        record = records[person]
                        record.home_neighborhood = record.day_neighborhood = neighborhood
                        record.household_offset = person - household
                        record.household_size = sizes[kind]
                        record.cluster_offset = person - cluster
                        person += 1
            for member in range(cluster, person):
                records[member].cluster_size = person - cluster


@routine
def _childs_role(age: int, neighborhood: int, limits: Array, random: Generator) -> int:
    drawn = random.random()
    daycare, elementary, middle, high = limits
    if age == PRESCHOOL:
        return DAYCARE + neighborhood if drawn < daycare else PLAYGROUP
    if drawn < elementary:
        return ELEMENTARY_SCHOOL + neighborhood // 2
    if drawn < middle:
        return MIDDLE_SCHOOL
    return HIGH_SCHOOL if drawn < high else NO_ROLE


@kernel
def _assign_days(
    records: Array,
    traits: Array,
    workers: Array,
    pupils: Array,
    community_tract: Array,
    tract_start: Array,
    role_limits: Array,
    employment: Array,
    flow_start: Array,
    work_tract: Array,
    cumulative_flow: Array,
    random: Generator,
) -> None:
    """Give everyone a role and a daytime neighborhood. Counts workers by community, and pupils by tract."""
    for person in range(traits.size):
        record, age, role = records[person], traits[person], NO_ROLE
        home = day = record.home_neighborhood // NEIGHBORHOODS
        home_tract = tract = community_tract[home]
        if age <= SCHOOL_AGE:
            role = _childs_role(age, record.home_neighborhood % NEIGHBORHOODS, role_limits, random)
            if NO_ROLE < role < PLAYGROUP:
                pupils[tract, role] += 1
        elif age < SENIOR and random.random() < employment[home_tract]:
            role = WORKER
            first, end = flow_start[home_tract], flow_start[home_tract + 1]
            if first < end:
                tract = work_tract[_pick(random, cumulative_flow, first, end)]
            if tract != home_tract or random.random() >= WORKS_IN_HOME_COMMUNITY:
                day = tract_start[tract] + _below(random, tract_start[tract + 1] - tract_start[tract])
            record.day_neighborhood = NEIGHBORHOODS * day + _below(random, NEIGHBORHOODS)
            workers[day] += 1
        traits[person] = age | role << ROLE_SHIFT | (LOCAL if day == home else 0)


@kernel
def _join_places(
    records: Array,
    traits: Array,
    community_tract: Array,
    pupils: Array,
    schools: Array,
    first_school: Array,
    work_start: Array,
    filling: tuple[Array, ...],
    random: Generator,
) -> int:
    """Schools come first, then work groups and playgroups. Gives the number of places.

    A tract's `pupils` fill its `schools` in turn. If there are none, each community has one for each role.
    """
    seated, playgroup, vacancies = filling  # zeros, by kind of school and twice by neighborhood
    places = work_start[-1]
    for person in range(traits.size):
        record, role = records[person], role_of(traits[person])
        neighborhood = record.day_neighborhood
        community = neighborhood // NEIGHBORHOODS
        if role == WORKER:
            first = work_start[community]
            record.place = first + _below(random, work_start[community + 1] - first)
        elif role == PLAYGROUP:
            if vacancies[neighborhood] == 0:
                playgroup[neighborhood], vacancies[neighborhood] = places, PLAYGROUP_SIZE
                places += 1
            record.place = playgroup[neighborhood]
            vacancies[neighborhood] -= 1
        elif role != NO_ROLE and pupils.size:
            kind = community_tract[community], role
            record.place = first_school[kind] + seated[kind] * schools[kind] // pupils[kind]
            seated[kind] += 1
        elif role != NO_ROLE:
            record.place = NO_PLACE + SCHOOLS * community + role
    return places


def number_within(group_of: NDArray[np.uint8], groups: int) -> NDArray[np.int32]:
    """How many earlier people are in each person's group."""
    _number(group_of, np.zeros(groups, np.int64), index := np.empty(group_of.size, np.int32))
    return index


@kernel
def _number(group_of: Array, seen: Array, index: Array) -> None:
    for person, group in enumerate(group_of):
        index[person] = seen[group]
        seen[group] += 1


def _list_members(records: Array, neighborhoods: int, places: int) -> tuple[Array, Array, Array, Array]:
    """`members`, and the starts of home neighborhoods, day neighborhoods and places in it."""
    people = records.size
    members = np.empty(2 * people + np.count_nonzero(records["place"]), np.int32)
    home_start, day_start, place_start = (
        np.zeros(n + 1, np.int32) for n in (neighborhoods, neighborhoods, places)
    )
    _sort_into(members, 0, records["home_neighborhood"], 0, home_start)
    _sort_into(members, people, records["day_neighborhood"], 0, day_start)
    _sort_into(members, 2 * people, records["place"], NO_PLACE + 1, place_start)
    return members, home_start, day_start, place_start


@kernel
def _sort_into(members: Array, offset: int, group_of: Array, first_group: int, start: Array) -> None:
    """A counting sort of people by group, leaving out groups before the first. Fills in their starts."""
    for group in group_of:
        start[group] += group >= first_group
    for group in range(start.size):
        offset += start[group]
        start[group] = offset
    # Each entry is now its group's end. Filling from the back moves it to the group's start.
    for person in range(group_of.size - 1, -1, -1):
        group = group_of[person]
        if group >= first_group:
            start[group] -= 1
            members[start[group]] = person
