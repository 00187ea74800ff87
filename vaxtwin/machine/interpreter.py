"""Running kernels as plain Python, which `NUMBA_DISABLE_JIT=1` asks for.

Compiled code reads a record's fields as attributes, and widens small numbers before it does sums with them.
numpy does neither, so a kernel is given views of its arrays that do.
"""

from collections.abc import Callable, Iterator
from functools import cache, wraps
from typing import Any

import numpy as np

from vaxtwin.core.notices import notify


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def run(*arguments: Any) -> Any:
        _say_it_is_slow()
        with np.errstate(all="ignore"):  # Random bits are meant to overflow.
            return function(*map(_as_compiled, arguments))

    return run


@cache
def _say_it_is_slow() -> None:
    notify("NUMBA_DISABLE_JIT is set, so the models run far more slowly. Unset it for speed.", keep=False)


def _as_compiled(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value if value.dtype == np.float64 else value.view(_Array)
    if isinstance(value, np.void):
        return _Record(value)
    if isinstance(value, np.floating):
        return np.float64(value)
    if isinstance(value, np.integer | np.bool_) and not isinstance(value, np.uint64):
        return value.item()
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(_as_compiled, value))
    return value


def _widened(lanes: Any) -> Any:
    if lanes.dtype.names:
        return _Record(lanes)
    if lanes.dtype in (np.bool_, np.uint64):
        return lanes
    return lanes.astype(np.float64 if lanes.dtype.kind == "f" else np.int64)


class _Array(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        if any(isinstance(part, np.ndarray) for part in (index if isinstance(index, tuple) else [index])):
            return _widened(np.asarray(found))
        return _as_compiled(found)

    def __setitem__(self, index: Any, value: Any) -> None:
        if isinstance(value, tuple):  # the fields of records
            for field, own in zip(self.dtype.names or (), value, strict=True):
                np.asarray(self)[field][index] = np.asarray(own).astype(self.dtype[field])
        else:
            super().__setitem__(index, value._record if isinstance(value, _Record) else value)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


class _Record:
    """One record, or eight."""

    def __init__(self, record: Any) -> None:
        self.__dict__["_record"] = record

    def __getattr__(self, field: str) -> Any:
        own = self._record[field]
        return _widened(own) if isinstance(self._record, np.ndarray) else _as_compiled(own)

    def __setattr__(self, field: str, value: Any) -> None:
        self._record[field] = value
