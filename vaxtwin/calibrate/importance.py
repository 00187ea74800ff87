"""A growing sample of simulated outbreaks: their weights, and where to look next."""

from typing import NamedTuple

import numpy as np
import scipy  # It loads `stats`, which is slow to import, on first use.
from scipy.special import logsumexp, ndtri, softmax

from vaxtwin.calibrate.evidence import Evidence
from vaxtwin.calibrate.reporting import DISPERSIONS
from vaxtwin.core.model import Array
from vaxtwin.scenario.worlds import sobol_points

# A round is drawn in quarters, around the best outbreaks. Each has the number of those that count equally,
# as a share of the round, and a bandwidth. While few outbreaks hold all the weight, it looks closely at them.
WIDELY, CLOSELY = ((0.1, 0.8),) * 4, ((0.1, 0.8), (0.05, 0.3), (0.02, 0.15), (0.01, 0.05))
FEW = 0.05
KERNELS = 32
COOLING, NEARLY = 0.8 ** np.arange(20), 0.7
# However low the power, an outbreak is left out if its log-likelihood is this far below the best, and has
# lost this share of what the best gains on a flat line. There are so many bad ones that they would take over.
FAR_BELOW, MOST_LOST = 8, 1 / 3


class Pairs(NamedTuple):
    """Outbreaks, each at some shifts in time."""

    outbreak: Array
    shift: Array
    log_likelihood: Array
    """[pair, dispersion]."""
    log_prior: Array
    """Of the shift, and of the reporting shares that the counts allow."""


class _Proposal(NamedTuple):
    centres: Array
    covariance: Array

    def log_density(self, scores: Array) -> Array:
        each = scipy.stats.multivariate_normal(cov=self.covariance).logpdf(scores[:, None] - self.centres)
        return logsumexp(each.reshape(len(scores), -1), axis=1) - np.log(len(self.centres))

    def draw(self, count: int, seed: int) -> Array:
        points = sobol_points(count, 1 + len(self.covariance), seed)
        centres = self.centres[(points[:, 0] * len(self.centres)).astype(int)]
        return centres + ndtri(points[:, 1:]) @ np.linalg.cholesky(self.covariance).T


class Sample:
    """Every outbreak so far, each at the shifts that suit it."""

    def __init__(self, evidence: Evidence, dimensions: int, shifts: Array, start_chances: Array) -> None:
        self._evidence, self._shifts, self._start_chances = evidence, shifts, np.r_[start_chances, 0]
        self.starts = np.empty(0, int)
        self._proposals: list[_Proposal] = []
        self._prior = _Proposal(np.zeros((1, dimensions)), np.eye(dimensions))
        self.scores, self.so_far = np.empty((0, dimensions)), np.empty((0, evidence.counts.today + 1))
        self.pairs = Pairs(np.empty(0, int), np.empty(0, int), np.empty((0, DISPERSIONS.size)), np.empty(0))
        self.best = -np.inf
        self.flat = logsumexp(evidence.reporting.by_dispersion(evidence.reporting.without_a_wave()))

    def propose(self, count: int, seed: int) -> Array:
        quarters = [self._prior] * 4
        if self._proposals:
            parts = CLOSELY if self.effective(1 / self.widening) < FEW * count else WIDELY
            weights = [self._levelled(max(round(share * count), 2)) for share, _ in parts]
            gaps = self.scores - weights[0] @ self.scores
            spread = (weights[0] * gaps.T) @ gaps + 1e-5 * self._prior.covariance
            quarters = [
                _Proposal(self.scores[resample(own, KERNELS, 0.5)], bandwidth**2 * spread)
                for own, (_, bandwidth) in zip(weights, parts, strict=True)
            ]
        self._proposals += quarters
        return np.vstack([own.draw(count // 4, seed + number) for number, own in enumerate(quarters)])

    def add(self, scores: Array, so_far: Array, starts: Array) -> None:
        evidence = self._evidence
        outbreaks, shifts = evidence.promising(so_far, self._shifts)
        match = evidence.match(so_far, outbreaks, shifts)
        below, above = evidence.share_chances(match)
        # A start beyond either end gets the last chance, which is 0.
        begun = (starts[outbreaks] + shifts).clip(-1, self._start_chances.size - 1)
        prior = np.log((above - below) * self._start_chances[begun] + 1e-300)
        new = outbreaks + len(self.scores), shifts, evidence.reporting.by_dispersion(match.mean), prior
        self.pairs = pairs = Pairs(*map(np.concatenate, zip(self.pairs, new, strict=True)))
        self.scores, self.so_far = np.vstack([self.scores, scores]), np.vstack([self.so_far, so_far])
        self.starts = np.r_[self.starts, starts]

        proposed = logsumexp([proposal.log_density(self.scores) for proposal in self._proposals], axis=0)
        self._log_prior = (self._prior.log_density(self.scores) - proposed)[pairs.outbreak] + pairs.log_prior
        self._by_dispersion = softmax(self._log_prior[:, None] + pairs.log_likelihood).sum(axis=0)
        self._likelihood = logsumexp(pairs.log_likelihood, axis=1)
        # The best of those that the priors allow.
        best = [(self._likelihood + np.minimum(pairs.log_prior + 100, 0)).argmax()]
        self.best = self._likelihood[best[0]]
        mean = evidence.match(self.so_far, pairs.outbreak[best], pairs.shift[best]).mean[0]
        self.widening = evidence.reporting.widening(mean)

    def weights(self, power: float) -> Array:
        """[pair, dispersion], with the likelihood to this power.

        Each dispersion keeps the chance that the whole likelihood gives it. Otherwise a lower power would
        call the counts mere noise, and let in outbreaks that miss them altogether.
        """
        weights, likely = np.zeros(self.pairs.log_likelihood.shape), self._by_dispersion > 1e-4
        near = self._likelihood >= self.best - max(FAR_BELOW, MOST_LOST * (self.best - self.flat))
        each = softmax(
            self._log_prior[near, None] + power * self.pairs.log_likelihood[np.ix_(near, likely)], axis=0
        )
        weights[np.ix_(near, likely)] = each * self._by_dispersion[likely] / self._by_dispersion[likely].sum()
        return weights

    def effective(self, power: float) -> float:
        """An outbreak counts once, at however many shifts."""
        return float(1 / np.square(np.bincount(self.pairs.outbreak, self.weights(power).sum(axis=1))).sum())

    def power(self, effective: float, highest: float) -> float:
        """The highest that leaves so many outbreaks, or nearly as many as any does."""
        sizes = np.array([self.effective(highest * cooling) for cooling in COOLING])
        return float(highest * COOLING[(sizes >= min(effective, NEARLY * sizes.max())).argmax()])

    def _levelled(self, count: int) -> Array:
        """Weights by outbreak, with those of the best `count` cut down to be equal."""
        logs = np.full(len(self.scores), -np.inf)
        np.logaddexp.at(logs, self.pairs.outbreak, self._log_prior + self._likelihood)
        finite = np.sort(logs[np.isfinite(logs)])
        return softmax(logs.clip(max=finite[-min(count, finite.size)]))


def resample(weights: Array, count: int, offset: float) -> Array:
    """Systematic: evenly spaced along the weights' running sum."""
    return np.searchsorted(weights.cumsum(), (np.arange(count) + offset) / count).clip(max=weights.size - 1)
