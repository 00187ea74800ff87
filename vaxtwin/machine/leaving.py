"""Tidying up when the process must end while its main thread is deep in compiled code."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_pending: list[Callable[[], object]] = []


@contextmanager
def tidied_by(tidy: Callable[[], object]) -> Iterator[None]:
    """Call `tidy` after the block, or from another thread if `leave_now` comes first."""
    _pending.append(tidy)
    try:
        yield
    finally:
        tidy()
        _pending.remove(tidy)


def leave_now(code: int) -> NoReturn:
    for tidy in _pending[::-1]:
        with suppress(Exception):
            tidy()
    os._exit(code)
