"""Drawing all of an infected person's candidate contacts at once, and filing them under their epochs.

Why this is exact. A pair that infects with probability p in an epoch is the same as a Poisson process of
hazard h = -ln(1 - p) with at least one event. Candidates are drawn at a hazard `bound` >= h, which no plan
or measure changes, and each carries a level uniform on (0, bound). Keeping those whose level is below the
true h leaves the true process. The level is stored as the probability it stands for, so that the epoch
needs only one comparison. Probabilities above 0.999 are sampled as at least that.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.draws import (
    CLOSURE_CONTACTS,
    CONTACTS,
    below,
    draw,
    next_draw,
    poisson,
    second_uniform,
    uniform,
)
from vaxtwin.abm.illness import passed
from vaxtwin.abm.protection import Protections, doses_at_infection, vaccine_factor
from vaxtwin.abm.rules import (
    AGAINST_INFECTING,
    CLUSTER_FROM_CHILD,
    COMMUNITY,
    HOUSEHOLD_FROM_CHILD,
    NEIGHBORHOOD,
    TYPICAL_COMMUNITY,
    Record,
)
from vaxtwin.abm.state import GROUPS, IF_CLOSURE, IF_KEPT_HOME, IN_MEMBERS, Workspace, ring_position
from vaxtwin.abm.trace import (
    CLUSTER,
    COMMUNITY_DAY,
    COMMUNITY_NIGHT,
    HOUSEHOLD_DAY,
    HOUSEHOLD_NIGHT,
    NEIGHBORHOOD_DAY,
    NEIGHBORHOOD_NIGHT,
    SCHOOL,
    WORK,
)
from vaxtwin.machine.compiler import inline
from vaxtwin.populations.layout import (
    NEIGHBORHOODS,
    NO_ROLE,
    PLAYGROUP,
    WORKER,
    People,
    age_of,
    is_local,
    role_of,
)
from vaxtwin.scenario.value import SCHOOL_AGE, SENIOR

CLOSURE_GROUPS = 2  # A closure adds contacts in the first two groups of `_describe_groups`.
SMALL_HAZARD = 0.25


@inline
def stays_home(traits: int) -> bool:
    """Whether someone is at home by day even when well."""
    return is_local(traits) & (role_of(traits) == NO_ROLE) & (age_of(traits) != SENIOR)


@inline
def _probability(hazard: float) -> float:
    """1 - exp(-hazard). For small hazards its series is as exact as a contact's float32, and much faster."""
    if hazard > SMALL_HAZARD:
        return -math.expm1(-hazard)
    x, square = hazard, hazard * hazard
    return x - square * ((1 / 2 - x * (1 / 6)) + square * (1 / 24 - x * (1 / 120) + square * (1 / 720)))


@inline
def _describe(group: Record, setting: int, row: int, first: int, size: int, scale: float, flags: int) -> None:
    group.setting, group.row, group.flags = setting, row, flags
    group.first, group.size, group.scale = first, size, scale


@inline
def _describe_groups(people: People, person: int, traits: int, groups: NDArray[Any]) -> None:
    """Sizes leave the person out where that is easy. Elsewhere a contact with oneself infects nobody."""
    record = people.records[person]
    role, adult = role_of(traits), age_of(traits) > SCHOOL_AGE

    home, away = np.uint32(record.home_neighborhood), np.uint32(record.day_neighborhood)
    home_community, day_community = home - home % NEIGHBORHOODS, away - away % NEIGHBORHOODS
    first_resident, first_by_day = people.home_start[home_community], people.day_start[day_community]
    residents = people.home_start[home_community + NEIGHBORHOODS] - first_resident
    by_day = people.day_start[day_community + NEIGHBORHOODS] - first_by_day
    night_scale, day_scale = TYPICAL_COMMUNITY / residents, TYPICAL_COMMUNITY / by_day

    _describe(groups[0], COMMUNITY_DAY, COMMUNITY, first_by_day, by_day, day_scale, IN_MEMBERS)
    first, end = people.day_start[away], people.day_start[away + 1]
    _describe(groups[1], NEIGHBORHOOD_DAY, NEIGHBORHOOD, first, end - first, day_scale, IN_MEMBERS)
    first, end = people.place_start[np.uint32(record.place)], people.place_start[np.uint32(record.place) + 1]
    scale = night_scale if role < PLAYGROUP else 1.0
    _describe(groups[2], WORK if role == WORKER else SCHOOL, role, first, end - first, scale, IN_MEMBERS)

    _describe(groups[3], COMMUNITY_NIGHT, COMMUNITY, first_resident, residents - 1, night_scale, 0)
    first, end = people.home_start[home], people.home_start[home + 1]
    _describe(groups[4], NEIGHBORHOOD_NIGHT, NEIGHBORHOOD, first, end - first, night_scale, IN_MEMBERS)
    first = person - record.cluster_offset
    _describe(groups[5], CLUSTER, CLUSTER_FROM_CHILD + adult, first, record.cluster_size - 1, 1.0, 0)

    first, size = person - record.household_offset, record.household_size - 1
    row = HOUSEHOLD_FROM_CHILD + adult
    _describe(groups[6], HOUSEHOLD_NIGHT, row, first, size, 1.0, 0)
    flags = 0 if stays_home(traits) else IF_KEPT_HOME
    _describe(groups[7], HOUSEHOLD_DAY, row, first, size if is_local(traits) else 0, 1.0, flags)


