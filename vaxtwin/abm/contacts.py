"""Drawing all of an infected person's candidate contacts at once, and filing them under their epochs.

Why this is exact. A pair that infects with probability p in an epoch is the same as a Poisson process of
hazard h = -ln(1 - p) with at least one event. Candidates are drawn at a hazard `bound` >= h, which no plan
or measure changes, and each carries a level uniform on (0, bound). Keeping those whose level is below the
true h leaves the true process. The level is stored as the probability it stands for, so that the epoch
needs only one comparison. Probabilities above 0.999 are sampled as at least that.
"""

import math

import numpy as np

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
from vaxtwin.abm.groups import CLOSURE_GROUPS, describe_groups, prefetch_groups, stays_home, turn_to_visitors
from vaxtwin.abm.illness import passed
from vaxtwin.abm.protection import Protections, doses_at_infection, vaccine_factor
from vaxtwin.abm.rules import (
    AGAINST_INFECTING,
    CLOSURE,
    ON_TRIP,
    WITH_VISITORS,
    Record,
    ScenarioTables,
)
from vaxtwin.abm.state import (
    BATCH,
    CLOSURE_ONLY,
    GROUPS,
    LOOK_AHEAD,
    SOURCE_AT_HOME,
    SOURCE_AWAY,
    TARGET_AWAY,
    WORD,
    Workspace,
    is_infected,
    ring_position,
)
from vaxtwin.abm.trace import (
    HOUSEHOLD_DAY,
    HOUSEHOLD_NIGHT,
)
from vaxtwin.abm.trips import nights_of, take_next_trip
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import (
    People,
    age_of,
)

SMALL_HAZARD = 0.25
FLAG_OF_PART = (0, CLOSURE_ONLY, TARGET_AWAY, SOURCE_AWAY)


@inline
def spread(
    infections: int,
    people: People,
    tables: ScenarioTables,
    protections: Protections,
    work: Workspace,
    part: int,
    trip: int,
) -> bool:
    """File one part of the contacts of a batch's infections. For those on a trip, `trip` is its number.

    Each loop asks for the memory that the next will read, so that cache misses overlap with arithmetic.
    False means that the queue is full.
    """
    rules, now = tables.rules[0], work.now[0]
    left = _count_candidates(infections, people, tables, work, part, trip)
    source = taken = 0
    while left:
        size = min(left, BATCH)
        for candidate in work.candidates[:size]:
            candidate.source = source
            _draw_candidate(candidate, taken, rules, people, work)
            finished = taken + 1 == work.sources[np.uint64(source)].candidates
            source, taken = source + finished, (taken + 1) * (not finished)
        for candidate in work.candidates[:size]:
            _weigh(candidate, rules, now, people, tables.season, protections, work, part)
        if rules.has_travel:
            for candidate in work.candidates[:size]:
                _drop_if_elsewhere(candidate, work)
        for candidate in work.candidates[:size]:
            if not _file(candidate, rules, now, people, work, part):
                return False
        left -= size
    return True


@inline
def _count_candidates(
    infections: int, people: People, tables: ScenarioTables, work: Workspace, part: int, trip: int
) -> int:
    rules, now = tables.rules[0], work.now[0]
    purpose, index = CLOSURE_CONTACTS if part == CLOSURE else CONTACTS, part + trip if part > CLOSURE else 0
    sources = candidates = 0
    for number in range(infections):
        course = work.courses[number]
        source, groups = work.sources[np.uint64(sources)], work.groups[np.uint64(sources)]
        if part != ON_TRIP:
            prefetch_groups(people, work.courses[min(number + LOOK_AHEAD, infections - 1)].person)
            describe_groups(people, course.person, course.traits, tables.cells[course.cell].exposure, groups)
            source.present[0], source.present[1] = ~course.away, ~nights_of(course.away)
        elif course.trips_left:
            days = take_next_trip(now, course, trip, people, tables.destinations, groups)
            source.present[0], source.present[1] = days, nights_of(days)
        else:
            continue
        if part == WITH_VISITORS:
            turn_to_visitors(people, course.person, tables.destinations, groups)
        reach = 0.0
        for kind in range(GROUPS):
            if kind < CLOSURE_GROUPS or part != CLOSURE:
                reach += rules.bound[part, groups[kind].row] * groups[kind].scale * groups[kind].size
            source.reach[kind] = reach
        by_day, last_day = rules.infectiousness_by[course.loads], rules.illness_days - 1
        before_onset = by_day[min(course.unprotected_onset, last_day)]
        source.course, source.before_onset = number, before_onset
        source.exposure = before_onset + rules.symptomatic_factor * (by_day[last_day] - before_onset)
        source.stream = draw(now.luck, course.person, purpose, index)
        source.candidates = poisson(source.stream, reach * source.exposure * course.unprotected_early)
        candidates += source.candidates
        sources += source.candidates > 0
    return candidates


