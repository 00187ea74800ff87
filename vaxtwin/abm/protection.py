"""How much vaccines, antivirals and prior immunity protect one person today."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from vaxtwin.abm.draws import PLAN_ORDER, PRIOR_IMMUNITY, draw, happens, shuffled
from vaxtwin.abm.rules import PlanTables, Record
from vaxtwin.abm.trace import NEVER, NO_VACCINE
from vaxtwin.machine.compiler import inline

LONG_AGO = -10_000  # doses before day 0 have reached their full effect


class Protections(NamedTuple):
    """The arrays that say who is protected, gathered from the tables, the people and the workspace."""

    vaccines: NDArray[Any]
    buildup: NDArray[Any]
    plan: PlanTables
    age_index: NDArray[Any]
    recipients: NDArray[Any]
    status: NDArray[Any]


@inline
def protection(
    rules: Record, now: Record, protections: Protections, person: int, age: int, against: int
) -> tuple[float, bool]:
    """The factor by which the vaccine and antivirals lower one risk, and whether the person has had a dose."""
    vaccine, boosted, first_from, second_from = doses_of(rules, now, protections, person, age)
    vaccinated = first_from <= now.day
    factor = 1.0
    if vaccinated:
        last = protections.buildup.shape[-1] - 1
        built_up = protections.buildup[vaccine, boosted, 0, min(now.day - first_from, last)]
        if second_from <= now.day:
            built_up += protections.buildup[vaccine, boosted, 1, min(now.day - second_from, last)]
        factor -= built_up * protections.vaccines[vaccine].efficacy[against, age]
    if rules.has_antivirals and now.day < protections.status[person].antivirals_end:
        factor *= 1 - rules.antiviral_efficacy[against]
    return factor, vaccinated


@inline
def prior_susceptibility(rules: Record, now: Record, person: int, age: int) -> float:
    if not rules.has_prior_immunity:
        return 1.0
    immune = happens(rules.immune_share[age], now.key, person, PRIOR_IMMUNITY, 0)
    return 1 - (rules.immune_protection if immune else rules.baseline_protection[age])


@inline
def doses_of(
    rules: Record, now: Record, protections: Protections, person: int, age: int
) -> tuple[int, int, int, int]:
    """A person's vaccine, whether they are in its boosted groups, and the day after each dose or NEVER.

    Under a plan, each age stands in one keyed order and doses go down it. So the count is exact, a larger
    share contains a smaller one, and nobody is looked at who is not met.
    """
    plan = protections.plan
    if plan.ages.size:
        if plan.dosed[0, now.day, age] == 0:
            return NO_VACCINE, 0, NEVER, NEVER
        group, turn = plan.ages[age], 0
        if not group.all_alike:
            order = draw(now.key, age, PLAN_ORDER, 0)
            turn = shuffled(protections.age_index[person], group.people, group.low_bits, order)
        boosted = 1 if protections.vaccines[0].boosted_age[age] else 0
        return 0, boosted, _dosed_from(plan, 0, age, turn), _dosed_from(plan, 1, age, turn)
    if rules.has_vaccination:
        recipient = protections.recipients[person]
        return recipient.vaccine, recipient.boosted_group, recipient.dosed_from[0], recipient.dosed_from[1]
    return NO_VACCINE, 0, NEVER, NEVER


@inline
def _dosed_from(plan: PlanTables, dose: int, age: int, turn: int) -> int:
    low, high = plan.ages[age].rows[dose, 0], plan.ages[age].rows[dose, 1]
    if turn >= plan.dosed[dose, high, age]:
        return NEVER
    while low < high:
        middle = (low + high) >> 1
        if turn < plan.dosed[dose, middle, age]:
            high = middle
        else:
            low = middle + 1
    return low if low else LONG_AGO
