"""Settling an epoch's candidate contacts, from the state of both people at that moment."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.contacts import stays_home
from vaxtwin.abm.protection import (
    Protections,
    antiviral_factor,
    doses_at_infection,
    doses_of,
    prior_susceptibility,
    vaccine_factor,
)
from vaxtwin.abm.rules import AGAINST_INFECTING, AGAINST_INFECTION, Record
from vaxtwin.abm.state import IF_CLOSURE, IF_KEPT_HOME, IN_MEMBERS, Workspace, is_infected, mark_infected
from vaxtwin.abm.trace import HOUSEHOLD_DAY, HOUSEHOLD_NIGHT, SCHOOL, SEED
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.prefetch import prefetch
from vaxtwin.populations.layout import People, age_of, is_local, role_of, tract_of


@inline
def name_targets(contacts: NDArray[Any], people: People) -> None:
    """This pass and the next have no branch that depends on the data, so their cache misses overlap."""
    for contact in contacts:
        prefetch(people.members, contact.target * (contact.flags & IN_MEMBERS != 0))
    for contact in contacts:
        listed = contact.flags & IN_MEMBERS != 0
        member = np.uint32(people.members[np.uint64(contact.target * listed)])
        contact.target = member * listed + contact.target * (not listed)
        prefetch(people.traits, contact.target)


@inline
def keep_strong(contacts: NDArray[Any], rules: Record, people: People, work: Workspace) -> int:
    """Put in the batch the contacts that would infect if nothing protected or parted the two people."""
    can_be_kept_home = rules.has_quarantine | rules.has_closures
    kept = 0
    for contact in contacts:
        traits = people.traits[contact.target]
        strong = contact.needed < rules.rate[contact.row, age_of(traits)]
        reachable = (contact.setting != HOUSEHOLD_DAY) | stays_home(traits) | can_be_kept_home
        work.batch[np.uint64(kept)] = contact
        kept += strong & reachable & (not is_infected(work.infected, contact.target))
    return kept


@inline
def keep_infections(
    count: int, rules: Record, now: Record, people: People, protections: Protections, work: Workspace
) -> int:
    """Keep one successful contact of the batch for each target, and begin that person's course."""
    has_plan = protections.plan.ages.size > 0
    can_be_parted = rules.has_quarantine or rules.has_closures
    can_be_protected = has_plan or rules.has_vaccination or rules.has_antivirals or rules.has_prior_immunity
    for contact in work.batch[: count * has_plan]:
        prefetch(people.age_index, contact.target)
    kept = 0
    for contact in work.batch[:count]:
        course, person = work.courses[np.uint64(kept)], contact.target
        prefetch(people.records, person)
        course.person, course.traits = person, people.traits[person]
        doses = doses_of(rules, now, protections, person, age_of(course.traits))
        course.vaccine, course.boosted_group, course.dosed_from[0], course.dosed_from[1] = doses
        infects = not is_infected(work.infected, person)
        if can_be_parted and contact.setting != SEED:
            infects &= _meet(contact, rules, now, people, protections.status, work.measures.schools)
        if can_be_protected and contact.setting != SEED:
            infects &= _gets_through(contact, course, rules, now, protections)
        mark_infected(work.infected, person, infects)
        work.batch[np.uint64(kept)] = contact
        kept += infects
    return kept


@inline
def _gets_through(
    contact: Record, course: Record, rules: Record, now: Record, protections: Protections
) -> bool:
    source, target, age = contact.source, contact.target, age_of(course.traits)
    factor = vaccine_factor(protections, doses_at_infection(course), now.day, age, AGAINST_INFECTION)
    factor *= prior_susceptibility(rules, now, target, age)
    if rules.has_antivirals:
        factor *= antiviral_factor(rules, now, protections, target, AGAINST_INFECTION)
        factor *= antiviral_factor(rules, now, protections, source, AGAINST_INFECTING)
    if rules.has_vaccination:
        doses = doses_of(rules, now, protections, source, contact.source_age)
        factor *= vaccine_factor(protections, doses, now.day, contact.source_age, AGAINST_INFECTING)
    return contact.needed < rules.rate[contact.row, age] * factor


@inline
def _meet(
    contact: Record, rules: Record, now: Record, people: People, status: NDArray[Any], schools: NDArray[Any]
) -> bool:
    if contact.setting == HOUSEHOLD_NIGHT:
        return True
    source_quarantined = rules.has_quarantine and now.day < status[contact.source].quarantine_end
    target_quarantined = rules.has_quarantine and now.day < status[contact.target].quarantine_end
    source_off_school = rules.has_closures and _off_school(now, people, schools, contact.source)
    target_off_school = rules.has_closures and _off_school(now, people, schools, contact.target)
    if contact.setting == HOUSEHOLD_DAY:
        traits = people.traits[contact.target]
        source_home = contact.flags & IF_KEPT_HOME == 0 or source_quarantined or source_off_school
        target_home = stays_home(traits) or (is_local(traits) and (target_quarantined or target_off_school))
        return source_home and target_home
    if source_quarantined or target_quarantined:
        return False
    if contact.flags & IF_CLOSURE:
        return source_off_school or target_off_school
    return not (contact.setting == SCHOOL and source_off_school)


@inline
def _off_school(now: Record, people: People, schools: NDArray[Any], person: int) -> bool:
    return now.day < schools[tract_of(people, person), role_of(people.traits[person])].closure_end
