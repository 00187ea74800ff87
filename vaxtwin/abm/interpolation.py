"""Beta and the household level in many worlds, from a few measurements.

A world's values depend on itself and the priors alone, so a fitted world stays the same among any others.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np

from vaxtwin.abm.readings import household_level
from vaxtwin.abm.reproduction import beta_for
from vaxtwin.core.errors import FieldError
from vaxtwin.core.limits import MAX_R0
from vaxtwin.core.model import Array
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.spreading import spreading_alone
from vaxtwin.scenario.worlds import TYPICAL, WIDEST, Worlds

RUNGS = (1.05, 1.25, 1.5, 2, 2.5, 3.25, 4, 5, 7, 10, 15, MAX_R0)
"""The values of R0 that are measured. Beta is linear between them."""
KNOTS = np.array([0.01, 0.5, 0.99])
"""The quantiles of each other prior, through which its effect is a parabola in logarithms."""
TINY = 1e-12


def transmission_in(worlds: Worlds, population: Population) -> Array:
    """[world, (beta, household level)], with the typical and the widest world last."""
    wanted = [worlds[number] for number in (*range(len(worlds)), TYPICAL, WIDEST)]
    knots = _knots(worlds)
    medians = {key: float(own[1]) for key, own in knots.items()}

    def measured(values: Mapping[str, float]) -> Array:
        scenario = worlds.scenario_with(values)
        found = beta_for(scenario, population), household_level(scenario, population.make_up) or 0
        return np.log(np.maximum(found, TINY))

    @cache
    def at_rung(r0: float | None) -> Array:
        middle = medians | ({"r0": r0} if r0 else {})
        logs = np.tile(centre := measured(middle), (len(wanted), 1))
        for key, own in knots.items():
            own, scale = np.unique(own), np.log if own[0] > 0 else np.asarray
            effects = [measured(middle | {key: float(knot)}) - centre for knot in own]
            curve = np.polynomial.polynomial.polyfit(scale(own), effects, own.size - 1)
            values = np.clip([world.values[key] for world in wanted], own[0] / 2, None)
            logs += np.polynomial.polynomial.polyval(scale(values), curve).T
        return np.exp(logs)

    if "r0" not in worlds.unknowns:
        return at_rung(None)
    r0s, rungs = np.array([world.values["r0"] for world in wanted]), list(RUNGS)
    while True:
        above = np.searchsorted(rungs, r0s).clip(1, len(rungs) - 1)
        low, high = np.take(rungs, above - 1), np.take(rungs, above)
        for rung in np.union1d(low, high).tolist():
            try:
                at_rung(rung)
            except FieldError:  # The contacts do not reach it, so the next two serve for the worlds near it.
                rungs.remove(rung)
                if len(rungs) < 2 or not rungs[0] <= np.median(r0s) <= rungs[-1]:
                    raise
                break
        else:
            lower, upper = (
                np.array([at_rung(float(r0))[at] for at, r0 in enumerate(own)]) for own in (low, high)
            )
            return (lower + ((r0s - low) / (high - low))[:, None] * (upper - lower)).clip(0)


def _knots(worlds: Worlds) -> dict[str, Array]:
    """For each key but R0 that bears on beta."""

    def spread(scenario: Scenario) -> object:
        immunity = scenario.prior_immunity if scenario.doubling_days else None
        return spreading_alone(scenario), scenario.doubling_days, scenario.beta, immunity

    priors = {
        key: own for key, own in worlds.unknowns.items() if key in worlds.scenario.uncertain.keys() - {"r0"}
    }
    knots = {key: own.quantiles(KNOTS, worlds.scenario.start_date) for key, own in priors.items()}
    medians = {key: float(own[1]) for key, own in knots.items()}

    def bears(key: str) -> bool:
        others = {other: value for other, value in medians.items() if other != key}
        tried = [others, *(others | {key: end} for end in knots[key].tolist())]
        return len({spread(worlds.scenario_with(values)) for values in tried}) > 1

    return {key: own for key, own in knots.items() if bears(key)}
