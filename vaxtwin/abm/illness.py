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
    second_uniform,
    uniform,
)
from vaxtwin.abm.rules import Record
from vaxtwin.abm.state import Calendar, list_under
from vaxtwin.abm.trace import NEVER
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.populations.layout import WORKER, age_of, role_of


@inline
def passed(cumulative: Array, count: int, value: float) -> int:
    """How many of the first `count` running sums are at most `value`. Counting needs no guessed branch."""
    total = 0
    for step in range(count):
        total += cumulative[step] <= value
    return total


@inline
def draw_course(
    rules: Record, now: Record, course: Record, symptomatic_share: float, illness_factor: float
) -> None:
    """Protection can only take symptoms away, so the course is the same under every plan but for that."""
    illness = draw(now.luck, course.person, ILLNESS, 0)
    timing = draw(now.luck, course.person, ILLNESS_TIMING, 0)
    course.loads = below(illness, rules.courses)
    onset = passed(rules.onset_by[course.loads], rules.onset_days - 1, uniform(timing))
    wait = passed(rules.withdrawn_by[age_of(course.traits)], rules.withdrawal_days, second_uniform(timing))
    is_case = second_uniform(illness) < symptomatic_share * illness_factor
    would_be_case = second_uniform(illness) < symptomatic_share
    course.unprotected_onset = onset if would_be_case else NEVER
    course.unprotected_early = 1.0 if would_be_case else rules.silent_factor
    course.early = 1.0 if is_case else rules.silent_factor
    course.onset = onset if is_case else NEVER
    course.withdrawal = onset + wait if is_case & (wait < rules.withdrawal_days) else NEVER


@inline
def isolate(rules: Record, now: Record, course: Record) -> None:
    complies = happens(rules.isolation, now.key, course.person, ISOLATION, 0)
    on_leave = happens(rules.liberal_leave, now.key, course.person, LIBERAL_LEAVE, 0)
    if complies or (on_leave and role_of(course.traits) == WORKER):
        course.withdrawal = min(course.withdrawal, course.onset + 1)


@inline
def book_ascertainment(
    rules: Record, now: Record, course: Record, ascertainments: Calendar, recipients: Array
) -> None:
    if course.onset == NEVER or not happens(
        rules.ascertained_share, now.key, course.person, ASCERTAINMENT, 0
    ):
        return
    onset_day = now.day + 1 + course.onset
    known_day = onset_day + rules.ascertainment_delay
    list_under(ascertainments, known_day, course.person)
    if rules.has_vaccination:
        recipients[course.person].known_ill_from = max(onset_day, known_day - 1)
        recipients[course.person].known_ill_end = now.day + rules.course_days[course.loads]
