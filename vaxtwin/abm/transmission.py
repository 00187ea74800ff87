"""Which of an epoch's contacts infect, given where the two people are and what protects them."""

import numpy as np

from vaxtwin.abm.groups import stays_home
from vaxtwin.abm.measures import antiviral_factor
from vaxtwin.abm.protection import (
    built_up,
    planned_doses,
    prior_susceptibility,
    vaccine_susceptibility,
)
from vaxtwin.abm.queue import CLOSURE_ONLY, SOURCE_AT_HOME, SOURCE_AWAY, TARGET_AWAY
from vaxtwin.abm.rules import AGAINST_INFECTING, AGAINST_INFECTION, PlanTables, Record, ScenarioTables
from vaxtwin.abm.state import Campaign, Measures, bit_of, word_of
from vaxtwin.abm.trace import HOUSEHOLD_DAY, HOUSEHOLD_NIGHT, NEVER, SCHOOL
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline
from vaxtwin.machine.lanes import LANES, Lanes, in_lanes, most, pack, total, where
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import People, age_of, cell_of, is_local, role_of, tract_of


@hot
def keep_infections(
    contacts: Array,
    now: Record,
    people: People,
    tables: ScenarioTables,
    plan: PlanTables,
    measures: Measures | None,
    campaign: Campaign | None,
    infected: Array,
    targets: Record,
) -> int:
    """Keep the first contact that succeeds with each target, and count them."""
    rules, cells, count = tables.rules[0], tables.cells, contacts.size
    has_plan = plan.groups.size > 0
    has_doses = has_plan | rules.has_vaccination
    for number in range(count + LANES):  # The lanes past the end get copies of the last.
        targets.contact[number] = contact = contacts[min(number, count - 1)]
        prefetch(people.records, contact.target)
        if has_plan:
            prefetch(people.group_index, contact.target)
        if people.cell.size:
            prefetch(people.cell, contact.target)
        if campaign is not None:
            prefetch(campaign.recipients, contact.target)
            prefetch(campaign.recipients, contact.source)
        if measures is not None:
            prefetch(measures.status, contact.target)
            prefetch(measures.status, contact.source)
            prefetch(people.records, contact.source)
    for at in in_lanes(count):
        contact = targets.contact[at]
        targets.cell[at] = cell_of(people.cell, contact.target, age_of(contact.target_traits))
        targets.risk[at] = np.inf  # Without protection, whatever was filed succeeds.
    for at in in_lanes(count * has_plan):
        group, index = cells["group"][targets.cell[at]], people.group_index[targets.contact[at].target]
        targets.doses[at] = planned_doses(now, plan, tables.vaccines, group, index)
    if campaign is not None:
        for at in in_lanes(count):
            had = campaign.recipients[targets.contact[at].target]
            targets.doses[at] = had.first_from, had.second_from, had.vaccine, had.boosted

    for at in in_lanes(count * (has_doses | rules.has_antivirals | rules.varies_susceptibility)):
        risk = 1.0
        if rules.varies_susceptibility:
            risk = prior_susceptibility(rules, now, cells, targets.contact[at].target, targets.cell[at])
        if has_doses:
            targets.built_up[at] = built_up(tables.buildup, targets.doses[at], now.day)
            risk = risk * vaccine_susceptibility(rules, now, cells, tables.vaccines, targets, at)
        targets.risk[at] = risk
    if campaign is not None:
        _lower_by_sources_doses(count, now, people.cell, tables, campaign.recipients, targets)
    if measures is not None:
        _lower_by_measures(count, rules, now, people, measures, targets)
    return _keep(count, infected, targets, has_doses)


@inline
def _keep(count: int, infected: Array, targets: Record, has_doses: bool) -> int:
    for number in range(count):  # One by one, because two may have the same target.
        contact = targets.contact[number]
        word, bit = word_of(contact.target), bit_of(contact.target)
        infects = (contact.needed < targets.risk[number]) & (infected[word] & bit == 0)
        infected[word] |= bit * np.uint64(infects)
        targets.infects[number] = infects
    kept = 0
    for at in in_lanes(count):
        infects = (targets.infects[at] != 0) & (at < count)
        pack(targets.contact, kept, infects, targets.contact[at])
        pack(targets.cell, kept, infects, targets.cell[at])
        if has_doses:
            pack(targets.doses, kept, infects, targets.doses[at])
            pack(targets.built_up, kept, infects, targets.built_up[at])
        else:
            targets.doses[at] = NEVER, NEVER, 0, 0
        kept += total(infects)
    return kept


@inline
def _lower_by_sources_doses(
    count: int, now: Record, cell_by_person: Array, tables: ScenarioTables, recipients: Array, targets: Record
) -> None:
    """A plan's doses are known in advance, so its contacts were weighed with them. A campaign's are not."""
    for at in in_lanes(count):
        contact = targets.contact[at]
        source = most(contact.source, 0)
        cell, doses = cell_of(cell_by_person, source, contact.source_age), recipients[source]
        efficacy = tables.cells["efficacy"][cell, AGAINST_INFECTING, doses.vaccine]
        targets.risk[at] = targets.risk[at] * (1 - built_up(tables.buildup, doses, now.day) * efficacy)


@inline
def _lower_by_measures(
    count: int, rules: Record, now: Record, people: People, measures: Measures, targets: Record
) -> None:
    status, schools = measures.status, measures.schools
    for at in in_lanes(count):
        contact, risk = targets.contact[at], targets.risk[at]
        source, target = most(contact.source, 0), contact.target
        if rules.has_antivirals:
            risk = risk * antiviral_factor(rules, now, status, target, AGAINST_INFECTION)
            risk = risk * antiviral_factor(rules, now, status, source, AGAINST_INFECTING)
        nobody = source < 0
        quarantined = off_school = (nobody, nobody)
        if rules.has_quarantine:
            end = status["quarantine_end"]
            quarantined = now.day < end[source], now.day < end[target]
        if rules.has_closures:
            off_school = _off_school(now, people, schools, source), _off_school(now, people, schools, target)
        targets.risk[at] = where(_meet(contact, quarantined, off_school), risk, 0)


@inline
def _meet(contact: Record, quarantined: tuple[Lanes, Lanes], off_school: tuple[Lanes, Lanes]) -> Lanes:
    """The pairs are of the source and the target."""
    setting, marks, traits = contact.setting, contact.marks, contact.target_traits
    on_visit = (marks & SOURCE_AWAY != 0) & quarantined[0] | (marks & TARGET_AWAY != 0) & quarantined[1]
    source_home = (marks & SOURCE_AT_HOME != 0) | quarantined[0] | off_school[0]
    target_home = stays_home(traits) | is_local(traits) & (quarantined[1] | off_school[1])
    outside = ~(quarantined[0] | quarantined[1]) & where(
        marks & CLOSURE_ONLY != 0, off_school[0] | off_school[1], ~((setting == SCHOOL) & off_school[0])
    )
    return where(
        setting == HOUSEHOLD_NIGHT,
        ~on_visit,
        where(setting == HOUSEHOLD_DAY, source_home & target_home, outside),
    )


@inline
def _off_school(now: Record, people: People, schools: Array, person: Lanes) -> Lanes:
    return now.day < schools["closure_end"][tract_of(people, person), role_of(people.traits[person])]
