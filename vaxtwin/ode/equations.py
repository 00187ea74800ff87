"""The twin's equations: (1) and (2) of Dalgıç et al. 2017, for any groups and any chains of stages.

Doses, seeds and seasons are set each morning. A state is [compartment, stratum], `padded`. A stratum is a
group, unvaccinated and then vaccinated. Whoever leaves a stage enters the next compartment, and each chain
ends in one that nobody leaves. `Compartments` in `system.py` lays them out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.lanes import LANES, Lanes, lanes_from
from vaxtwin.ode.integrator import STOP, State, integrator, steps_for

# The first compartments. The primed are susceptible, with the scenario's prior immunity.
SUSCEPTIBLE, PRIMED = range(2)
# An all-or-nothing vaccine holds those whom it protects in two more, this much further on.
PROTECTED = 2

# Rows of `TwinSystem.today`, by stratum.
SUSCEPTIBILITY, INFECTIOUSNESS, SYMPTOMATIC, SPARED, SHEDDING = range(5)
HOLDING = 5  # by group: the people whom an all-or-nothing vaccine protects
MIXING = 6  # the first of a row for each source

# Of `TwinSystem.immunity`, in fully protected people: what doses have built up, and what has waned.
BUILT_UP, WANED = range(2)

# Columns of `TwinSystem.efficacy`.
AGAINST_INFECTION, AGAINST_INFECTING, AGAINST_ILLNESS, AGAINST_SEVERE = range(4)

# With fewer people infected than this, and no more seeds to come, the epidemic is over.
EXTINCT = 1e-4


class TwinSystem(NamedTuple):
    people: NDArray[np.float64]  # by group
    mixing: NDArray[np.float64]  # [i, j]: the force of infection on group i from one case of group j
    strongest_force: float  # on any group, if everyone were as infectious as can be
    seed_share: float  # of all people
    seeding: NDArray[np.float64]  # the factor on that share, for each day up to the last with seeds
    season: NDArray[np.float64]  # by day
    changes: NDArray[np.float64]  # [spell, i, j]: the factor on the mixing under some contact changes
    spell: NDArray[np.int64]  # by day
    compartments: int
    first_case: int  # each chain's first compartment
    first_silent: int
    first_spared: int  # 0 if the vaccine spares nobody
    exit_rate: NDArray[np.float64]  # laid out as a state
    fastest_exit: float
    infectious: NDArray[np.int64]  # compartments, those with symptoms last
    infectiousness: NDArray[np.float64]  # of each of them
    without_symptoms: int  # how many of them are
    before_symptoms: float  # a factor on their infectiousness
    symptomatic_share: NDArray[np.float64]  # by group
    unprimed_susceptibility: NDArray[np.float64]  # by stratum, as a row of a state
    primed_susceptibility: float
    efficacy: NDArray[np.float64]  # [vaccine, group, kind]
    all_or_nothing: NDArray[np.bool_]  # by vaccine
    gains: NDArray[np.float64]  # [vaccine, group, dose, day after it]: the share of full efficacy added
    full_share: NDArray[np.float64]  # [vaccine, group, dose]: the sum of those
    days_to_full: NDArray[np.int64]  # [vaccine, group, dose]
    waning: NDArray[np.float64]  # by vaccine: the share of a dose's effect that goes each day from then on
    wanes: bool
    doses: NDArray[np.int64]  # a `Schedule`
    vaccinated: NDArray[np.int64]  # its first doses, as [row, group]
    all_doses: NDArray[np.int64]  # the same for both doses
    immunity: NDArray[np.float64]  # [vaccine, group, kind], written during a run
    today: NDArray[np.float64]  # [row, stratum], as a state is, and written during a run


def padded(by_stratum: Array) -> Array:
    """From [..., vaccinated, group] to flat rows of whole lanes. The strata past the end stay empty."""
    strata = 2 * by_stratum.shape[-1]
    return np.pad(by_stratum.reshape(-1, strata), ((0, 0), (0, -strata % LANES))).ravel()


@inline
def _at(row: int, stratum: int, groups: int) -> np.uint64:
    """Unsigned, which spares the test for a negative index."""
    return np.uint64((2 * groups + LANES - 1 & -LANES) * row + stratum)


@inline
def _from(row: int, stratum: int, groups: int) -> Lanes:
    return lanes_from(_at(row, stratum, groups))


@inline
def _derivative(state: State, system: TwinSystem, change: State) -> None:
    rate, groups, today = system.exit_rate, system.people.size, system.today
    for first in range(0, 2 * groups, LANES):
        shedding: Lanes = 0.0
        for number, compartment in enumerate(system.infectious):
            so_far = system.before_symptoms if number + 1 == system.without_symptoms else 1.0
            shedding = (
                shedding + system.infectiousness[number] * state[_from(compartment, first, groups)]
            ) * so_far
        today[_from(SHEDDING, first, groups)] = today[_from(INFECTIOUSNESS, first, groups)] * shedding
    for first in range(0, 2 * groups, LANES):
        force: Lanes = 0.0
        susceptible, primed = _from(SUSCEPTIBLE, first, groups), _from(PRIMED, first, groups)
        for source in range(groups):
            shed = today[_at(SHEDDING, source, groups)] + today[_at(SHEDDING, groups + source, groups)]
            force = force + today[_from(MIXING + source, first, groups)] * shed
        force = force * today[_from(SUSCEPTIBILITY, first, groups)]
        unprimed = force * system.unprimed_susceptibility[susceptible] * state[susceptible]
        with_immunity = force * system.primed_susceptibility * state[primed]
        change[susceptible], change[primed] = 0 - unprimed, 0 - with_immunity
        arriving: Lanes = 0.0
        for compartment in range(system.first_case, system.compartments):
            here = _from(compartment, first, groups)
            leaving = rate[here] * state[here]
            change[here], arriving = arriving - leaving, leaving
        _infect(change, system, first, unprimed + with_immunity, groups)


@inline
def _infect(into: State, system: TwinSystem, first: int, people: Lanes, groups: int) -> None:
    future_cases = people * system.today[_from(SYMPTOMATIC, first, groups)]
    into[_from(system.first_case, first, groups)] += future_cases
    into[_from(system.first_silent, first, groups)] += people - future_cases
    if system.first_spared:
        into[_from(system.first_spared, first, groups)] += (
            future_cases * system.today[_from(SPARED, first, groups)]
        )


@inline
def _start_day(day: int, state: State, system: TwinSystem) -> int:
    today, groups = system.today, system.people.size
    for group in range(groups):
        if day == 0:
            _set_rates(system, group, (0.0, 0.0, 0.0, 0.0), group, groups)
        builds_up = day == 0 or _is_building_up(day, system, group)
        if builds_up:
            _vaccinate(day, state, system, group, groups)
            for vaccine in range(len(system.doses)):
                system.immunity[vaccine, group, BUILT_UP] = _built_up(day, system, vaccine, group)
        if builds_up or system.wanes:
            _protect(day, state, system, group, groups)
    season, spell = system.season[day], system.spell[day]
    if day == 0 or season != system.season[day - 1] or spell != system.spell[day - 1]:
        for source in range(groups):
            for group in range(groups):
                mixing = system.mixing[group, source] * season * system.changes[spell, group, source]
                today[_at(MIXING + source, group, groups)] = mixing
                today[_at(MIXING + source, groups + group, groups)] = mixing
    if day < system.seeding.size:
        _seed(state, system, system.seed_share * system.seeding[day], groups)
    if day + 1 >= system.seeding.size and _is_over(state, system, groups):
        return STOP
    return steps_for(max(system.fastest_exit, system.strongest_force * system.season[day]))


@inline
def _is_over(state: State, system: TwinSystem, groups: int) -> bool:
    infected, end = 0.0, _at(system.first_spared or system.compartments, 0, groups)
    for place in range(_at(system.first_case, 0, groups), end):
        infected += state[place] if system.exit_rate[place] else 0
        if infected >= EXTINCT:
            return False
    return True


@inline
def _is_building_up(day: int, system: TwinSystem, group: int) -> bool:
    return system.all_doses[day, group] > system.all_doses[max(day - system.gains.shape[3], 0), group]


@inline
def _vaccinate(day: int, state: State, system: TwinSystem, group: int, groups: int) -> None:
    """Last evening's doses went to people in any state. Only the susceptible among them gain."""
    before = system.vaccinated[day - 1, group] if day else 0
    doses = system.vaccinated[day, group] - before
    if doses:
        share = doses / (system.people[group] - before)
        _move(state, _at(0, group, groups), _at(0, groups + group, groups), share, groups)


