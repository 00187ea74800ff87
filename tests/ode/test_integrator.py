import numpy as np
import pytest
from scipy.integrate import solve_ivp

from vaxtwin.machine.compiler import inline
from vaxtwin.ode.integrator import STOP, integrator


@inline
def sir(state, system, change):
    infections = system[0] * state[0] * state[1]
    change[0], change[1], change[2] = -infections, infections - 0.25 * state[1], 0.25 * state[1]


@inline
def start_day(day, state, system):
    if day == system[2]:
        state[2] += state[0]
        state[0] = 0
    return STOP if state[1] < 1e-6 else int(system[1])


integrate = integrator(sir, start_day)
START = np.array([0.999, 0.001, 0])


def test_the_error_falls_with_the_fourth_power_of_the_step():
    def change(_, y):
        return [-0.5 * y[0] * y[1], 0.5 * y[0] * y[1] - 0.25 * y[1], 0.25 * y[1]]

    exact = solve_ivp(change, (0, 60), START, t_eval=range(61), rtol=1e-13, atol=1e-15).y.T
    coarse, fine = (np.abs(integrate(START, np.array([0.5, n, -1]), 60) - exact).max() for n in (2, 4))
    assert fine < 1e-6
    assert coarse / fine == pytest.approx(16, rel=0.1)


def test_the_daily_hook_moves_people_and_ends_the_run():
    path = integrate(START, np.array([0.5, 1, 10]), 1000)
    assert path[10, 0] > 0.9
    assert path[11, 0] == 0
    assert path[-1, 1] < 1e-6 < path[-2, 1]
    assert path.sum(axis=1) == pytest.approx(1)
    assert START[0] == 0.999
