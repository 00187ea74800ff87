"""Laying memory out for lanes."""

import numpy as np
from numpy.typing import DTypeLike

from vaxtwin.core.model import Array
from vaxtwin.machine.lanes.records import WORD_BYTES

CACHE_LINE = 64


def arrays_of(length: int, **fields: DTypeLike | tuple[DTypeLike, int]) -> np.dtype:
    """A record with an array for each field, or with several where their number is given."""
    formats = [
        np.dtype((kind[0], (kind[1], length)) if isinstance(kind, tuple) else (kind, length))
        for kind in fields.values()
    ]
    *starts, end = np.cumsum([0, *(_whole(own.itemsize, CACHE_LINE) for own in formats)]).tolist()
    return np.dtype({"names": [*fields], "formats": formats, "offsets": starts, "itemsize": end})


def record_of(**fields: DTypeLike) -> np.dtype:
    """One that lanes can read whole."""
    size = _whole(np.dtype(list(fields.items()), align=True).itemsize, WORD_BYTES)
    return np.dtype({"names": [*fields], "formats": [*fields.values()], "itemsize": size}, align=True)


def new_record(kind: np.dtype) -> Array:
    """An array of one, on a cache line's edge, so that no eight lanes straddle two."""
    memory = np.zeros(kind.itemsize + CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % CACHE_LINE :][: kind.itemsize].view(kind)


def _whole(size: int, unit: int) -> int:
    return -(-size // unit) * unit
