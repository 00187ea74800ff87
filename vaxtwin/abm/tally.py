"""Counting each infection, with all that will come of it, at the moment that it happens."""

from vaxtwin.abm.rules import Record
from vaxtwin.abm.state import (
    INFECTIONS,
    NEW_CASES,
    NEW_INFECTIONS,
    RECOVERED_CASES,
    SPARED,
    Records,
)
from vaxtwin.abm.trace import NEVER, SEED
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot
from vaxtwin.machine.lanes import unsigned
from vaxtwin.populations.layout import cell_of


@hot
def count(
    infections: int,
    rules: Record,
    now: Record,
    cells: Array,
    cell_by_person: Array,
    targets: Record,
    records: Records,
) -> None:
    """Unsigned indices spare the test for a negative one."""
    counts, daily = records.by_cell[now.replicate], records.daily[now.row]
    by_setting, day, days = records.tallies[now.replicate].by_setting, now.day, rules.days
    for number in range(infections):
        contact, course, cell = targets.contact[number], targets.course[number], targets.cell[number]
        group, severity = unsigned(cells[cell].group), targets.severity[number]
        vaccinated, onset_day = targets.doses[number].first_from <= day, day + 1 + course.onset
        is_case, recovery_day = onset_day < days, day + rules.course_days[course.loads]
        by_setting[contact.setting] += 1
        counts[INFECTIONS, cell] += 1
        counts[unsigned(vaccinated), cell] += is_case
        if severity != 1:
            counts[SPARED, cell] += is_case * (1 - severity)
        daily[NEW_INFECTIONS, unsigned(day), group] += 1
        # The series have a spare last day for what falls after the run.
        daily[NEW_CASES, unsigned(min(onset_day, days)), group] += is_case
        daily[RECOVERED_CASES, unsigned(min(recovery_day, days)), group] += is_case
        if records.admitted.size:
            admitted, chance = records.admitted[now.replicate, min(onset_day, days)], cells[cell].admission
            admitted[0] += is_case * severity * chance
            if admitted.size > 1:
                admitted[1 + cells[cell].group] += is_case * severity * chance
        if records.log.size:
            entry = records.log[now.infections + number]
            entry.person, entry.source, entry.setting = course.person, contact.source, contact.setting
            entry.day, entry.onset, entry.recovery = day, min(onset_day, NEVER), recovery_day
            entry.vaccinated, entry.severity = vaccinated, severity
        if records.sources.size:
            source = records.sources.shape[0]
            if contact.setting < SEED:
                source = cells[cell_of(cell_by_person, contact.source, contact.source_age)].group
            records.sources[group, source] += 1
    now.infections += infections


@hot
def peak_of(daily: Array, row: int, days: int) -> int:
    peak = symptomatic = 0
    for day in range(days):
        for group in range(daily.shape[3]):
            symptomatic += daily[row, NEW_CASES, day, group] - daily[row, RECOVERED_CASES, day, group]
        peak = max(peak, symptomatic)
    return peak
