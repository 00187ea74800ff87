"""What the counts tell of each fitted value."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from vaxtwin.scenario.fit import START, Fit
from vaxtwin.scenario.unknown import REPORTING_SHARE

# A value is not identified if its interval is wider than this.
WIDEST_R0 = 0.5  # as a share of the estimate
WIDEST_START = 90  # days
WIDEST_SHARE = 4  # as the ratio of its ends

T = TypeVar("T")
U = TypeVar("U")


class FittedValue(NamedTuple, Generic[T]):
    """A fitted value and its 95% interval: the median of the worlds, and their middle 95%."""

    value: T
    low: T
    high: T
    identified: bool

    def converted(self, convert: Callable[[T], U]) -> "FittedValue[U]":
        return FittedValue(convert(self.value), convert(self.low), convert(self.high), bool(self.identified))


def estimate(fit: Fit, key: str) -> FittedValue[float]:
    """NaN if there are no worlds."""
    if key not in fit.worlds:
        return FittedValue(np.nan, np.nan, np.nan, False)
    value, low, high = np.quantile(fit.worlds[key], (0.5, 0.025, 0.975)).tolist()
    is_narrow = {
        "r0": high - low <= WIDEST_R0 * value,
        START: high - low <= WIDEST_START,
        REPORTING_SHARE: high <= WIDEST_SHARE * low,
    }
    return FittedValue(value, low, high, is_narrow.get(key, True))
