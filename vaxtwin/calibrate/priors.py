"""What a fit to counts believes before it has seen them."""

import hashlib
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np

from vaxtwin.abm.interpolation import RUNGS
from vaxtwin.abm.reproduction import beta_for
from vaxtwin.calibrate.twin_fit import SEVERITY
from vaxtwin.core.errors import FieldError
from vaxtwin.core.model import Array
from vaxtwin.core.notices import collecting
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.distribution import Distribution
from vaxtwin.scenario.fit import START, Fit
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.supply import is_supply
from vaxtwin.scenario.unknown import REPORTING_SHARE, Unknown

LEAD = 180  # days before the first count that an outbreak may have begun
HIGHEST_R0 = 5  # unless a prior says otherwise
# At a lower reporting share than gives this part of the counts with everyone a case, they show no outbreak.
LEAST_PART = 0.25
PAST_ANY_SHARE = 1e4


def all_priors(
    scenario: Scenario, fit: Fit, population: Population, *, hold_r0: bool
) -> dict[str, Callable[[Array], Array]]:
    """The quantiles of every value that is fitted."""
    counts, lowest = fit.counts, LEAST_PART * sum(fit.counts.low) / fit.people
    highest_count = counts.first_day + counts.period * int(np.nanargmax(counts.totals) + 1) - 1
    usual = {
        START: Distribution(uniform=(counts.first_day - LEAD, highest_count)),
        REPORTING_SHARE: Distribution(log_uniform=(min(lowest, 1), 1)),
    }
    if not hold_r0 and "r0" not in scenario.uncertain:
        usual["r0"] = Distribution(log_uniform=_r0_reach(scenario, population))
    priors: dict[str, Callable[[Array], Array]] = {
        key: partial(Unknown.of(scenario, key, own).quantiles, start=scenario.start_date)
        for key, own in (usual | fitted_priors(scenario)).items()
    }
    if fit.has_too_few_people:
        unbounded = Distribution(log_uniform=(lowest, lowest * PAST_ANY_SHARE))
        priors[REPORTING_SHARE] = partial(unbounded.quantiles, day=date.toordinal)
    return priors


def fitted_priors(scenario: Scenario) -> dict[str, Distribution]:
    """Those that bear on the counts. The rest are drawn anew for every replicate."""
    has_doses = scenario.vaccination is not None or any(vaccine.given for vaccine in scenario.vaccines)

    def bears(key: str) -> bool:
        table, *keys = key.split(".")
        if table in ("vaccines", "daily_doses"):
            return scenario.vaccination is not None if table == "daily_doses" or is_supply(key) else has_doses
        return table not in ("costs", "coverage", "delay", "uptake") and not (
            table == "disease" and keys[0] in SEVERITY
        )

    return {key: prior for key, prior in scenario.uncertain.items() if bears(key)}


def priors_checksum(scenario: Scenario) -> str:
    priors = sorted((key, own.form, own.numbers, own.times) for key, own in fitted_priors(scenario).items())
    return hashlib.sha256(repr(priors).encode()).hexdigest()[:12]


def _r0_reach(scenario: Scenario, population: Population) -> tuple[float, float]:
    """The lowest and the highest of the usual values that these contacts can give."""

    def is_reached(r0: float) -> bool:
        try:
            with collecting(apart=True):
                beta_for(scenario.replace(r0=r0, uncertain={}), population)
        except FieldError:
            return False
        return True

    rungs = [rung for rung in RUNGS if rung <= HIGHEST_R0]
    low, high = (next(filter(is_reached, each), each[0]) for each in (rungs, rungs[::-1]))
    return low + 1e-4, high  # A world on the lowest rung itself would have the one below it measured.
