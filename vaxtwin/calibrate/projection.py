"""What fitted worlds say of the counts: those so far by age, and those to come."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy  # It loads `stats`, which is slow to import, on first use.

from vaxtwin.calibrate.pooling import effort_of
from vaxtwin.calibrate.reporting import DISPERSIONS, Reporting
from vaxtwin.core.model import Array
from vaxtwin.core.units import WEEK
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.scenario.fit import BACKGROUND, DISPERSION, Fit
from vaxtwin.scenario.unknown import REPORTING_SHARE

WEEKS_AHEAD = 12
DRAWS = 20  # of the noise, in each world


class ByAge(NamedTuple):
    share: Array
    """By band. It is not held to 1, so that a band with more counts than the model has cases shows."""
    error: Array
    """The standard error of its logarithm."""
    background: Array
    dispersion: float
    mean: Array
    """[period, band]."""
    other_illness: Array

    def interval(self) -> tuple[Array, Array]:
        return scipy.stats.nbinom.interval(
            0.95, self.dispersion, self.dispersion / (self.dispersion + self.mean + 1e-12)
        )


def by_period(daily: Array, first_day: int, period: int, periods: int) -> Array:
    """Sums along the second axis. Days past the run have no cases."""
    so_far = np.insert(daily.cumsum(axis=1), 0, 0, axis=1)
    return np.diff(so_far.take(first_day + period * np.arange(periods + 1), axis=1, mode="clip"), axis=1)


def fit_by_age(observed: Cases, fit: Fit, daily: Array) -> ByAge:
    """Each band's own share and background, for cases as [world, day, band] among the counts' people."""
    if not fit.worlds:
        nothing = np.full(observed.counts.shape, np.nan)
        return ByAge(nothing[0], nothing[0], nothing[0], np.nan, nothing, nothing)
    # Worlds with a low share have many cases, and would outweigh the others in a plain mean.
    weights = np.divide(fit.worlds[REPORTING_SHARE], np.median(fit.worlds[REPORTING_SHARE]) * len(daily))
    cases = np.tensordot(
        weights, by_period(daily, fit.counts.first_day, observed.period, len(observed.counts)), 1
    )
    effort, matches, likelihood = effort_of(observed), [], np.zeros(DISPERSIONS.size)
    for own, low, high in zip(cases.T, *(bound.T for bound in observed.bounds), strict=True):
        seen = ~np.isnan(low)
        if not np.nansum(high):
            matches.append((0.0, np.inf, 0.0))
            continue
        reporting = Reporting(low[seen], high[seen], effort[seen], (1e-9, np.inf), background=fit.background)
        match = reporting.match((own * effort)[seen])
        matches.append((float(match.share), float(match.error), float(match.background)))
        likelihood += reporting.by_dispersion(match.mean)
    shares, errors, backgrounds = np.array(matches).T
    other = np.outer(effort, backgrounds)
    return ByAge(
        shares,
        errors,
        backgrounds,
        float(DISPERSIONS[likelihood.argmax()]),
        effort[:, None] * shares * cases + other,
        other,
    )


def reported(worlds: Mapping[str, Array], cases: Array, periods: float = 1) -> Array:
    """The mean count as [world, time], from cases among the people behind the counts in so many `periods`."""
    return worlds[REPORTING_SHARE][:, None] * cases + periods * worlds[BACKGROUND][:, None]


def weeks_ahead(fit: Fit, cases: Array) -> Array:
    """Draws of the coming weeks' counts at the mean effort, as [draw, week], from cases as [world, day]."""
    counts, worlds = fit.counts, {key: np.array(own) for key, own in fit.worlds.items()}
    weeks = min(WEEKS_AHEAD, (cases.shape[1] - counts.today) // WEEK)
    mean = reported(worlds, by_period(cases, counts.today, WEEK, weeks), WEEK / counts.period)
    dispersion, random = worlds[DISPERSION][:, None], np.random.default_rng(fit.seed)
    return random.poisson(random.gamma(dispersion, mean / dispersion, (DRAWS, *mean.shape))).reshape(
        -1, weeks
    )
