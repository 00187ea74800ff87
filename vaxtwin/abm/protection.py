"""How much vaccines and prior immunity protect people today."""

from vaxtwin.abm.draws import PLAN_ORDER, PRIOR_IMMUNITY, VACCINE_TAKES, draw, happens, shuffled
from vaxtwin.abm.rules import AGAINST_INFECTION, PlanTables, Record
from vaxtwin.abm.trace import NEVER
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.lanes import Lanes, any_of, least, most, where


@inline
def built_up(buildup: Array, doses: Record, day: Lanes) -> Lanes:
    """The share of the vaccine's efficacy that DOSES give on a day."""
    last = buildup.shape[3] - 1
    first = buildup[doses.vaccine, doses.boosted, 0, least(most(day - doses.first_from + 1, 0), last)]
    return first + buildup[doses.vaccine, doses.boosted, 1, least(most(day - doses.second_from + 1, 0), last)]


@inline
def left_of_risk(cells: Array, targets: Record, at: Lanes, against: int) -> Lanes:
    """What the doses of those in the batch leave of one risk today."""
    return 1 - targets.built_up[at] * cells["efficacy"][targets.cell[at], against, targets.doses[at].vaccine]


@inline
def vaccine_susceptibility(
    rules: Record, now: Record, cells: Array, vaccines: Array, targets: Record, at: Lanes
) -> Lanes:
    """What the doses leave of the risk of infection today: a part, or else all or none."""
    factor = left_of_risk(cells, targets, at, AGAINST_INFECTION)
    if not rules.has_all_or_nothing:
        return factor
    fails = happens(factor, now.key, targets.contact[at].target, VACCINE_TAKES, 0)
    return where(vaccines["all_or_nothing"][targets.doses[at].vaccine], fails, factor)


@inline
def prior_susceptibility(rules: Record, now: Record, cells: Array, person: Lanes, cell: Lanes) -> Lanes:
    susceptibility = cells["susceptibility"][cell]
    if not rules.has_prior_immunity:
        return susceptibility
    immune = happens(cells["immune_share"][cell], now.key, person, PRIOR_IMMUNITY, 0)
    return susceptibility * (1 - where(immune, rules.immune_protection, cells["baseline_protection"][cell]))


@inline
def planned_doses(
    now: Record, plan: PlanTables, vaccines: Array, number: Lanes, index: Lanes
) -> tuple[Lanes, ...]:
    """The fields of DOSES for the person with this index in a group, those to come included.

    Each group stands in one keyed order and doses go down it. Raising a share only adds people, no dose is
    lost to chance, and nobody is looked at who is not met.
    """
    group = plan.groups[number]
    turn = shuffled(index, group.people, group.low_bits, draw(now.key, number, PLAN_ORDER, 0))
    vaccine, second = 0 * number, NEVER
    first = _row_of(plan.dosed, vaccine, 0, number, group.first_dose_from, group.first_dose_to, turn)
    if len(plan.by_vaccine) > 1:
        vaccine, turn = _which_vaccine(plan.by_vaccine, where(first == NEVER, 0, first), number, turn)
    if plan.has_second_doses:
        second = _row_of(
            plan.by_vaccine, vaccine, 1, number, group.second_dose_from, group.second_dose_to, turn
        )
    boosted = group.boosted >> vaccine & 1
    if plan.starts_before:
        first = where(first == 0, vaccines["long_ago"][vaccine, boosted, 0], first)
        second = where(second == 0, vaccines["long_ago"][vaccine, boosted, 1], second)
    return first, second, vaccine, boosted


@inline
def _row_of(
    dosed: Array, vaccine: Lanes, dose: int, group: Lanes, low: Lanes, high: Lanes, turn: Lanes
) -> Lanes:
    """The first row of a schedule that has reached this turn, which is the day after the dose; or NEVER."""
    reached = turn < dosed[vaccine, dose, high, group]
    while any_of(low < high):
        middle = (low + high) >> 1
        is_past = turn < dosed[vaccine, dose, middle, group]
        low, high = where(is_past, low, least(middle + 1, high)), where(is_past, middle, high)
    return where(reached, low, NEVER)


@inline
def _which_vaccine(by_vaccine: Array, row: Lanes, group: Lanes, turn: Lanes) -> tuple[Lanes, Lanes]:
    """A day's doses go down the line one vaccine after another. Also gives the turn among its takers."""
    which, place, earlier = 0, turn, most(row - 1, 0)
    for vaccine in range(len(by_vaccine)):
        place = place - where(row > 0, by_vaccine[vaccine, 0, earlier, group], 0)
    for vaccine in range(len(by_vaccine)):
        before = where(row > 0, by_vaccine[vaccine, 0, earlier, group], 0)
        today = by_vaccine[vaccine, 0, row, group] - before
        is_this = (place >= 0) & (place < today)
        which, turn = where(is_this, vaccine, which), where(is_this, before + place, turn)
        place = place - today
    return which, turn