@inline
def _draw_candidate(candidate: Record, number: int, rules: Record, people: People, work: Workspace) -> None:
    """Pick a group and a day in proportion to their bounds, then a member and a level."""
    source = work.sources[candidate.source]
    course = work.courses[source.course]
    where_when, whom = next_draw(source.stream, 2 * number), next_draw(source.stream, 2 * number + 1)
    candidate.group = passed(source.reach, GROUPS - 1, uniform(where_when) * source.reach[GROUPS - 1])
    moment = second_uniform(where_when) * source.exposure
    moment = min(moment, source.before_onset + (moment - source.before_onset) / rules.symptomatic_factor)
    candidate.illness_day = passed(rules.infectiousness_by[course.loads], rules.illness_days - 1, moment)
    group = work.groups[candidate.source, candidate.group]
    candidate.target, candidate.level = group.first + below(whom, group.size), second_uniform(whom)
    prefetch(people.members, candidate.target * group.listed)


@inline
def _weigh(
    candidate: Record,
    rules: Record,
    now: Record,
    people: People,
    season: Array,
    protections: Protections,
    work: Workspace,
    part: int,
) -> None:
    """Name the target, and apply all that is already known of the source's infectiousness on that day."""
    group, illness_day = work.groups[candidate.source, candidate.group], np.int64(candidate.illness_day)
    course = work.courses[work.sources[candidate.source].course]
    member = np.uint32(people.members[np.uint64(candidate.target * group.listed)])
    resident = candidate.target + ((candidate.target >= course.person) & (part != ON_TRIP))
    candidate.target = member * group.listed + resident * (1 - np.int64(group.listed))  # no branch to guess
    prefetch(people.traits, candidate.target)
    prefetch(work.infected, candidate.target // WORD)

    day, factor = now.day + 1 + illness_day, rules.symptomatic_factor
    load = group.scale * rules.infectiousness[course.loads, illness_day]
    bound = rules.bound[part, group.row] * (
        factor if illness_day > course.unprotected_onset else course.unprotected_early
    )
    probability = _probability(candidate.level * bound * load)
    if part == CLOSURE:  # level < h(2p) - h(p), solved for p
        probability /= 1 + probability
    strength = (
        load
        * season[np.uint64(day), group.setting]
        * (factor if illness_day > course.onset else course.early)
    )
    if protections.plan.groups.size:  # A plan's doses are known in advance, unlike a campaign's.
        doses = doses_at_infection(course)
        strength *= vaccine_factor(protections, doses, day, course.cell, AGAINST_INFECTING)
    candidate.needed = probability / strength


@inline
def _drop_if_elsewhere(candidate: Record, work: Workspace) -> None:
    by_night = int(work.groups[candidate.source, candidate.group].setting >= HOUSEHOLD_NIGHT)
    if not work.sources[candidate.source].present[by_night] >> np.uint64(candidate.illness_day) & np.uint64(
        1
    ):
        candidate.needed = np.inf


@inline
def _file(candidate: Record, rules: Record, now: Record, people: People, work: Workspace, part: int) -> bool:
    """File the contact unless it is already sure to fail."""
    group, illness_day = work.groups[candidate.source, candidate.group], np.int64(candidate.illness_day)
    course, traits = work.courses[work.sources[candidate.source].course], people.traits[candidate.target]
    by_night = np.uint64(group.setting >= HOUSEHOLD_NIGHT)
    needed = candidate.needed / rules.rate[part, by_night, group.row, age_of(traits)]
    withdrawn, home_by_day = illness_day > course.withdrawal, group.setting == HOUSEHOLD_DAY
    source_home = withdrawn | stays_home(course.traits)
    possible = (
        (needed < 1)
        & (not is_infected(work.infected, candidate.target))
        & (home_by_day | ((group.setting == HOUSEHOLD_NIGHT) & (part != ON_TRIP)) | (not withdrawn))
        & ((not home_by_day) | (source_home & stays_home(traits)) | rules.has_quarantine | rules.has_closures)
    )

    # Always written and sometimes kept: a branch here could not be predicted.
    position = ring_position(work.queue, 2 * (now.day + 1 + illness_day) + np.int64(by_night))
    length = work.queue.lengths[position]
    if length == work.queue.contacts.shape[1]:
        return False
    contact = work.queue.contacts[position, np.uint64(length)]
    contact.source, contact.source_age = course.person, age_of(course.traits)
    contact.target, contact.target_traits = candidate.target, traits
    contact.needed, contact.setting = needed, group.setting
    contact.flags = SOURCE_AT_HOME * source_home + FLAG_OF_PART[part]
    work.queue.lengths[position] = length + possible
    return True


@inline
def _probability(hazard: float) -> float:
    """1 - exp(-hazard). For small hazards its series is as exact as a contact's float32, and much faster."""
    if hazard > SMALL_HAZARD:
        return -math.expm1(-hazard)
    x, square = hazard, hazard * hazard
    return x - square * ((1 / 2 - x * (1 / 6)) + square * (1 / 24 - x * (1 / 120) + square * (1 / 720)))
