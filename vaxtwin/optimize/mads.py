"""Mesh adaptive direct search: the one wrapper of NOMAD (Audet et al. 2022), through PyNomadBBO.

NOMAD swallows the exceptions of its callbacks, Ctrl-C among them. So it runs on a thread of its own that only
proposes points, and the function is evaluated on the caller's thread, where exceptions behave as usual.
"""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vaxtwin.core.errors import InputError
from vaxtwin.core.model import Array, derive_seed

try:
    import PyNomad
except ImportError as error:  # It has no wheel for some machines, where all else should work.
    NO_NOMAD = f"NOMAD cannot be loaded on this machine ({error})"
else:
    NO_NOMAD = ""

SEEDS = 100_000  # NOMAD seeds its generator by drawing that many numbers, so a large seed takes seconds.
FAILED = 1e100  # Stands for a value that is not finite.

# NOMAD's model searches cost hundreds of times more than a poll, and more than most of our trials.
SETTINGS = (
    "DISPLAY_DEGREE 0",
    "QUAD_MODEL_SEARCH no",
    "NM_SEARCH no",
    "DIRECTION_TYPE ORTHO 2N",
    "EVAL_QUEUE_SORT DIR_LAST_SUCCESS",
)

_one_at_a_time = threading.Lock()  # NOMAD's generator, cache and callbacks belong to the whole process.
_caller = threading.local()


@dataclass(frozen=True, eq=False)
class Minimum:
    """The best point that met every constraint exactly. If none did: the start, with an infinite value."""

    point: Array
    value: float
    trials: int


def require_nomad(work: str, instead: str) -> None:
    """Refuse, before it starts, work that searches with MADS."""
    if NO_NOMAD:
        remedy = "Build PyNomadBBO 4.6 from NOMAD's source (github.com/bbopt/nomad)"
        raise InputError(f"{work} needs the MADS search, but {NO_NOMAD}. {remedy}, or {instead}.")


def minimize(
    function: Callable[[Array], Any],
    start: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    max_trials: int,
    seed: int = 0,
    step: ArrayLike | None = None,
    min_step: float = 0,
    along_axes: bool = False,
    constraints: int = 0,
    block: int | None = None,
) -> Minimum:
    """Minimise a function within finite bounds. The same arguments give the same trials.

    `function` takes a point and gives its value. With `constraints` it gives the value and then that many
    numbers, each met when at most 0, which NOMAD treats with its progressive barrier. With `block` it takes
    up to that many points at once, as rows, and gives one answer a row.

    `step` is the first poll's size, by default a tenth of each range. The search ends after `max_trials`,
    when the polls are below `min_step` times `step`, or when the mesh is below 1e-13 times `step`.
    `along_axes` changes one variable at a time, which is far faster where most variables rest on a bound.
    """
    start, lower, upper = np.broadcast_arrays(*(np.array(x, float, ndmin=1) for x in (start, lower, upper)))
    if not (np.isfinite([lower, upper]).all() and (lower <= start).all() and (start <= upper).all()):
        raise ValueError(f"The start {start} must lie within finite bounds, not from {lower} to {upper}.")
    unit = (upper - lower) / 10 if step is None else np.broadcast_to(np.asarray(step), start.shape)
    if max_trials < 1 or min_step > 1 or not (unit > 0)[lower < upper].all():
        raise ValueError("max_trials and step must be positive, and min_step at most 1.")
    free = upper - lower > 1e-9 * unit  # NOMAD crashes on a variable that cannot move.
    unit = unit[free]
    best, value, trials = start.copy(), np.inf, 0

    def evaluate(offsets: Array) -> Array | None:
        nonlocal best, value, trials
        points = np.tile(start, (min(len(offsets), max_trials - trials), 1))
        points[:, free] += offsets[: len(points)] * unit
        points = points.clip(lower, upper)
        answers = function(points.copy()) if block else [function(points[0].copy())]
        rows = np.array(answers, float).reshape(len(points), 1 + constraints)
        rows[~np.isfinite(rows)] = FAILED
        trials += len(points)
        for point, row in zip(points, rows, strict=True):
            if row[0] < min(value, FAILED) and (row[1:] <= 0).all():
                best, value = point, float(row[0])
        return rows if trials < max_trials else None

    if free.any():
        settings = [
            *SETTINGS,
            f"BB_OUTPUT_TYPE OBJ{' PB' * constraints}",
            f"BB_MAX_BLOCK_SIZE {block or 1}",
            "INITIAL_FRAME_SIZE * 1",
            *([f"MIN_FRAME_SIZE * {min_step:.15f}"] if min_step > 1e-12 else []),
            # NOMAD polls each group of variables by itself, and crashes on a group that holds them all.
            *(f"VARIABLE_GROUP {axis}" for axis in range(unit.size) if along_axes and unit.size > 1),
        ]
        low, high = (((bound - start)[free] / unit).tolist() for bound in (lower, upper))
        with _turn():
            _converse(evaluate, low, high, settings, derive_seed(seed, "nomad") % SEEDS)
    else:
        evaluate(np.empty((1, 0)))
    return Minimum(best, value, trials)