@inline
def _move(state: State, source: np.uint64, target: np.uint64, share: float, groups: int) -> None:
    """From one place among the susceptible to another, and the same among the primed."""
    for compartment in (SUSCEPTIBLE, PRIMED):
        offset = _at(compartment, 0, groups)
        moved = min(share, 1.0) * state[source + offset]
        state[source + offset] -= moved
        state[target + offset] += moved


@inline
def _built_up(day: int, system: TwinSystem, vaccine: int, group: int) -> float:
    first, second, gains = system.doses[vaccine, 0], system.doses[vaccine, 1], system.gains[vaccine]
    total = 0.0
    for since in range(gains.shape[2] if first[day, group] else 0):
        then = max(day - since, 0)
        total += gains[group, 0, since] * first[then, group] + gains[group, 1, since] * second[then, group]
    return total


@inline
def _protect(day: int, state: State, system: TwinSystem, group: int, groups: int) -> None:
    """The vaccinated of one group all have their mean efficacy, over vaccines and days since their doses."""
    today, vaccinated, stratum = system.today, system.vaccinated[day, group], groups + group
    infection = infecting = illness = severe = holding = 0.0
    for vaccine in range(len(system.doses)):
        protection, efficacy = _protection(day, system, vaccine, group), system.efficacy[vaccine, group]
        if system.all_or_nothing[vaccine]:
            holding += vaccinated * protection * efficacy[AGAINST_INFECTION]
        else:
            infection += protection * efficacy[AGAINST_INFECTION]
        infecting += protection * efficacy[AGAINST_INFECTING]
        illness += protection * efficacy[AGAINST_ILLNESS]
        severe += protection * efficacy[AGAINST_SEVERE]

    before = today[_at(HOLDING, group, groups)]
    exposed, protected = _at(0, stratum, groups), _at(PROTECTED, stratum, groups)
    if holding > before:
        _move(state, exposed, protected, (holding - before) / (vaccinated - before), groups)
    elif holding < before:
        _move(state, protected, exposed, 1 - holding / before, groups)
    today[_at(HOLDING, group, groups)] = holding
    if holding and infection:  # A leaky vaccine's takers are among those who are still exposed.
        infection *= vaccinated / (vaccinated - holding)
    _set_rates(system, group, (infection, infecting, illness, severe), stratum, groups)


