"""What the spread over replicates says: what may happen, how often one plan beats another, and what to learn.

An interval of a mean narrows with more runs, and is only simulation error. None of this does.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy  # It loads `stats`, which is slow to import, on first use.

from vaxtwin.core.model import Array
from vaxtwin.optimize.statistics import mean_of

PREDICTION = {"median": 0.5, "low90": 0.05, "high90": 0.95}
FEWEST_TO_LEARN = 16  # replicates
EXTREME = 0.1  # the quantile that stands for a low value, and 1 less it for a high one


class Lesson(NamedTuple):
    """What it is worth to learn one value exactly, and then to choose among the same plans."""

    gain: float
    gain_low: float
    gain_high: float
    best_if_low: str
    best_if_high: str


def prediction(values: Array, prefix: str = "") -> dict[str, float]:
    """The median and the 90% prediction interval."""
    return {prefix + name: float(np.quantile(values, level)) for name, level in PREDICTION.items()}


def chance_of_beating(values: Array, others: Array) -> float:
    """On the replicates that both have. A tie counts half."""
    common = min(values.size, others.size)
    return float((1 + np.sign(others[:common] - values[:common]).mean()) / 2)


def worth_of_learning(unknown: Array, values: Mapping[str, Array]) -> Lesson | None:
    """Each plan's value is regressed on the unknown, and the plan that looks best at each value is scored.

    Every replicate is scored by a regression that leaves it out, or noise alone would seem worth learning.
    """
    if unknown.size < FEWEST_TO_LEARN or np.ptp(unknown) == 0:
        return None
    names, table = list(values), np.column_stack(list(values.values()))
    gaps = table - table[:, [table.mean(axis=0).argmin()]]
    terms = np.vander((scipy.stats.rankdata(unknown) - 0.5) / unknown.size, min(3, np.unique(unknown).size))
    solve = np.linalg.pinv(terms)
    leverage = np.einsum("ij,ji->i", terms, solve)[:, None].clip(max=1 - 1e-9)
    left_out = (terms @ solve @ gaps - leverage * gaps) / (1 - leverage)
    gains = -np.take_along_axis(gaps, left_out.argmin(axis=1)[:, None], axis=1).ravel()
    low, high = (np.vander([EXTREME, 1 - EXTREME], terms.shape[1]) @ solve @ gaps).argmin(axis=1)
    return Lesson(*mean_of(gains), names[low], names[high])
