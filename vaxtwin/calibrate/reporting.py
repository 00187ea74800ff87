"""Reported counts: effort x (share x cases + background), with negative binomial noise."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from vaxtwin.calibrate import ranges
from vaxtwin.core.model import Array

DISPERSIONS = 2.0 ** np.arange(11)  # equally likely; the variance is mean + mean^2 / dispersion
USUAL_DISPERSION = 16.0
LEAST_CASES = 0.1  # so that one stray count where an outbreak has none is unlikely, not impossible
STEPS, ROUGH_STEPS = 4, 2  # of reweighting
LEAST_WORTH = 1e-6  # of a range that holds the count almost surely
TINY = 1e-12


class Match(NamedTuple):
    """The likeliest reporting of some series of cases."""

    share: Array
    error: Array
    """The standard error of the share's logarithm."""
    background: Array
    mean: Array


class Reporting:
    """The likelihood of one series. A count that is a range, such as `<5`, has that of the whole range."""

    def __init__(
        self, low: Array, high: Array, effort: Array, shares: tuple[float, float], *, background: bool
    ) -> None:
        """`effort` multiplies the background. The share stays within `shares`."""
        self.counts, self.effort = (low + high) / 2, effort
        self._ranged = low < high
        self._ranges = low[self._ranged], high[self._ranged]
        self._blur = (high - low) ** 2 / 12
        self._shares, self._has_background = shares, background

    def match(self, cases: Array, *, rough: bool = False) -> Match:
        """By reweighted least squares, for cases as [..., period] that already hold the effort."""
        cases, effort, counts = cases + LEAST_CASES * self.effort, self.effort, self.counts
        mean = counts + 1
        for step in range(ROUGH_STEPS if rough else STEPS + ROUGH_STEPS * self._ranged.any()):
            worth: Array | float = 1.0
            if step and not rough and self._ranged.any():
                counts, worth = self._working_counts(mean)
            weight = worth / (mean + mean**2 / USUAL_DISPERSION + TINY)
            on_cases, on_effort = weight * cases, weight * effort
            cc, ce, cy = ((on_cases * term).sum(axis=-1) for term in (cases, effort, counts))
            ee, ey = ((on_effort * term).sum(axis=-1) for term in (effort, counts))
            free = np.maximum(cc - ce**2 / ee, TINY * cc)
            has_background = self._has_background & (cc * ey > ce * cy)
            share = np.where(has_background, (cy - ce * ey / ee) / free, cy / cc).clip(*self._shares)
            background = np.maximum((ey - share * ce) / ee, 0) * self._has_background
            mean = share[..., None] * cases + background[..., None] * effort
        return Match(share, 1 / (share * np.sqrt(np.where(has_background, free, cc))), background, mean)

    def roughly(self, mean: Array) -> Array:
        """The log-likelihood up to a constant, at the usual dispersion and with ranges at their middles."""
        return self._kernel(mean, USUAL_DISPERSION).sum(axis=-1)

    def by_dispersion(self, mean: Array) -> Array:
        """Log-likelihoods as [..., dispersion]."""
        exact, found = ~self._ranged, []
        for dispersion in DISPERSIONS:
            counts = self.counts[exact]
            constant = gammaln(counts + dispersion) - gammaln(dispersion) - counts * np.log(dispersion)
            ranged = ranges.log_chance(*self._ranges, mean[..., self._ranged], dispersion).sum(axis=-1)
            found.append(self._kernel(mean, dispersion) @ exact + constant.sum() + ranged)
        return np.stack(found, axis=-1)

    def without_a_wave(self) -> Array:
        """The mean under a background alone."""
        return self.effort * self.counts.sum() / self.effort.sum()

    def widening(self, mean: Array) -> float:
        """How many times less the counts tell than independent ones, if residuals follow each other."""
        dispersion = DISPERSIONS[self.by_dispersion(mean).argmax()]
        residuals = (self.counts - mean) / np.sqrt(np.maximum(mean + mean**2 / dispersion + self._blur, 1))
        correlation = np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals + TINY), 0, 0.9)
        return float((1 + correlation) / (1 - correlation))

    def _working_counts(self, mean: Array) -> tuple[Array, Array]:
        """The counts, and the share of a known count's information that each holds.

        A range stands as the count that pulls on the mean as the range does, which makes a Newton step.
        """
        counts, worth = np.broadcast_to(self.counts, mean.shape).copy(), np.ones(mean.shape)
        own = mean[..., self._ranged]
        expected, variance = ranges.moments(*self._ranges, own, USUAL_DISPERSION)
        worth[..., self._ranged] = kept = np.maximum(
            1 - variance / (own + own**2 / USUAL_DISPERSION), LEAST_WORTH
        )
        counts[..., self._ranged] = own + (expected - own) / kept
        return counts, worth

    def _kernel(self, mean: Array, dispersion: float) -> Array:
        return self.counts * np.log(mean) - (self.counts + dispersion) * np.log1p(mean / dispersion)
