"""Replicates as they are on the last morning before plans differ, so that no plan need get there again.

Keeping one changes no result, so nothing depends on which are kept.
"""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from vaxtwin.abm.state import Records, Workspace
from vaxtwin.core.model import Array

MOST_BYTES = 200_000_000  # of all of them in a process
LARGEST_SHARE = 0.1  # of that, for one
BYTES_A_KEY = 300


class Snapshot(NamedTuple):
    arrays: list[Array]
    contacts: list[Array]

    @classmethod
    def of(cls, work: Workspace, records: Records) -> "Snapshot | None":
        """`records` are those of one replicate. None if it would be too large."""
        filed = [row[:end] for row, end in zip(work.queue.contacts, work.queue.lengths, strict=True)]
        whole = cls(list(_state(work, records)), filed)
        if whole.nbytes > LARGEST_SHARE * MOST_BYTES:
            return None
        return cls(*([array.copy() for array in arrays] for arrays in whole))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for arrays in self for array in arrays)

    def restore(self, work: Workspace, records: Records) -> bool:
        """False means that the queue is too short."""
        if max(map(len, self.contacts)) > work.queue.contacts.shape[1]:
            return False
        for own, kept in zip(_state(work, records), self.arrays, strict=True):
            own[...] = kept
        for row, kept in zip(work.queue.contacts, self.contacts, strict=True):
            row[: kept.size] = kept
        return True


def _state(work: Workspace, records: Records) -> Iterator[Array]:
    yield from (work.now, work.infected, work.queue.lengths)
    yield from (records.tallies, records.by_cell, records.daily, records.admitted)
    if measures := work.measures:
        yield from (measures.status, measures.courses, measures.schools, measures.tract_alert)
        yield from measures.ascertainments


class Snapshots:
    """Those last used. A key comes without its snapshot at first, since most replicates are run only once."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, tuple[Snapshot | None, int]] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._kept

    def get(self, key: Hashable) -> Snapshot | None:
        with self._lock:
            if key not in self._kept:
                return None
            self._kept.move_to_end(key)
            return self._kept[key][0]

    def keep(self, key: Hashable, snapshot: Snapshot | None = None) -> None:
        size = BYTES_A_KEY + (snapshot.nbytes if snapshot else 0)
        with self._lock:
            self._bytes += size - self._kept.pop(key, (None, 0))[1]
            self._kept[key] = snapshot, size
            while self._bytes > MOST_BYTES:
                self._bytes -= self._kept.popitem(last=False)[1][1]


SNAPSHOTS = Snapshots()
