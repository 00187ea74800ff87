"""The one integrator: classical Runge-Kutta, with a pause at the start of each day for doses and measures."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from vaxtwin.machine.compiler import inline, kernel

State = NDArray[np.float64]
AnySystem = TypeVar("AnySystem")

STOP = 0

# A step empties at most this much of a compartment, which keeps every stage of the method above zero.
LARGEST_OUTFLOW = 1.0
# A day takes as many steps as its fastest rate, so a run past this would seem to hang.
FASTEST_RATE = 10_000


def integrator(
    derivative: Callable[[State, AnySystem, State], None], start_day: Callable[[int, State, AnySystem], int]
) -> Callable[[State, AnySystem, int], NDArray[np.float64]]:
    """Compile `integrate(initial, system, days)` for one model. Call it once, at the top of a module.

    A state is a flat array, and `system` is whatever the model needs, usually a named tuple of arrays.
    Both functions are `routine`s or `inline`s:

    - `derivative(state, system, change)` fills `change` with the rates of change a day.
    - `start_day(day, state, system)` may move people in `state` and write the day's rates into `system`.
      It returns how many steps the day takes (see `steps_for`), or STOP to end the run there.

    `integrate` returns the states as [row, compartment]. Row 0 is `initial`, and row d + 1 the end of day d.
    There are `days + 1` rows, or `d + 1` after a STOP on day d.
    """

    def integrate(initial: State, system: AnySystem, days: int) -> NDArray[np.float64]:
        size = initial.size
        path = np.empty((days + 1, size))
        state, stage, change, total = initial.copy(), np.empty(size), np.zeros(size), np.empty(size)
        for i in range(size):
            path[0, i] = state[i]
        for day in range(days):
            steps = start_day(day, state, system)
            if steps == STOP:
                return path[: day + 1]
            step = 1 / steps
            for _ in range(steps):
                for i in range(size):
                    stage[i] = total[i] = state[i]
                for weight, reach in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
                    derivative(stage, system, change)
                    for i in range(size):
                        total[i] += step * weight * change[i]
                        stage[i] = state[i] + step * reach * change[i]
                for i in range(size):
                    state[i] = total[i]
            for i in range(size):
                path[day + 1, i] = state[i]
        return path

    # Machine code is found by this name, so two models' kernels from the cache must not share it.
    integrate.__qualname__ = f"{derivative.__module__}.integrate"
    return kernel(integrate)


@inline
def steps_for(fastest_rate: float) -> int:
    """Steps for a day on which nobody leaves a compartment at more than this rate a day."""
    return 1 + int(fastest_rate / LARGEST_OUTFLOW)