@contextmanager
def _turn() -> Iterator[None]:
    if getattr(_caller, "searching", False):
        raise RuntimeError("NOMAD runs one search at a time: a function being minimised cannot start one.")
    with _one_at_a_time:
        try:
            _caller.searching = True
            yield
        finally:
            _caller.searching = False


def _converse(
    evaluate: Callable[[Array], Array | None],
    lower: list[float],
    upper: list[float],
    settings: Sequence[str],
    seed: int,
) -> None:
    """Answer NOMAD's points, from the origin on, until it has no more or `evaluate` gives None."""
    questions: SimpleQueue[Array | None] = SimpleQueue()
    answers: SimpleQueue[Array | None] = SimpleQueue()
    restore_signals = _remember_signals()

    def blackbox(asked: Any) -> list[bool] | bool:
        restore_signals()
        single = isinstance(asked, PyNomad.PyNomadEvalPoint)
        points = [asked] if single else [asked.get_x(k) for k in range(asked.size())]
        rows = None
        if not _stopping.is_set():
            questions.put(np.array([[point.get_coord(i) for i in range(len(lower))] for point in points]))
            rows = answers.get()
        if rows is not None:
            for point, row in zip(points, rows.tolist(), strict=True):
                point.setBBO(" ".join(map(repr, row)).encode())
        return rows is not None if single else [rows is not None] * len(points)

    def search() -> Any:
        try:
            PyNomad.setCustomMegaIterEndCallback(_should_stop)
            PyNomad.setSeed(2 if seed == 1 else 1)  # SEED acts only when it differs from the last seed.
            return PyNomad.optimize(blackbox, [0.0] * len(lower), lower, upper, [*settings, f"SEED {seed}"])
        finally:
            restore_signals()
            questions.put(None)

    _stopping.clear()
    with ThreadPoolExecutor(1, "nomad") as thread:
        try:
            running = thread.submit(search)
            while (offsets := questions.get()) is not None and (rows := evaluate(offsets)) is not None:
                answers.put(rows)
        finally:
            _stopping.set()
            answers.put(None)
    if "ctrl-c" in running.result()["stop_reason"].lower():  # It came before the handler was back.
        raise KeyboardInterrupt


_stopping = threading.Event()


def _should_stop(*_: object) -> bool:
    """NOMAD keeps this callback for good without holding a reference, so it must outlive every search."""
    return _stopping.is_set()


def _remember_signals() -> Callable[[], None]:
    """A function with which any thread can take back the signals that NOMAD seizes."""
    pointer, number = ctypes.c_void_p, ctypes.c_int
    get_handler = ctypes.PYFUNCTYPE(pointer, number)(("PyOS_getsig", ctypes.pythonapi))
    set_handler = ctypes.PYFUNCTYPE(pointer, number, pointer)(("PyOS_setsig", ctypes.pythonapi))
    handlers = {kind: get_handler(kind) for kind in (signal.SIGINT, signal.SIGSEGV)}

    def restore() -> None:
        for kind, handler in handlers.items():
            set_handler(kind, handler)

    return restore
