"""Weighing whole simulated outbreaks by the likelihood of the counts.

This is adaptive importance sampling. Each round proposes values near those that did well so far, and every
outbreak is weighed against the mixture of all rounds' proposals, so none is wasted. Values are moved as
normal scores of their priors.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtr

from vaxtwin.calibrate.evidence import Evidence
from vaxtwin.calibrate.importance import FAR_BELOW, Pairs, Sample, resample
from vaxtwin.calibrate.outbreaks import TAKE_OFF, Outbreaks
from vaxtwin.calibrate.reporting import DISPERSIONS, USUAL_DISPERSION
from vaxtwin.core.model import Array, Work, derive_seed
from vaxtwin.scenario.fit import BACKGROUND, DISPERSION, REPLICATE, START
from vaxtwin.scenario.unknown import REPORTING_SHARE

ROUND, SMALLEST_ROUND = 256, 32  # outbreaks
FEWEST_ROUNDS, MOST_ROUNDS = 3, 14
MOST_INFECTIONS = 450e6  # simulated, after which no further round begins
FEWEST, ENOUGH = 0.2, 0.6  # effective outbreaks, as shares of a round: that worlds need, and that will do
KEPT = 0.8  # worlds, as a share of a round
SETTLED = 1.5  # in log-likelihood, by which a round must beat the best so far for another to follow
STAGE = "Weighing outbreaks"

Priors = Mapping[str, Callable[[Array], Array]]
"""Each key's quantiles."""


class Weighed(NamedTuple):
    worlds: dict[str, Array]
    """By column: an equally weighted sample."""
    expected: Array
    """[world, block]: the mean of the counts."""
    outbreaks: int
    effective: float
    widening: float
    """The factor on the variance for residuals that follow each other."""
    cooling: float
    """The further power on the likelihood that it took to keep enough outbreaks."""
    gain: float
    """The worlds' mean log-likelihood over that of a flat line."""


def weigh(evidence: Evidence, priors: Priors, outbreaks: Outbreaks, work: Work) -> Weighed:
    priors = {**outbreaks.priors, **priors}
    size = max(2 ** round(np.log2(ROUND * work.effort)), SMALLEST_ROUND)
    sample, infections = Sample(evidence, max(len(priors), 1), outbreaks.shifts, outbreaks.start_chances), 0.0
    for done in range(MOST_ROUNDS):
        work.progress(STAGE, done * size, None)
        scores, before = sample.propose(size, derive_seed(work.seed, f"round {done}")), sample.best
        batch = outbreaks.run(_values(priors, scores), range(done * size, (done + 1) * size))
        sample.add(scores, batch.so_far, batch.starts)
        infections += batch.infections
        has_settled = (
            sample.best < before + SETTLED and sample.effective(1 / sample.widening) >= ENOUGH * size
        )
        # Where each outbreak has one start, a round may well miss every good one.
        has_settled &= not outbreaks.priors or sample.best > sample.flat + FAR_BELOW
        if done + 1 >= FEWEST_ROUNDS and (has_settled or infections > MOST_INFECTIONS * work.effort):
            break

    power = sample.power(FEWEST * size, 1 / sample.widening)
    weights, random = sample.weights(power), np.random.default_rng(derive_seed(work.seed, "kept worlds"))
    rows, noises = np.divmod(resample(weights.ravel(), round(KEPT * size), random.random()), DISPERSIONS.size)
    kept = Pairs(*(column[rows] for column in sample.pairs))
    match = evidence.match(sample.so_far, kept.outbreak, kept.shift)
    worlds = _values(priors, sample.scores[kept.outbreak])
    worlds.pop(TAKE_OFF, None)
    noisier = USUAL_DISPERSION / DISPERSIONS[noises].clip(max=USUAL_DISPERSION)
    worlds |= {
        START: sample.starts[kept.outbreak] + kept.shift,
        REPLICATE: kept.outbreak,
        REPORTING_SHARE: evidence.share_at(
            random.uniform(*evidence.share_chances(match, 1 / (sample.widening * noisier)))
        ),
        BACKGROUND: match.background,
        DISPERSION: DISPERSIONS[noises],
    }
    gain = sample.weights(1).sum(axis=1) @ logsumexp(sample.pairs.log_likelihood, axis=1) - sample.flat
    figures = sample.effective(power), sample.widening, power * sample.widening, float(gain)
    return Weighed(worlds, match.mean, len(sample.scores), *figures)


def _values(priors: Priors, scores: Array) -> dict[str, Array]:
    """Rounded as a file keeps them."""
    chances = ndtr(scores).clip(1e-9, 1 - 1e-9).T
    return {key: rounded(own(at)) for (key, own), at in zip(priors.items(), chances, strict=False)}


def rounded(values: Array, digits: int = 5) -> Array:
    return np.array([float(f"{value:.{digits}g}") for value in values])
