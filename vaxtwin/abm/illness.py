"""The whole course of an infection, drawn at the moment that it happens."""

from vaxtwin.abm.draws import (
    ASCERTAINMENT,
    ILLNESS,
    ILLNESS_TIMING,
    ISOLATION,
    LIBERAL_LEAVE,
    below,
    draw,
    happens,
    passed,
    second_uniform,
    uniform,
)
from vaxtwin.abm.measures import antiviral_factor
from vaxtwin.abm.protection import left_of_risk
from vaxtwin.abm.rules import AGAINST_ILLNESS, AGAINST_SEVERE, Record
from vaxtwin.abm.state import Calendar, Campaign, Measures, list_under
from vaxtwin.abm.trace import HOUSEHOLD_NIGHT, NEVER, SEED
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import Lanes, in_lanes, least, where
from vaxtwin.populations.layout import WORKER, age_of, role_of


@hot
def draw_courses(
    infections: int,
    rules: Record,
    now: Record,
    cells: Array,
    has_doses: bool,
    measures: Measures | None,
    targets: Record,
) -> None:
    """Protection can only take symptoms away, so the course is the same under every plan but for that."""
    for at in in_lanes(infections):
        contact, cell, factor, severity = targets.contact[at], targets.cell[at], 1.0, 1.0
        person, traits = contact.target, contact.target_traits
        if has_doses:
            factor = left_of_risk(cells, targets, at, AGAINST_ILLNESS)
            severity = left_of_risk(cells, targets, at, AGAINST_SEVERE)
        if measures is not None and rules.has_antivirals:
            factor = factor * antiviral_factor(rules, now, measures.status, person, AGAINST_ILLNESS)
        illness, timing = draw(now.luck, person, ILLNESS, 0), draw(now.luck, person, ILLNESS_TIMING, 0)
        loads, share = below(illness, rules.courses), cells["symptomatic_share"][cell]
        onset = passed(rules.onset_by, loads, rules.onset_days - 1, uniform(timing))
        wait = passed(rules.withdrawn_by, age_of(traits), rules.withdrawal_days, second_uniform(timing))
        unprotected_onset = where(second_uniform(illness) < share, onset, NEVER)
        onset = where(second_uniform(illness) < share * factor, onset, NEVER)
        withdrawal = where(wait < rules.withdrawal_days, least(onset + wait, NEVER), NEVER)
        if measures is not None and rules.isolation + rules.liberal_leave > 0:
            withdrawal = where(_isolates(rules, now, contact), least(withdrawal, onset + 1), withdrawal)
        targets.course[at] = person, cell, traits, loads, unprotected_onset, onset, withdrawal
        targets.severity[at] = severity


@inline
def symptom_factor(rules: Record, onset: Lanes, illness_day: Lanes) -> Lanes:
    """On infectiousness."""
    return where(illness_day > onset, rules.symptomatic_factor, where(onset == NEVER, rules.silent_factor, 1))


@inline
def _isolates(rules: Record, now: Record, contact: Record) -> Lanes:
    by_night = (contact.setting >= HOUSEHOLD_NIGHT) & (contact.setting < SEED)
    on_leave = happens(rules.liberal_leave, now.key, contact.target, LIBERAL_LEAVE, 0)
    complies = happens(rules.isolation, now.key, contact.target, ISOLATION, 0)
    stays_home = complies | on_leave & (role_of(contact.target_traits) == WORKER)
    return stays_home & (now.day + by_night > now.response_day)


@hot
def book_ascertainments(
    infections: int, rules: Record, now: Record, courses: Array, calendar: Calendar, campaign: Campaign | None
) -> None:
    for number in range(infections):
        course = courses[number]
        is_found = happens(rules.ascertained_share, now.key, course.person, ASCERTAINMENT, 0)
        if not is_found & (course.onset != NEVER):
            continue
        onset_day = now.day + 1 + course.onset
        known_day = onset_day + rules.ascertainment_delay
        list_under(calendar, known_day, course.person)
        if campaign is not None:
            known_ill = campaign.known_ill[course.person]
            known_ill.start = max(onset_day, known_day - 1)
            known_ill.end = now.day + rules.course_days[course.loads]