@inline
def file_contacts(
    rules: Record,
    now: Record,
    people: People,
    season: NDArray[Any],
    protections: Protections,
    course: Record,
    work: Workspace,
    closure: bool,
) -> bool:
    """File one person's contacts, or the extra ones that count only under a closure. False: no room."""
    person, age, loads, last_day = course.person, age_of(course.traits), course.loads, rules.illness_days - 1
    groups, reach, queue, bounds = work.groups, work.reach, work.queue, rules.bound[int(closure)]
    _describe_groups(people, person, course.traits, groups)
    total = 0.0
    for number in range(GROUPS):
        if number < CLOSURE_GROUPS or not closure:
            total += bounds[groups[number].row] * groups[number].scale * groups[number].size
        reach[number] = total

    factor = rules.symptomatic_factor
    per_factor = 1 / factor
    before_onset = rules.infectiousness_by[loads, min(course.unprotected_onset, last_day)]
    exposure = before_onset + factor * (rules.infectiousness_by[loads, last_day] - before_onset)
    can_be_kept_home = rules.has_quarantine | rules.has_closures

    stream = draw(now.key, person, CLOSURE_CONTACTS if closure else CONTACTS, 0)
    for candidate in range(poisson(stream, total * exposure)):
        where_when, whom = next_draw(stream, 2 * candidate), next_draw(stream, 2 * candidate + 1)
        group = groups[passed(reach, GROUPS - 1, uniform(where_when) * total)]
        moment = second_uniform(where_when) * exposure
        moment = min(moment, before_onset + (moment - before_onset) * per_factor)
        illness_day = passed(rules.infectiousness_by[loads], last_day, moment)
        day = now.day + 1 + illness_day

        load = group.scale * rules.infectiousness[loads, illness_day]
        bound = bounds[group.row] * load * (factor if illness_day > course.unprotected_onset else 1.0)
        probability = _probability(second_uniform(whom) * bound)
        if closure:  # level < h(2p) - h(p), solved for p
            probability /= 1 + probability
        strength = load * season[np.uint64(day)] * (factor if illness_day > course.onset else 1.0)
        if protections.plan.ages.size:  # A plan's doses are known in advance, unlike a campaign's.
            strength *= vaccine_factor(protections, doses_at_infection(course), day, age, AGAINST_INFECTING)

        withdrawn = illness_day > course.withdrawal
        at_home = (group.setting == HOUSEHOLD_DAY) | (group.setting == HOUSEHOLD_NIGHT)
        flags = group.flags & ~(IF_KEPT_HOME * withdrawn) | (IF_CLOSURE if closure else 0)
        possible = (
            (probability < strength * rules.top_rate[group.row])
            & (at_home | (not withdrawn))
            & (can_be_kept_home | (flags & IF_KEPT_HOME == 0))
        )
        target = group.first + below(whom, group.size)
        target += (flags & IN_MEMBERS == 0) & (target >= person)

        # Always written and sometimes kept: a branch here could not be predicted.
        position = ring_position(queue, 2 * day + (group.setting >= HOUSEHOLD_NIGHT))
        length = queue.lengths[position]
        if length == queue.contacts.shape[1]:
            return False
        contact = queue.contacts[position, np.uint64(length)]
        contact.source, contact.source_age, contact.target = person, age, target
        contact.needed = probability / strength
        contact.setting, contact.row, contact.flags = group.setting, group.row, flags
        queue.lengths[position] = length + possible
    return True
