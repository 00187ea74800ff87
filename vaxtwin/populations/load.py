"""From a scenario to its people."""

from functools import lru_cache
from pathlib import Path

from vaxtwin.populations.build import build_population
from vaxtwin.populations.census import DATA
from vaxtwin.populations.city import DEFAULT_PEOPLE, generate_city
from vaxtwin.populations.flute_files import read_flute_files
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.scenario import Scenario


def load_population(scenario: Scenario) -> Population:
    return _load(scenario.population, scenario.population_seed)


@lru_cache(maxsize=2)
def _load(source: str, seed: int) -> Population:
    if source.partition(":")[0] == "city":
        census = generate_city(source, int(source.partition(":")[2] or DEFAULT_PEOPLE))
    else:
        census = read_flute_files(DATA / source if source in ("town", "village") else Path(source))
    return build_population(census, seed, {})
