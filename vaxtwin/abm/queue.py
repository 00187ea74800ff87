"""Contacts that may infect, filed under the epochs in which they happen."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import hot, inline

BLOCK = 8192  # people whose records lie close enough together to be read at the same time

# A contact's marks.
SOURCE_AT_HOME = 1  # by day, even without quarantine or a closure
CLOSURE_ONLY = 2  # part of the extra mixing while schools are closed
SOURCE_AWAY, TARGET_AWAY = 4, 8  # on a trip

CONTACT = np.dtype(
    [
        ("source", np.int32),
        ("target", np.uint32),
        ("needed", np.float32),  # it infects unless protection leaves less than this share of the risk
        ("setting", np.uint8),
        ("marks", np.uint8),
        ("source_age", np.uint8),
        ("target_traits", np.uint8),
    ],
    align=True,
)


class Queue(NamedTuple):
    """A ring of epochs that is longer than an illness."""

    contacts: Array  # CONTACT, [epoch, position]
    lengths: NDArray[np.int64]
    due: Array  # CONTACT: those of the current epoch, by their targets' blocks
    block_start: NDArray[np.uint32]  # into `due`


@inline
def ring_position(lengths: NDArray[np.int64], epoch: int) -> Any:
    return np.uint64(epoch & (lengths.size - 1))


@hot
def take_due(queue: Queue, epoch: int, first: int) -> int:
    """Move an epoch's contacts to `due` from `first` on, and give their end.

    A counting sort groups them by target, so that a large population is read in order and not at random.
    """
    position, start = ring_position(queue.lengths, epoch), queue.block_start
    count, contacts, due = queue.lengths[position], queue.contacts[position], queue.due
    if count:
        for block in range(start.size):
            start[block] = 0
        for number in range(count):
            start[contacts[number].target // np.uint32(BLOCK)] += 1
        total = first
        for block in range(start.size):
            total, start[block] = total + start[block], total
        for number in range(count):
            block = contacts[number].target // np.uint32(BLOCK)
            due[start[block]] = contacts[number]
            start[block] += 1
        queue.lengths[position] = 0
    return first + count
