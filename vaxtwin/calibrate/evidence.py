"""How well one simulated outbreak, begun on one day, accounts for the counts."""

from collections.abc import Callable

import numpy as np

from vaxtwin.calibrate.reporting import Match, Reporting
from vaxtwin.core.model import Array
from vaxtwin.core.units import WEEK
from vaxtwin.scenario.fit import Counts

FEWEST_BLOCKS = 10
SHIFTS_KEPT = 30  # for the mean outbreak, of those that a rough look finds best
AT_ONCE = 2_000_000  # numbers in one array
GRID = (np.arange(4096) + 0.5) / 4096
BOX = 3**0.5  # Half the width, in standard errors, of an even spread with the same variance.


class Evidence:
    """Daily counts are added up by week if there are enough, which evens out the days of the week."""

    def __init__(
        self, counts: Counts, scale: float, shares: Callable[[Array], Array], *, background: bool
    ) -> None:
        """`scale` is the counts' people for each simulated one. `shares` gives the prior's quantiles."""
        self.counts, self._scale, self._seen = counts, scale, np.array(counts.seen)
        periods = self._seen.size
        together = int(np.clip(periods // FEWEST_BLOCKS, 1, max(WEEK // counts.period, 1)))
        blocks = np.unique(np.maximum(np.arange(periods - together, -together, -together), 0))
        self._blocks = blocks[np.add.reduceat(self._seen, blocks) > 0]
        self._log_shares = np.log(np.maximum(shares(GRID), 1e-9))
        low, high, effort = (
            self._by_block(np.multiply(own, self._seen > 0)) for own in (counts.low, counts.high, self._seen)
        )
        limits = scale * np.exp(self._log_shares[0]), scale * np.exp(self._log_shares[-1])
        self.reporting = Reporting(low, high, effort, limits, background=background)
        self.days = counts.period * (self._blocks + together / 2)
        """The middle of each block, from the first count."""

    def match(self, so_far: Array, outbreaks: Array, shifts: Array, *, rough: bool = False) -> Match:
        """`so_far` has each outbreak's cases before each day. A shift puts an outbreak off by days."""
        counts = self.counts
        edges = counts.first_day + counts.period * np.arange(self._seen.size + 1)
        cases = np.diff(so_far[outbreaks[:, None], np.maximum(edges - shifts[:, None], 0)])
        return self.reporting.match(self._by_block(cases * self._seen), rough=rough)

    def promising(self, so_far: Array, shifts: Array) -> tuple[Array, Array]:
        """The outbreaks and shifts that are worth the full likelihood."""
        pairs = np.array(np.meshgrid(np.arange(len(so_far)), shifts)).reshape(2, -1)
        parts = np.array_split(pairs, -(-pairs.size * self._seen.size // AT_ONCE), axis=1)
        rough = [self.reporting.roughly(self.match(so_far, *part, rough=True).mean) for part in parts]
        outbreaks, kept = pairs[
            :, np.argsort(-np.concatenate(rough), kind="stable")[: SHIFTS_KEPT * len(so_far)]
        ]
        return outbreaks, kept

    def share_chances(self, match: Match, power: Array | float = 1) -> tuple[Array, Array]:
        """The prior's chances of a lower share, at both ends of those that the counts allow."""
        middle, reach = np.log(match.share / self._scale), np.maximum(BOX * match.error / power**0.5, 0.01)
        below, above = (np.interp(middle + sign * reach, self._log_shares, GRID, 0, 1) for sign in (-1, 1))
        return below, above

    def share_at(self, chances: Array) -> Array:
        return np.exp(np.interp(chances, GRID, self._log_shares))

    def _by_block(self, by_period: Array) -> Array:
        return np.add.reduceat(by_period, self._blocks, axis=-1)
