"""Scenarios of an older format, in files of their own or within others, as they are meant today."""

import os

from vaxtwin.core.notices import notify
from vaxtwin.scenario.places import Places
from vaxtwin.scenario.population import BUILT_IN, TRACTS_SUFFIX
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.spreading import had_auto_scale, spreads_like_flute

PLACES_OF_FORMAT_1 = {"school_size": "by-community", "ages_by_area": False}


def migrated(scenario: Scenario, version: int, *, quietly: bool = False) -> Scenario:
    if version > 1:
        return scenario
    if not _has_us_households(scenario.population) and scenario.places == Places():
        scenario = scenario.replace(places=PLACES_OF_FORMAT_1)
    return _on_its_scale(scenario, quietly=quietly)


def _on_its_scale(scenario: Scenario, *, quietly: bool) -> Scenario:
    """In format 1, `auto` measured R0 wherever FluTE's line did not hold. A fitted R0 needs that scale."""
    if not had_auto_scale(scenario):
        return scenario
    if not spreads_like_flute(scenario):
        if not quietly:
            notify(
                "Format 1 has R0 on the next-generation scale once the illness or contact rates are changed, "
                "so it spreads less than the same R0 does by default. For FluTE's scale, write format = 2."
            )
        return scenario.replace(r0_method="measured")
    if _has_us_households(scenario.population):
        return scenario
    return scenario.replace(r0_method="line-or-measured")  # Its households decide, once they are read.


def _has_us_households(population: object) -> bool:
    """As the built-in populations have, and any from FluTE's files."""
    if not isinstance(population, str):
        return False
    tracts = population.removesuffix(TRACTS_SUFFIX) + TRACTS_SUFFIX
    return population.partition(":")[0] in BUILT_IN or os.path.exists(tracts)  # noqa: PTH110
