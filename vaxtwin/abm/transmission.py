"""Settling an epoch's candidate contacts, from the state of both people at that moment."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vaxtwin.abm.contacts import stays_home
from vaxtwin.abm.protection import Protections, prior_susceptibility, protection
from vaxtwin.abm.rules import AGAINST_INFECTING, AGAINST_INFECTION, Record
from vaxtwin.abm.state import IF_CLOSURE, IF_KEPT_HOME, IN_MEMBERS, is_infected, mark_infected
from vaxtwin.abm.trace import HOUSEHOLD_DAY, HOUSEHOLD_NIGHT, SCHOOL, SEED
from vaxtwin.machine.compiler import inline
from vaxtwin.populations.layout import People, age_of, is_local, role_of, tract_of


@inline
def keep_susceptible(contacts: NDArray[Any], count: int, people: People, infected: NDArray[Any]) -> int:
    """Name each contact's target, and keep those who were never infected.

    This pass and the next have no branch that depends on the data, so their cache misses overlap.
    """
    kept = 0
    for number in range(count):
        contact = contacts[number]
        listed = contact.flags & IN_MEMBERS != 0
        member = np.uint32(people.members[np.uint64(contact.target * listed)])
        contact.target = member if listed else contact.target
        susceptible = not is_infected(infected, contact.target)
        contacts[np.uint64(kept)] = contact
        kept += susceptible
    return kept


@inline
def keep_strong(contacts: NDArray[Any], count: int, rules: Record, people: People) -> int:
    """Keep the contacts that would infect their target if nothing protected or parted the two."""
    kept = 0
    for number in range(count):
        contact = contacts[number]
        traits = people.traits[contact.target]
        strong = contact.needed < rules.rate[contact.row, np.uint64(age_of(traits))]
        reachable = (contact.setting != HOUSEHOLD_DAY) | stays_home(traits)
        contacts[np.uint64(kept)] = contact
        kept += strong & (reachable | rules.has_quarantine | rules.has_closures)
    return kept


@inline
def keep_infections(
    contacts: NDArray[Any],
    count: int,
    rules: Record,
    now: Record,
    people: People,
    protections: Protections,
    schools: NDArray[Any],
    infected: NDArray[Any],
) -> int:
    """Keep one successful contact for each target, and mark the target as infected."""
    can_be_parted = rules.has_quarantine or rules.has_closures
    can_be_protected = (
        protections.plan.ages.size > 0
        or rules.has_vaccination
        or rules.has_antivirals
        or rules.has_prior_immunity
    )
    kept = 0
    for number in range(count):
        contact = contacts[number]
        infects = not is_infected(infected, contact.target)
        if can_be_parted and contact.setting != SEED:
            infects = infects and _meet(contact, rules, now, people, protections.status, schools)
        if can_be_protected and contact.setting != SEED:
            infects = infects and _gets_through(contact, rules, now, people, protections)
        if infects:
            mark_infected(infected, contact.target)
            contacts[np.uint64(kept)] = contact
            kept += 1
    return kept


@inline
def _gets_through(
    contact: Record, rules: Record, now: Record, people: People, protections: Protections
) -> bool:
    age = age_of(people.traits[contact.target])
    giving, _ = protection(rules, now, protections, contact.source, contact.source_age, AGAINST_INFECTING)
    taking, _ = protection(rules, now, protections, contact.target, age, AGAINST_INFECTION)
    taking *= prior_susceptibility(rules, now, contact.target, age)
    return contact.needed < rules.rate[contact.row, age] * giving * taking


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
