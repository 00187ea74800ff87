"""An evening's work: ascertainment, the response, quarantine, school closure and antivirals."""

import numpy as np

from vaxtwin.abm.draws import ANTIVIRAL_STOP, ANTIVIRAL_TURN, QUARANTINE, happens
from vaxtwin.abm.rules import Record, ScenarioTables
from vaxtwin.abm.state import ACTED_ON, KNOWN_CASE, NO_KNOWN_CASE, Measures
from vaxtwin.abm.trace import NEVER, NOBODY
from vaxtwin.core.limits import MAX_HOUSEHOLD_SIZE
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import Lanes, where
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import HIGH_SCHOOL, PLAYGROUP, People, role_of, tract_of

PILLS_BEFORE_STOPPING = 2


@hot
def reset_measures(rules: Record, now: Record, tables: ScenarioTables, measures: Measures) -> None:
    now.ascertained = now.prophylaxis_cases = 0
    now.antiviral_stock = rules.antiviral_stock
    for status in measures.status:
        status.quarantine_end = status.antivirals_end = status.request_end = 0
    for day in range(rules.days):
        measures.ascertainments.first[day] = NOBODY
        measures.courses[day] = 0
    for tract in range(measures.tract_alert.size):
        measures.tract_alert[tract] = NO_KNOWN_CASE
        for role in range(HIGH_SCHOOL, PLAYGROUP):
            measures.schools[tract, role].closure_end = tables.school_opening[tract]
            measures.schools[tract, role].alert = NO_KNOWN_CASE


@hot
def respond(rules: Record, now: Record, people: People, measures: Measures) -> None:
    """Learn of this evening's cases, start the response if it is due, and act on them once it has started."""
    count, case = 0, measures.ascertainments.first[now.day]
    while case != NOBODY:
        prefetch(people.records, case)
        prefetch(people.traits, case)
        prefetch(measures.status, case)
        measures.cases[count], count, case = case, count + 1, measures.ascertainments.following[case]
    cases = measures.cases[:count]
    now.ascertained += count
    for case in cases:
        tract: int = tract_of(people, case)
        school = measures.schools[tract, role_of(people.traits[case])]
        school.alert = max(school.alert, KNOWN_CASE)
        measures.tract_alert[tract] = max(measures.tract_alert[tract], KNOWN_CASE)
    if rules.has_quarantine and now.day > now.response_day:
        _quarantine_housemates(rules, now, people.records, measures.status, cases)

    if now.response_day == NEVER and now.ascertained > rules.response_cases:
        now.response_day = now.day + rules.response_delay
    if rules.closure_days and now.day >= now.response_day:
        _close_schools(rules, now, measures)
    if rules.has_antivirals and now.day > now.response_day:
        _hand_out_antivirals(rules, now, people.records, measures, cases)


@inline
def _quarantine_housemates(rules: Record, now: Record, records: Array, status: Array, cases: Array) -> None:
    end = now.day + 1 + rules.quarantine_days
    for case in cases:
        record = records[case]
        first = case - record.household_offset
        occasion = now.outbreak_day * MAX_HOUSEHOLD_SIZE + record.household_offset
        for person in range(first, first + record.household_size):
            complies = (person != case) & happens(rules.quarantine, now.key, person, QUARANTINE, occasion)
            status[person].quarantine_end = where(complies, end, status[person].quarantine_end)


@inline
def _close_schools(rules: Record, now: Record, measures: Measures) -> None:
    if not rules.closes_by_tract and now.day > now.response_day:
        return
    for tract in range(measures.tract_alert.size):
        for role in range(HIGH_SCHOOL, PLAYGROUP):
            school = measures.schools[tract, role]
            if school.alert == KNOWN_CASE or not rules.closes_by_tract:
                school.alert = ACTED_ON
                school.closure_end = max(school.closure_end, now.day + 1 + rules.closure_days)


@inline
def _hand_out_antivirals(
    rules: Record, now: Record, records: Array, measures: Measures, cases: Array
) -> None:
    treatments = _request_treatment(now, measures, cases)
    requests = _request_prophylaxis(rules, now, records, measures, cases, treatments)
    courses = np.int64(min(now.antiviral_stock, rules.antivirals_a_day, requests))
    now.antiviral_stock -= courses
    measures.courses[now.day] = courses
    # Serving each request with probability (courses left) / (requests left) picks a uniform subset.
    for number in range(requests if courses else 0):
        person = measures.requests[number]
        if happens(courses / (requests - number), now.key, person, ANTIVIRAL_TURN, now.outbreak_day):
            courses -= 1
            stops = happens(rules.stop_share, now.key, person, ANTIVIRAL_STOP, now.outbreak_day)
            pills = PILLS_BEFORE_STOPPING if stops else rules.pills
            days = _at_two_a_day(pills) if number < treatments else pills
            measures.status[person].antivirals_end = now.day + 1 + days


@inline
def _request_treatment(now: Record, measures: Measures, cases: Array) -> int:
    requests = 0
    for case in cases:
        status = measures.status[case]
        status.request_end = now.day + 1
        if now.day < status.antivirals_end:  # On prophylaxis: the pills that are left become the treatment.
            status.antivirals_end = now.day + _at_two_a_day(status.antivirals_end - now.day)
        else:
            measures.requests[requests] = case
            requests += 1
    return requests


@inline
def _request_prophylaxis(
    rules: Record, now: Record, records: Array, measures: Measures, cases: Array, requests: int
) -> int:
    for case in cases:
        if now.prophylaxis_cases >= rules.prophylaxis_cases or now.antiviral_stock < 1:
            break
        now.prophylaxis_cases += 1
        first = case - records[case].household_offset
        for person in range(first, first + records[case].household_size):
            status = measures.status[person]
            if now.day >= max(status.antivirals_end, status.request_end):
                status.request_end = now.day + 1
                measures.requests[requests] = person
                requests += 1
    return requests


@inline
def _at_two_a_day(pills: int) -> int:
    return (pills + 1) // 2


@inline
def antiviral_factor(rules: Record, now: Record, status: Array, person: Lanes, against: int) -> Lanes:
    return where(now.day < status["antivirals_end"][person], 1 - rules.antiviral_efficacy[against], 1)
