import numpy as np
import pytest
from scipy import stats

from vaxtwin.abm.draws import CONTACTS, POISSON_PART, chance_of_none, draw, poisson, replicate_key, shuffled
from vaxtwin.machine.compiler import kernel
from vaxtwin.machine.lanes import in_lanes


@kernel
def poisson_counts(mean, people):
    counts = np.empty(people, np.int64)
    for at in in_lanes(people):
        counts[at] = poisson(draw(replicate_key(0, 0), at, CONTACTS, 0), mean + 0 * at)
    return counts


@kernel
def chances_of_none(means):
    return np.array([chance_of_none(mean) for mean in means])


@kernel
def orders(count, low_bits, replicates):
    table = np.empty((replicates, count), np.int64)
    for replicate, index in np.ndindex(table.shape):
        table[replicate, index] = shuffled(index, count, low_bits, replicate_key(0, replicate))
    return table


@pytest.mark.parametrize("mean", [0.1, 3.5, 20, 900])
def test_poisson_counts_have_the_poisson_distribution(mean):
    counts = poisson_counts(float(mean), 100_000)
    edges = np.unique(stats.poisson.ppf(np.linspace(0.01, 0.99, 30), mean))
    seen = np.bincount(np.searchsorted(edges, counts))
    expected = np.diff([0, *stats.poisson.cdf(edges, mean), 1]) * counts.size
    assert stats.chisquare(seen, expected).pvalue > 0.001


def test_our_exponential_has_13_digits():
    means = np.linspace(0, POISSON_PART, 100_001)
    np.testing.assert_allclose(chances_of_none(means), np.exp(-means), rtol=1e-13)


@pytest.mark.parametrize("count", [1, 2, 7, 64, 1000, 36_722])
def test_the_order_is_a_permutation(count):
    assert (np.sort(orders(count, count.bit_length() // 2, 3)) == np.arange(count)).all()


def test_housemates_are_vaccinated_independently_and_everyone_equally_often():
    chosen = orders(3000, 6, 2000) < 900
    assert stats.chisquare(chosen.sum(axis=0)).pvalue > 0.001
    for apart in (1, 2, 64):
        assert (chosen[:, apart:] & chosen[:, :-apart]).mean() == pytest.approx(0.09, abs=0.001)
