"""How fast an infection spreads on the agents, by fixed protocols: no immunity, season or intervention.

The seeds are fixed, so that a reading belongs to the scenario and not to its seed.
"""

import json
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from vaxtwin.abm.rules import NO_PLAN
from vaxtwin.abm.runs import Engine
from vaxtwin.abm.trace import NOBODY
from vaxtwin.core.errors import FieldError
from vaxtwin.core.model import Array
from vaxtwin.core.renewal import Growth, read_growth
from vaxtwin.machine import cache
from vaxtwin.machine.sources import code_name
from vaxtwin.populations.contacts.rates import PairRates, pair_rates
from vaxtwin.populations.layout import MakeUp, Population
from vaxtwin.populations.load import BUILT_BY
from vaxtwin.populations.membership import grouped
from vaxtwin.populations.stand_in import stand_in
from vaxtwin.scenario.contacts import ContactRates
from vaxtwin.scenario.groups import Groups
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.seeding import Seeding
from vaxtwin.scenario.spreading import spreading_alone

MEASURING_SEED = 0
INDEX_CASES = 100_000  # for a standard error near 0.5% on R0
PEOPLE_PER_INDEX_CASE = 1000  # few enough in one replicate that they hardly meet

WINDOW = (0.002, 0.01)  # of people infected
SEEDS, SEEDS_IF_SLOW = 50, 250
LONGEST_RUN = 730
TAKING_OFF = 0.9  # With fewer of the runs through the window, the epidemic is slow.

HOUSEHOLD_INDEX_CASES = 300_000
MOST_STEPS = 30


def next_generation(
    scenario: Scenario, population: Population, rates: PairRates, beta: float, index_cases: int = INDEX_CASES
) -> Array:
    """[i, j]: people of group i infected by one index case of group j."""
    at_once = min(max(len(population) // PEOPLE_PER_INDEX_CASE, 1), index_cases)
    plain = spreading_alone(scenario).replace(
        seeding=Seeding(anywhere=at_once), travel=scenario.travel, days=scenario.disease.illness_days + 1
    )
    engine = Engine(plain, population, rates, beta)
    engine.stop_spreading_after(0)
    sources = engine.count(NO_PLAN, MEASURING_SEED, range(index_cases // at_once), sources=True).sources
    return sources[:, :-1] / np.maximum(sources[:, -1], 1)


def early_growth(
    scenario: Scenario, population: Population, rates: PairRates, beta: float, runs: int
) -> Growth:
    """What the curves show from 0.2% to 1% infected, with generation intervals traced in the same runs."""
    last = WINDOW[1] * len(population)
    infected_on = np.zeros(len(population), np.int16)
    for seeds in (SEEDS, SEEDS_IF_SLOW):
        engine = Engine(
            scenario.replace(seeding=Seeding(anywhere=seeds), days=LONGEST_RUN), population, rates, beta
        )
        engine.stop_spreading_after(int(last))
        curves, intervals = np.zeros((runs, LONGEST_RUN)), np.zeros(scenario.disease.illness_days + 1)
        for run in range(runs):
            log = engine.infections(MEASURING_SEED, run)
            infected_on[log["person"]] = log["day"]
            caught = log[log["source"] != NOBODY]
            intervals += np.bincount(caught["day"] - infected_on[caught["source"]], minlength=intervals.size)
            curves[run] = np.bincount(log["day"], minlength=LONGEST_RUN)
        if (curves.sum(axis=1) > last).mean() >= TAKING_OFF:
            break
    return read_growth(curves, intervals, len(population), WINDOW)


def with_household_level(rates: PairRates, scenario: Scenario, make_up: MakeUp, beta: float) -> PairRates:
    """Rates at home make up for beta, if the disease has a household attack rate."""
    return at_level(rates, household_level(scenario, make_up), beta)


def at_level(rates: PairRates, level: float | None, beta: float) -> PairRates:
    return rates if level is None else rates.times(household=level / beta if beta else 0)


def household_level(scenario: Scenario, make_up: MakeUp) -> float | None:
    if scenario.disease.household_attack_rate is None:
        return None
    at_home = spreading_alone(scenario).replace(contact_rates=ContactRates(), groups=Groups())
    return remembered(_household_level, at_home, make_up)[0]


def _household_level(scenario: Scenario, make_up: MakeUp) -> tuple[float]:
    """The factor on the rates at home, at a beta of 1, that gives the household attack rate."""
    population, wanted = grouped(stand_in(make_up), scenario), scenario.disease.household_attack_rate
    housemates = population.people.records["household_size"].mean() - 1
    if not wanted or not housemates:
        return (0.0,)
    rates = pair_rates(population, scenario.contact_rates, scenario.contacts)
    nowhere_else = rates.times(place=0, cluster=0, neighborhood=0, community=0, region=0)
    beta = 1 / scenario.disease.courses.infectiousness.sum(axis=1).mean()  # one unit of it in all

    def shortfall(level: float) -> float:
        matrix = next_generation(
            scenario, population, nowhere_else.times(household=level), beta, HOUSEHOLD_INDEX_CASES
        )
        # By hazards, which grow in proportion where shares level off.
        infected = np.average(matrix.sum(axis=0), weights=population.by_age) / housemates
        return float(np.log1p(-wanted) / np.log1p(-np.clip(infected, 1e-12, 1 - 1e-12)))

    level = scaled_until(shortfall, wanted, tolerance=0.003, highest=1000)
    if level is None:
        problem = (
            f"{wanted:g} cannot be reached with this susceptibility and these infectious days. Lower it."
        )
        raise FieldError(("disease", "household_attack_rate"), problem)
    return (level * beta,)


def scaled_until(
    shortfall: Callable[[float], float], start: float, tolerance: float, highest: float
) -> float | None:
    """Where a reading that grows about in proportion meets its target. `shortfall` is target over reading.

    None if the target is out of reach.
    """
    value = start
    for _ in range(MOST_STEPS):
        factor = shortfall(value)
        if (value := value * factor) > highest:
            return None
        if abs(1 / factor - 1) < tolerance:
            return value
    return value if abs(1 / factor - 1) < 5 * tolerance else None


@lru_cache(maxsize=256)
def remembered(
    measure: Callable[..., tuple[float, ...]], scenario: Scenario, *more: object
) -> tuple[float, ...]:
    """A measurement takes seconds and always gives the same numbers, so the cache keeps them."""
    entry = cache.entry_name(
        "reading", code_name("abm", *BUILT_BY), measure.__name__, scenario.model_dump(), more
    )
    if (stored := cache.load(entry)) is not None:
        return tuple(json.loads(bytes(stored)))
    found = tuple(map(float, measure(scenario, *more)))
    cache.store(entry, [json.dumps(found).encode()])
    return found
