"""A country's households, estimated from its ages and its contacts at home.

The coefficients are least squares over the UN's Household Size and Composition 2022.
`python -m benchmarks.countries` fits them again, and tries them on countries that were left out.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import scipy  # It loads `stats`, which is slow to import, on first use.
from scipy.special import expit, gammaln

from vaxtwin.core.ages import in_bands
from vaxtwin.core.countries import CONTACT_BANDS
from vaxtwin.core.groups import AGE_BANDS, AGES, SENIOR, YOUNG_ADULT
from vaxtwin.core.model import Array
from vaxtwin.populations.census import Households
from vaxtwin.populations.households import age_gaps
from vaxtwin.populations.tilt import tilted

LARGEST = 20
MEAN_SIZES = (2, 9)  # The UN's run from 2.07 to 8.66.
SHAPE = 5  # of the negative binomial for members past the second; it fits the UN's sizes best
KEPT = 20_000  # households, to thin the kinds


class Coefficients(NamedTuple):
    log_size: tuple[float, ...]
    """On `predictors`, as is the next."""
    seniors_with_a_child: tuple[float, ...]
    """The log odds that a household with a senior has a child."""
    alone: tuple[float, ...]
    """The log odds that a household has one member, on 1 and the logarithm of the mean size."""


FITTED = Coefficients((0.66, 0.61, -2.45, 0.55), (-2.67, 3.15, -11.04, 1.85), (1.39, -2.57))


def predictors(pyramid: Array, at_home: Array) -> Array:
    """1, the shares under 15 and from 65, and the logarithm of the mean person's contacts at home."""
    shares = pyramid / pyramid.sum()
    return np.array(
        [
            1,
            shares[:15].sum(),
            shares[65:].sum(),
            np.log(in_bands(CONTACT_BANDS) @ shares @ at_home.sum(axis=1)),
        ]
    )


def estimated(pyramid: Array, at_home: Array, fitted: Coefficients = FITTED) -> Households:
    """`pyramid` is people by year of age, and `at_home` contacts by CONTACT_BANDS."""
    known, ages = predictors(pyramid, at_home), in_bands(AGE_BANDS) @ pyramid / pyramid.sum()
    mean = float(np.clip(np.exp(known @ fitted.log_size), *MEAN_SIZES))
    members = _every_kind()
    sizes, by_size = members.sum(axis=1), _sizes(mean, expit(fitted.alone @ np.array([1, np.log(mean)])))
    shares = _around_a_head(members, ages, by_class(at_home, CONTACT_BANDS, pyramid))
    start = Households(members, shares * by_size[sizes] / np.bincount(sizes, shares)[sizes])
    has_child, has_senior = members[:, :YOUNG_ADULT].any(axis=1), members[:, SENIOR] > 0
    gaps = np.c_[
        age_gaps(start, ages),
        sizes - mean,
        (sizes == 1) - by_size[1],
        (sizes == 2) - by_size[2],
        has_senior * (has_child - expit(known @ fitted.seniors_with_a_child)),
    ]
    return Households(members, tilted(start.shares, gaps[None])[0] + 1e-300)


def thinned(households: Households) -> Households:
    """A systematic sample, which keeps a few thousand kinds at most. Rare ones stand for their like."""
    order = np.argsort(households.sizes, kind="stable")
    counts = np.diff(np.rint(KEPT * households.shares[order].cumsum()), prepend=0)
    return Households(households.members[order][counts > 0], counts[counts > 0] / counts.sum())


def by_class(contacts: Array, bands: list, pyramid: Array) -> Array:
    """One person's contacts, regrouped into the five classes."""
    people = in_bands(bands) * pyramid @ in_bands(AGE_BANDS).T + 1e-12
    return (people / people.sum(axis=0)).T @ contacts @ (people / people.sum(axis=1, keepdims=True))


@cache
def _every_kind() -> Array:
    """With someone over 18."""
    members = np.indices((LARGEST + 1,) * AGES, np.int8).reshape(AGES, -1).T
    return members[(members.sum(axis=1) <= LARGEST) & members[:, YOUNG_ADULT:].any(axis=1)].astype(np.int64)


def _sizes(mean: float, alone: float) -> Array:
    more = max((mean - alone) / (1 - alone) - 2, 0.1)
    shares = np.r_[
        0, alone, (1 - alone) * scipy.stats.nbinom.pmf(np.arange(LARGEST - 1), SHAPE, SHAPE / (SHAPE + more))
    ]
    return shares / shares.sum()


def _around_a_head(members: Array, ages: Array, contacts: Array) -> Array:
    """A head is any adult, and has as many housemates, of such ages, as the contacts of that age suggest."""
    shares = np.zeros(len(members))
    for head in range(YOUNG_ADULT, AGES):
        row, others = contacts[head] + 1e-3, (members - np.eye(AGES, dtype=int)[head]).clip(0)
        count = others.sum(axis=1)
        mix = gammaln(count + 1) + (others * np.log(row / row.sum()) - gammaln(others + 1)).sum(axis=1)
        so_many = scipy.stats.nbinom.pmf(np.arange(LARGEST + 1), SHAPE, SHAPE / (SHAPE + row.sum()))[count]
        shares += (members[:, head] > 0) * (ages[head] + 1e-9) * so_many * np.exp(mix)
    return shares
