"""Compiled lanes give what numpy gives for the same lines."""

import operator
import platform
import re

import numba
import numpy as np
import pytest

from vaxtwin.machine.compiler import inline, kernel
from vaxtwin.machine.lanes import LANES, any_of, in_lanes, least, most, pack, signed, total, unsigned, where

COUNT = 5 * LANES
RECORD = np.dtype(
    [("small", np.int8), ("wide", np.uint32), ("share", np.float32), ("day", np.int16)], align=True
)


@pytest.fixture
def random():
    return np.random.default_rng(0)


@kernel
def calculate(whole, bits, real, out):
    for at in in_lanes(whole.size):
        w, b, r = whole[at], bits[at], real[at]
        out[0, at] = (w * 3 - at) / r + (w < 0)
        out[1, at] = (w >> 2) ^ (w & 5) | 1 << (at & 3)
        out[2, at] = signed(b * b >> unsigned(40)) + (b > unsigned(1 << 62))
        out[3, at] = where(~(r <= 0.5) & (w != 1), least(w, 2), most(r, 0.25))


def test_arithmetic_widens_small_numbers_and_keeps_their_signs(random):
    w, r, at = random.integers(-9, 9, COUNT), random.random(COUNT, np.float32).astype(float), np.arange(COUNT)
    b, out = random.integers(0, 2**64, COUNT, np.uint64), np.empty((4, COUNT))
    calculate(w.astype(np.int8), b, r.astype(np.float32), out)
    expected = [
        (w * 3 - at) / r + (w < 0),
        (w >> 2) ^ (w & 5) | 1 << (at & 3),
        (b * b >> 40) + (b > 1 << 62),
        np.where((r > 0.5) & (w != 1), np.minimum(w, 2), np.maximum(r, 0.25)),
    ]
    np.testing.assert_array_equal(out, expected)


@kernel
def move(table, rows, columns, found, written):
    for at in in_lanes(rows.size):
        found[at] = table[rows[at], 1, columns[at]]
        written[columns[at]] = rows[at]


@pytest.mark.parametrize("view", [operator.pos, lambda table: table[:, ::-1]])
def test_lanes_index_any_axis_and_the_last_write_stays(random, view):
    table = view(random.integers(0, 200, (6, 3, 7), np.uint8))
    rows, columns = random.integers(0, 6, COUNT), random.integers(0, 7, COUNT)
    found, written, expected = np.empty(COUNT, int), np.zeros(7, np.int16), np.zeros(7, np.int16)
    move(table, rows, columns, found, written)
    expected[columns] = rows
    assert (found == table[rows, 1, columns]).all()
    assert (written == expected).all()


@kernel
def keep_the_early(records, order, kept):
    count = 0
    for at in in_lanes(order.size):
        own = records[order[at]]
        if any_of(own.day < 0):
            pack(kept, count, own.day < 0, (own.small, own.wide, own.share * 2, own.day))
            count += total(own.day < 0)
    return count


def test_records_are_read_whole_and_packed_in_order(random):
    records, order, kept = np.zeros(COUNT, RECORD), random.permutation(COUNT), np.zeros(COUNT + LANES, RECORD)
    records["small"], records["day"] = random.integers(-100, 100, (2, COUNT))
    records["wide"], records["share"] = random.integers(2**31, 2**32, COUNT), random.random(COUNT)
    count, expected = keep_the_early(records, order, kept), records[order][records["day"][order] < 0]
    expected["share"] *= 2
    assert kept[:count].tolist() == expected.tolist() != []


def test_an_index_out_of_bounds_is_caught_when_bounds_are_checked():
    @numba.njit(boundscheck=True)
    def clear(array, count):
        for at in in_lanes(count):
            array[at] = 0

    clear(np.ones(LANES), LANES)
    with pytest.raises(IndexError):
        clear(np.ones(LANES + 1), LANES + 1)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 machine code")
def test_lanes_become_vector_instructions():
    @numba.njit
    def divide_once(array):
        for at in in_lanes(1):
            array[at] = 3 / array[at]

    divide_once(np.ones(LANES))
    assert set(re.findall(r"div[sp]d", *divide_once.inspect_asm().values())) == {"divpd"}


def test_an_inner_function_is_compiled_once_for_all_constants():
    @inline
    def twice(number):
        return 2 * number

    assert numba.njit(lambda small: twice(1) + twice(2) + twice(small))(np.uint8(200)) == 406
    assert len(twice.signatures) == 1
