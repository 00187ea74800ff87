"""The days of a replicate. Its cost follows the number of infections, not the number of people.

numba drops a branch that tests an argument for None, so the parts of a workspace are passed one by one.
"""

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.batch import BATCH
from vaxtwin.abm.campaign import reset_campaign, vaccinate
from vaxtwin.abm.contacts import spread
from vaxtwin.abm.draws import replicate_key
from vaxtwin.abm.groups import describe_own_groups
from vaxtwin.abm.illness import book_ascertainments, draw_courses
from vaxtwin.abm.measures import reset_measures, respond
from vaxtwin.abm.queue import Queue, take_due
from vaxtwin.abm.rules import CLOSURE, DONE, USUAL, PlanTables, Record, ScenarioTables
from vaxtwin.abm.seeds import file_seeds
from vaxtwin.abm.state import SERIES, Campaign, Measures, Records
from vaxtwin.abm.tally import count, peak_of
from vaxtwin.abm.transmission import keep_infections
from vaxtwin.abm.trips import draw_trips, next_part
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, hot_kernel, inline
from vaxtwin.populations.layout import People


@hot_kernel
def run_replicates(
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    seed: int,
    replicates: NDArray[np.int64],
    first_day: int,
    end_day: int,
    records: Records,
    now: Array,
    infected: Array,
    queue: Queue,
    batch: Array,
    measures: Measures | None,
    campaign: Campaign | None,
    trips: Array | None,
) -> bool:
    """Fill zeroed records, in the parts of a `Workspace`. False means that the queue was too short.

    From a later day than 0, it goes on with the one replicate that the workspace and the records hold.
    """
    rules, current = tables.rules[0], now[0]
    for number in range(replicates.size):
        current.own_key, current.replicate = replicate_key(seed, replicates[number]), number
        current.row = min(number, len(records.daily) - 1)
        if first_day == 0:
            _begin(rules, current, infected, queue.lengths, records.daily)
            if measures is not None:
                reset_measures(rules, current, tables, measures)
            if campaign is not None:
                reset_campaign(rules, current, people, tables, campaign)
        for day in range(first_day, end_day):
            current.day, current.outbreak_day = day, day - rules.first_day
            if day < plan.shared_days:
                records.tallies[number].shared = current.infections
            current.luck = current.key if day < rules.today else current.own_key
            if not file_seeds(rules, current, people, tables.imports, queue):
                return False
            if not _run_day(
                people, tables, plan, records, current, infected, queue, batch[0], measures, campaign, trips
            ):
                return False
            if measures is not None and rules.tracks_cases:
                respond(rules, current, people, measures)
            if campaign is not None and measures is not None and rules.has_campaign:
                vaccinate(rules, current, people, tables, campaign, measures.tract_alert)
        tally = records.tallies[number]
        tally.peak = peak_of(records.daily, current.row, rules.days)
        if measures is not None:
            tally.antiviral_courses = measures.courses.sum()
        if campaign is not None:
            tally.doses = campaign.doses.sum()
    return True


@hot
def _begin(rules: Record, now: Record, infected: Array, lengths: Array, daily: Array) -> None:
    now.key = replicate_key(rules.past_seed, rules.past_replicate) if rules.today else now.own_key
    now.infections, now.response_day = 0, rules.response_day
    for word in range(infected.size):
        infected[word] = 0
    for epoch in range(lengths.size):
        lengths[epoch] = 0
    for series in range(SERIES):
        for day in range(daily.shape[2]):
            for group in range(daily.shape[3]):
                daily[now.row, series, day, group] = 0


@inline
def _run_day(
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    records: Records,
    now: Record,
    infected: Array,
    queue: Queue,
    batch: Record,
    measures: Measures | None,
    campaign: Campaign | None,
    trips: Array | None,
) -> bool:
    """Settle the contacts of the day and of the night, and file those of the people whom they infect."""
    rules, cells, targets, has_plan = tables.rules[0], tables.cells, batch.targets, plan.groups.size > 0
    spreads, waiting = now.infections <= rules.most_spreading, 0
    for by_night in range(2):
        due = take_due(queue, 2 * now.day + by_night, waiting)
        # A small day shares the night's batch. That changes nothing, unless contacts are filed in parts.
        if not by_night and due < BATCH and not (rules.has_closures or rules.has_travel):
            waiting = due
            continue
        for first in range(0, due, BATCH):
            contacts = queue.due[first : min(first + BATCH, due)]
            infections = keep_infections(
                contacts, now, people, tables, plan, measures, campaign, infected, targets
            )
            draw_courses(infections, rules, now, cells, has_plan | rules.has_vaccination, measures, targets)
            count(infections, rules, now, cells, people.cell, targets, records)
            if measures is not None and rules.tracks_cases:
                book_ascertainments(infections, rules, now, targets.course, measures.ascertainments, campaign)
            if not spreads:
                continue
            describe_own_groups(infections, people, cells, targets.course, batch.sources)
            if trips is not None:
                draw_trips(infections, rules, now, batch, trips[0])
            part = USUAL
            while part != DONE:
                if not spread(infections, now, people, tables, has_plan, infected, queue, batch, part):
                    return False
                if part == USUAL and rules.has_closures:
                    part = CLOSURE
                elif trips is not None:
                    part = next_part(infections, now, part, people, tables.destinations, batch, trips[0])
                else:
                    part = DONE
    return True
