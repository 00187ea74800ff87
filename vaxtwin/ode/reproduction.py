"""How fast the twin's epidemic starts, from its next-generation matrix."""

import math
from collections.abc import Callable

from vaxtwin.core.diseases import STUDY
from vaxtwin.core.model import Array, Reproduction
from vaxtwin.core.next_generation import dominant, spectral_radius
from vaxtwin.scenario.scenario import Scenario


def early_growth(
    scenario: Scenario, next_generation: Callable[[float], Array], susceptible: Array, fastest_exit: float
) -> Reproduction:
    """`next_generation` takes a rate of growth, and `susceptible` is what prior immunity leaves by group.

    In equations, the R0 that the early curve shows is the next-generation one.
    """

    def effective(growth: float) -> float:
        return spectral_radius(susceptible[:, None] * next_generation(growth))

    low, high = 0.0, fastest_exit * effective(0)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if effective(middle) > 1 else (low, middle)
    infected, nudge = dominant(next_generation(0)).right, 1e-7
    now, later = (next_generation(growth).sum(axis=0) @ infected for growth in (0, nudge))
    return Reproduction(
        stated=None if scenario.doubling_days or scenario.beta is not None else scenario.r0,
        scale=_scale(scenario),
        growth=spectral_radius(next_generation(0)),
        effective=effective(0),
        doubling_days=math.log(2) / low if low else None,
        generation_days=float((now - later) / (nudge * now)) if now else 0.0,
    )


def _scale(scenario: Scenario) -> str:
    """What the scenario's R0 means: to the agents that the twin was fitted to, or else to the twin."""
    method, is_study = scenario.r0_method, scenario.disease.preset == STUDY
    if scenario.doubling_days or (scenario.ode and not scenario.ode.calibrated) or method == "growth":
        return "growth"
    if method == "measured":
        return "next-generation"
    return "FluTE's" if is_study or method == "line" else "growth"
