"""Kernels that work on eight numbers at a time, in vector instructions.

`for at in in_lanes(count)` takes eight positions at a time. Indexing with them gives lanes, which mean just
what numpy arrays of eight numbers would: they add, compare and index, and a plain number counts for all
eight. So one function serves for one person or for eight. The last positions may lie past `count`, and
arrays need room for them.

LLVM fits the lanes to the processor's registers. Nothing is fused or reordered, so all give the same results.
"""

from vaxtwin.machine.lanes import indexing, operators  # noqa: F401  They register themselves with numba.
from vaxtwin.machine.lanes.functions import (
    any_of,
    in_lanes,
    lanes_from,
    least,
    most,
    pack,
    signed,
    total,
    unsigned,
    where,
)
from vaxtwin.machine.lanes.kinds import LANES, Lanes

__all__ = [
    "LANES",
    "Lanes",
    "any_of",
    "in_lanes",
    "lanes_from",
    "least",
    "most",
    "pack",
    "signed",
    "total",
    "unsigned",
    "where",
]
