"""From candidates to contacts: whom each reaches, how little it takes to infect, and filing it."""

import numpy as np

from vaxtwin.abm.candidates import count_candidates, draw_candidates
from vaxtwin.abm.draws import POISSON_PART, below, chance_of_none, next_draw, second_uniform
from vaxtwin.abm.groups import stays_home
from vaxtwin.abm.illness import symptom_factor
from vaxtwin.abm.protection import built_up
from vaxtwin.abm.queue import CLOSURE_ONLY, SOURCE_AT_HOME, SOURCE_AWAY, TARGET_AWAY, Queue, ring_position
from vaxtwin.abm.rules import AGAINST_INFECTING, CLOSURE, ON_TRIP, Record, ScenarioTables
from vaxtwin.abm.state import bit_of, word_of
from vaxtwin.abm.trace import HOUSEHOLD_DAY, HOUSEHOLD_NIGHT
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import LANES, Lanes, any_of, in_lanes, least, pack, signed, total, unsigned, where
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import People, age_of

SMALL_HAZARD = 0.25
NOT_NAMED = 2**32 - 1  # for a target who is yet to be looked up
MARK_OF_PART = np.array([0, CLOSURE_ONLY, TARGET_AWAY, SOURCE_AWAY])


@hot
def spread(
    infections: int,
    now: Record,
    people: People,
    tables: ScenarioTables,
    has_plan: bool,
    infected: Array,
    queue: Queue,
    batch: Record,
    part: int,
) -> bool:
    """File one part of the contacts of a batch's infections. False means that the queue is full."""
    rules, candidates = tables.rules[0], batch.candidates
    busy, done, taken = count_candidates(infections, rules, now, batch, part), 0, 0
    part = min(part, ON_TRIP)  # From here on, all trips are alike.
    while done < busy:
        count, done, taken = draw_candidates(rules, batch, busy, done, taken)
        _weigh(count, rules, now, people.members, tables.season, batch, part)
        if has_plan:
            _weigh_doses(count, now, tables.cells, tables.buildup, batch)
        _name_targets(count, people.members, people.traits, candidates)
        count = _test(count, rules, people.traits, infected, candidates, part)
        if not _file(count, now, queue, candidates):
            return False
    return True


@hot
def _weigh(
    count: int, rules: Record, now: Record, members: Array, season: Array, batch: Record, part: int
) -> None:
    """Pick each member and level, and apply all that is already known of the source on that day."""
    candidates = batch.candidates
    for at in in_lanes(count):
        drawn, whom = candidates.drawn[at], next_draw(candidates.stream[at], 1)
        course, group = batch.targets.course[drawn.source], batch.sources.groups[drawn.group, drawn.source]
        place = group.first + below(whom, group.people)
        member = where(group.listed != 0, place, 0)
        prefetch(members, member)
        resident = where(group.listed != 0, NOT_NAMED, place + ((place >= course.person) & (part != ON_TRIP)))
        at_home = (drawn.illness_day > course.withdrawal) | stays_home(course.traits)
        marks = where(at_home, SOURCE_AT_HOME, 0) | MARK_OF_PART[part]
        candidates.contact[at] = course.person, resident, 0, group.setting, marks, age_of(course.traits), 0
        candidates.member[at], candidates.row[at] = member, group.row

        day = drawn.illness_day
        load = group.scale * rules.infectiousness[course.loads, day]
        bound = rules.bound[part, group.row] * symptom_factor(rules, course.unprotected_onset, day)
        candidates.level[at] = second_uniform(whom) * bound * load
        candidates.strength[at] = (
            load * season[now.day + 1 + day, group.setting] * symptom_factor(rules, course.onset, day)
        )
    for at in in_lanes(count):
        probability = _probability(candidates.level[at])
        if part == CLOSURE:  # level < h(2p) - h(p), solved for p
            probability = probability / (1 + probability)
        candidates.needed[at] = probability / candidates.strength[at]


@hot
def _weigh_doses(count: int, now: Record, cells: Array, buildup: Array, batch: Record) -> None:
    """A plan's doses are known in advance, unlike a campaign's."""
    targets, candidates = batch.targets, batch.candidates
    for at in in_lanes(count):
        drawn = candidates.drawn[at]
        doses = targets.doses[drawn.source]
        efficacy = cells["efficacy"][targets.cell[drawn.source], AGAINST_INFECTING, doses.vaccine]
        left = 1 - built_up(buildup, doses, now.day + 1 + drawn.illness_day) * efficacy
        candidates.needed[at] = candidates.needed[at] / left


@hot
def _name_targets(count: int, members: Array, traits: Array, candidates: Record) -> None:
    for number in range(-(-count // LANES) * LANES):  # with the lanes past the end, which the test reads
        contact, member = candidates.contact[number], members[unsigned(candidates.member[number])]
        contact.target = where(contact.target == NOT_NAMED, member, contact.target)
        prefetch(traits, contact.target)


@hot
def _test(count: int, rules: Record, traits: Array, infected: Array, candidates: Record, part: int) -> int:
    """Keep and count the candidates that are not already sure to fail."""
    may_be_home, kept = rules.has_quarantine | rules.has_closures, 0
    for at in in_lanes(count):
        contact = candidates.contact[at]
        target, setting, by_night = (
            contact.target,
            contact.setting,
            signed(contact.setting >= HOUSEHOLD_NIGHT),
        )
        own = traits[target]
        needed = candidates.needed[at] / rules.rate[part, by_night, candidates.row[at], age_of(own)]
        possible = (at < count) & (needed < 1) & (infected[word_of(target)] & bit_of(target) == 0)
        possible = possible & ((setting != HOUSEHOLD_DAY) | stays_home(own) | may_be_home)
        filed = contact.source, target, needed, setting, contact.marks, contact.source_age, own
        pack(candidates.contact, kept, possible, filed)
        pack(candidates.epoch, kept, possible, 2 * candidates.drawn[at].illness_day + by_night)
        kept += total(possible)
    return kept


@hot
def _file(count: int, now: Record, queue: Queue, candidates: Record) -> bool:
    contacts, lengths, first_epoch = queue.contacts, queue.lengths, 2 * (now.day + 1)
    for number in range(count):
        position = ring_position(lengths, first_epoch + candidates.epoch[number])
        length = lengths[position]
        if length == contacts.shape[1]:
            return False
        contacts[position, unsigned(length)], lengths[position] = candidates.contact[number], length + 1
    return True


@inline
def _probability(hazard: Lanes) -> Lanes:
    """1 - exp(-hazard). For small hazards its series is as exact as a contact's float32, and much faster."""
    x, square = hazard, hazard * hazard
    series = x - square * ((1 / 2 - x * (1 / 6)) + square * (1 / 24 - x * (1 / 120) + square * (1 / 720)))
    if any_of(hazard > SMALL_HAZARD):
        return where(hazard > SMALL_HAZARD, 1 - chance_of_none(least(hazard, POISSON_PART)), series)
    return series