@inline
def _protection(day: int, system: TwinSystem, vaccine: int, group: int) -> float:
    """One vaccine's part of a group's mean share of full efficacy. It also wanes for tomorrow."""
    immunity, at_full = system.immunity[vaccine, group], 0.0
    protection = (immunity[BUILT_UP] - immunity[WANED]) / max(system.vaccinated[day, group], 1)
    for dose in range(2):
        since = max(day - system.days_to_full[vaccine, group, dose], 0)
        at_full += system.full_share[vaccine, group, dose] * system.doses[vaccine, dose, since, group]
    immunity[WANED] += system.waning[vaccine] * (at_full - immunity[WANED])
    return min(max(protection, 0.0), 1.0)


@inline
def _set_rates(system: TwinSystem, group: int, cuts: tuple[float, ...], stratum: int, groups: int) -> None:
    today = system.today
    today[_at(SUSCEPTIBILITY, stratum, groups)] = 1 - cuts[AGAINST_INFECTION]
    today[_at(INFECTIOUSNESS, stratum, groups)] = 1 - cuts[AGAINST_INFECTING]
    today[_at(SYMPTOMATIC, stratum, groups)] = (1 - cuts[AGAINST_ILLNESS]) * system.symptomatic_share[group]
    today[_at(SPARED, stratum, groups)] = cuts[AGAINST_SEVERE]


@inline
def _seed(state: State, system: TwinSystem, share: float, groups: int) -> None:
    """As among the agents, a seed ignores protection and is lost on someone already infected."""
    for first in range(0, 2 * groups, LANES):
        for compartment in range(system.first_case):
            seeds = share * state[_from(compartment, first, groups)]
            state[_from(compartment, first, groups)] -= seeds
            _infect(state, system, first, seeds, groups)


integrate = integrator(_derivative, _start_day)
