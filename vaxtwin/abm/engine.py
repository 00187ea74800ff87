"""The days of a replicate. Its cost follows the number of infections, not the number of people."""

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.campaign import own_categories, reset_campaign, vaccinate
from vaxtwin.abm.contacts import spread
from vaxtwin.abm.draws import Bits, replicate_key
from vaxtwin.abm.illness import book_ascertainment, draw_course, isolate
from vaxtwin.abm.measures import reset_measures, respond
from vaxtwin.abm.protection import Protections, antiviral_factor, doses_at_infection, doses_of, vaccine_factor
from vaxtwin.abm.rules import (
    AGAINST_ILLNESS,
    AGAINST_SEVERE,
    CLOSURE,
    ON_TRIP,
    USUAL,
    WITH_VISITORS,
    PlanTables,
    Record,
    ScenarioTables,
)
from vaxtwin.abm.seeds import file_seeds
from vaxtwin.abm.state import BATCH, Records, Workspace, take_due
from vaxtwin.abm.tally import count, count_source, finish_tally
from vaxtwin.abm.trace import NEVER, NO_VACCINE
from vaxtwin.abm.transmission import keep_infections
from vaxtwin.abm.trips import draw_trips
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline, kernel
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import People, age_of, cell_of


@kernel
def run_replicates(
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    work: Workspace,
    seed: int,
    replicates: NDArray[np.int64],
    records: Records,
) -> bool:
    """Fill zeroed records. False means that the queue was too short."""
    rules = tables.rules[0]
    for number, replicate in enumerate(replicates):
        fresh = replicate_key(seed, replicate)
        work.now[0].key = replicate_key(rules.past_seed, rules.past_replicate) if rules.today else fresh
        daily = records.daily[min(number, len(records.daily) - 1) :]
        own = records.tallies[number:], records.by_cell[number:], daily[:1], records.admitted[number:]
        if not _run_days(people, tables, plan, work, Records(*own, records.sources, records.log), fresh):
            return False
    return True


@hot
def _run_days(
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    work: Workspace,
    records: Records,
    fresh: Bits,
) -> bool:
    rules, now = tables.rules[0], work.now[0]
    protections = _protections(people, tables, plan, work)
    has_more_parts = rules.has_closures or rules.has_travel
    now.infections = 0
    work.infected.fill(0)
    work.queue.lengths.fill(0)
    records.daily.fill(0)
    reset_measures(rules, now, tables, work.measures)
    if rules.has_vaccination:
        reset_campaign(rules, now, people, tables, work.campaign)

    for day in range(rules.days):
        now.day, spreads = day, now.infections <= rules.most_spreading
        now.outbreak_day, now.luck = day - rules.first_day, now.key if day < rules.today else fresh
        if not file_seeds(rules, now, people, tables.imports, work.queue):
            return False
        for epoch in range(2 * day, 2 * day + 2):
            due = take_due(work.queue, epoch)
            for first in range(0, due, BATCH):
                contacts = work.queue.due[first : min(first + BATCH, due)]
                infections = keep_infections(contacts, rules, now, people, protections, work)
                _fall_ill(infections, epoch, rules, now, people, protections, work, records)
                if not spreads:
                    continue
                if not spread(infections, people, tables, protections, work, USUAL, 0):
                    return False
                if has_more_parts and not _spread_further(infections, people, tables, protections, work):
                    return False
        if rules.tracks_cases:
            respond(rules, now, people, work.measures)
        if rules.has_campaign:
            vaccinate(rules, now, people, tables, work.campaign, work.measures.tract_alert)

    finish_tally(rules, work, records)
    return True


@inline
def _spread_further(
    infections: int, people: People, tables: ScenarioTables, protections: Protections, work: Workspace
) -> bool:
    """The other parts of a batch's contacts. One call serves them all, so that it is compiled once."""
    rules = tables.rules[0]
    step = CLOSURE if rules.has_closures else WITH_VISITORS
    while step < ON_TRIP or _have_trips_left(work.courses[:infections]):
        if not spread(infections, people, tables, protections, work, min(step, ON_TRIP), step - ON_TRIP):
            return False
        if not rules.has_travel:
            break
        step += 1
    return True


@inline
def _have_trips_left(courses: Array) -> bool:
    days = np.uint64(0)
    for course in courses:
        days |= course.trips_left
    return days != 0


@inline
def _protections(people: People, tables: ScenarioTables, plan: PlanTables, work: Workspace) -> Protections:
    recipients, status = work.campaign.recipients, work.measures.status
    return Protections(
        tables.cells, tables.vaccines, tables.buildup, plan, people.group_index, recipients, status
    )


@inline
def _fall_ill(
    infections: int,
    epoch: int,
    rules: Record,
    now: Record,
    people: People,
    protections: Protections,
    work: Workspace,
    records: Records,
) -> None:
    isolates = epoch > 2 * now.response_day and rules.isolation + rules.liberal_leave > 0
    for number in range(infections):
        contact, course = work.batch[number], work.courses[number]
        person, doses = course.person, doses_at_infection(course)
        prefetch(people.records, person)
        factor = antiviral_factor(rules, now, protections, person, AGAINST_ILLNESS)
        cell, severity = protections.cells[course.cell], 1.0
        if protections.plan.groups.size or rules.has_vaccination:
            factor *= vaccine_factor(protections, doses, now.day, course.cell, AGAINST_ILLNESS)
            severity = vaccine_factor(protections, doses, now.day, course.cell, AGAINST_SEVERE)
        draw_course(rules, now, course, cell.symptomatic_share, factor)
        count(rules, now, course, contact, cell, severity, records)
        if records.sources.size:
            count_source(course, contact, people, protections.cells, records.sources)
        if rules.has_travel:
            draw_trips(rules, now, course, contact)
        if isolates:
            isolate(rules, now, course)
        if rules.tracks_cases:
            book_ascertainment(rules, now, course, work.measures.ascertainments, work.campaign.recipients)


@kernel
def describe_people(
    people: People, tables: ScenarioTables, plan: PlanTables, work: Workspace
) -> tuple[NDArray[np.int8], NDArray[np.uint8]]:
    """Each person's vaccine and own categories, at the end of the replicate that `work` last ran."""
    vaccines, categories = np.empty(people.traits.size, np.int8), np.empty(people.traits.size, np.uint8)
    _describe_people(people, tables, plan, work, vaccines, categories)
    return vaccines, categories


@hot  # A kernel would release the arrays that `_protections` returns, which it was never counted for.
def _describe_people(
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    work: Workspace,
    vaccines: NDArray[np.int8],
    categories: NDArray[np.uint8],
) -> None:
    rules, now = tables.rules[0], work.now[0]
    protections = _protections(people, tables, plan, work)
    now.day = rules.days
    for person, traits in enumerate(people.traits):
        cell = cell_of(people.cell, person, age_of(traits))
        vaccine, _, dosed_from, _ = doses_of(rules, now, protections, person, cell)
        vaccines[person] = NO_VACCINE if dosed_from == NEVER else vaccine
        categories[person] = own_categories(rules, now, person, traits, tables.cells[cell])
