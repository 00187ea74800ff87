"""Random numbers that are a function of (seed, replicate, person, purpose, index) and of nothing else.

So two plans share their random numbers, and neither the order of work nor the number of workers matters.
The generator is SplitMix64 (Steele, Lea and Flood 2014), read at a counter instead of in sequence.
"""

import math

import numpy as np

from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.lanes import Lanes, any_of, least, signed, unsigned, where

(
    SEED_ANYWHERE,
    SEED_IN_TRACT,
    ILLNESS,
    ILLNESS_TIMING,
    CONTACTS,
    CLOSURE_CONTACTS,
    PRIOR_IMMUNITY,
    PLAN_ORDER,
    ASCERTAINMENT,
    ISOLATION,
    LIBERAL_LEAVE,
    QUARANTINE,
    ANTIVIRAL_TURN,
    ANTIVIRAL_STOP,
    ESSENTIAL_WORK,
    PREGNANCY,
    HIGH_RISK,
    WILLING,
    WILLING_BEFORE,
    BARRED,
    BARRED_INFANT,
    CAMPAIGN_TURN,
    VACCINE_TAKES,
    IMPORTS,
    TRIPS,
    HOST,
) = range(26)

Bits = Lanes  # of uint64

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
PURPOSE_SHIFT = 32
INDEX_SHIFT = 37
HALF = np.uint64(32)
LOWER_HALF = np.uint64(2**32 - 1)
PER_HALF = 2.0**-32

POISSON_PART = 256.0  # A larger mean is drawn in parts, so that exp(-mean) cannot underflow.
POISSON_STRIDE = 12  # Terms taken between two tests for the end, which the processor cannot predict.
RECIPROCAL = 1 / np.arange(1, 2 * POISSON_PART + 1)

LN2 = math.log(2)
HALVINGS = 0.5 ** np.arange(2 * POISSON_PART)
EXP_SERIES = np.array([1 / math.factorial(power) for power in range(12)])


@inline
def _mix(bits: Bits) -> Bits:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def replicate_key(seed: int, replicate: int) -> Bits:
    return _mix(_mix(np.uint64(seed) + GOLDEN) + np.uint64(replicate) * GOLDEN)


@inline
def draw(key: Bits, person: Lanes, purpose: int, index: int) -> Bits:
    """64 random bits. Each half serves as one uniform number."""
    counter = unsigned(person + (purpose << PURPOSE_SHIFT) + (index << INDEX_SHIFT))
    return _mix(key + counter * GOLDEN)


@inline
def next_draw(stream: Bits, index: Lanes) -> Bits:
    """One of any number of draws that stem from the draw `stream`."""
    return _mix(skip(stream, index + 1))


@inline
def skip(stream: Bits, draws: Lanes) -> Bits:
    return stream + unsigned(draws) * GOLDEN


@inline
def uniform(bits: Bits) -> Lanes:
    return signed(bits >> HALF) * PER_HALF


@inline
def second_uniform(bits: Bits) -> Lanes:
    return signed(bits & LOWER_HALF) * PER_HALF


@inline
def below(bits: Bits, count: Lanes) -> Lanes:
    """A whole number from 0 to count - 1, from the same half as `uniform`."""
    return signed(((bits >> HALF) * unsigned(count)) >> HALF)


@inline
def happens(chance: Lanes, key: Bits, person: Lanes, purpose: int, index: int) -> Lanes:
    return uniform(draw(key, person, purpose, index)) < chance


@inline
def chance_of_none(mean: Lanes) -> Lanes:
    """exp(-mean) to 13 digits, up to POISSON_PART. A system's exp takes no lanes, and each rounds its way."""
    halvings = signed(mean * (1 / LN2) + 0.5)
    rest = halvings * LN2 - mean
    square, chance = rest * rest, EXP_SERIES[11] * rest + EXP_SERIES[10]
    for power in range(8, -1, -2):  # Two terms at a time halve the chain of steps that wait for each other.
        chance = chance * square + (EXP_SERIES[power + 1] * rest + EXP_SERIES[power])
    return chance * HALVINGS[halvings]


@inline
def poisson(bits: Bits, mean: Lanes) -> Lanes:
    """A Poisson count, by inversion."""
    count = 0
    while any_of(mean > 0):
        part = least(mean, POISSON_PART)
        term = chance_of_none(part)
        left = uniform(bits) - term
        events = np.uint64(0)
        while any_of(left >= 0):
            for _ in range(POISSON_STRIDE):
                count = count + (left >= 0)
                term = term * (part * RECIPROCAL[events])
                left = left - term
                events += np.uint64(1)
        mean, bits = mean - part, _mix(bits)
    return count


@inline
def shuffled(index: Lanes, count: Lanes, low_bits: Lanes, key: Bits) -> Lanes:
    """Where a keyed permutation of 0 to count - 1 sends `index`. `low_bits` is about half of count's bits.

    This is a Feistel network over the index's high and low parts. Each step can be undone, so the whole
    is a permutation of a range a little over `count`. Repeating it until it lands inside keeps it one.
    """
    low_mask = (1 << low_bits) - 1
    highs = (count + low_mask) >> low_bits
    outside = index >= 0
    while any_of(outside):
        high, low = index >> low_bits, index & low_mask
        for step in range(2):  # One pass would leave people with the same low part slightly alike.
            low = (low + below(next_draw(key, 4 * high + step), low_mask + 1)) & low_mask
            high = high + below(next_draw(key, 4 * low + 2 + step), highs)
            high = where(high >= highs, high - highs, high)
        index = where(outside, (high << low_bits) | low, index)
        outside = index >= count
    return index


@inline
def passed(cumulative: Array, row: Lanes, count: int, value: Lanes) -> Lanes:
    """How many of a row's first `count` running sums are at most `value`. It needs no guessed branch."""
    steps = 0
    for step in range(count):
        steps = steps + (cumulative[row, unsigned(step)] <= value)
    return steps
