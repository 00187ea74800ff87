"""Negative binomial counts that are known only to lie in a range, as one published as `<5` is."""

import numpy as np
from scipy.special import betainc, gammaln

from vaxtwin.core.model import Array

TINY = 1e-280  # Below this chance, the range's end that is nearest to the mean stands for all of it.


def log_chance(low: Array, high: Array, mean: Array, dispersion: float) -> Array:
    """Of a count from `low` to `high`."""
    chance = _between(low, high, mean / dispersion, dispersion)
    end = np.clip(mean, low, high)
    of_end = gammaln(end + dispersion) - gammaln(dispersion) - gammaln(end + 1)
    of_end += end * np.log(mean / dispersion) - (end + dispersion) * np.log1p(mean / dispersion)
    return np.where(chance > TINY, np.log(np.maximum(chance, TINY)), of_end)


def moments(low: Array, high: Array, mean: Array, dispersion: float) -> tuple[Array, Array]:
    """The mean and the variance of a count, given that it lies from `low` to `high`."""
    # k P(k) is the mean times P(k - 1) for a dispersion that is larger by 1, and so on for k (k - 1) P(k).
    chance, first, second = (_between(low - k, high - k, mean / dispersion, dispersion + k) for k in range(3))
    divisor = np.maximum(chance, TINY)
    expected = np.clip(np.where(chance > TINY, mean * first / divisor, mean), low, high)
    square = mean**2 * (1 + 1 / dispersion) * second / divisor + expected
    return expected, np.where(chance > TINY, np.maximum(square - expected**2, 0), 0)


def _between(low: Array, high: Array, odds: Array, dispersion: float) -> Array:
    """From the tail that the range lies in, since the other one's chances round to 1."""

    def below(count: Array) -> Array:
        return np.where(count > 0, betainc(dispersion, np.maximum(count, TINY), 1 / (1 + odds)), 0)

    def at_least(count: Array) -> Array:
        return np.where(count > 0, betainc(np.maximum(count, TINY), dispersion, odds / (1 + odds)), 1)

    return np.where(low > odds * dispersion, at_least(low) - at_least(high + 1), below(high + 1) - below(low))
