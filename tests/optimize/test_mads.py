import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from vaxtwin.optimize.mads import minimize

TARGET = np.array([0.123, 0.9, 0.4])


def bowl(point):
    return ((point - TARGET) ** 2).sum()


def path(seed):
    tried = []
    minimize(lambda x: tried.append(tuple(x)) or bowl(x), [0.5] * 3, 0, 1, max_trials=80, seed=seed)
    return tried


def test_finds_the_minimum_and_prints_nothing(capfd):
    found = minimize(bowl, [0.5] * 3, 0, 1, max_trials=2000)
    assert found.point == pytest.approx(TARGET, abs=1e-5)
    assert found.value == bowl(found.point)
    assert capfd.readouterr() == ("", "")


def test_a_seed_gives_the_same_path_on_a_reused_worker_and_on_threads():
    seeds = [0, 0, 1, 0, 2**63 - 1, 1]
    paths = [path(seed) for seed in seeds]
    assert paths[0] == paths[1] == paths[3] != paths[2] == paths[5]
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(path, seeds)) == paths


@pytest.mark.parametrize("failing_trial", [1, 20])
def test_an_exception_stops_the_search_and_reaches_the_caller(capfd, failing_trial):
    before, calls = path(0), []

    def function(point):
        calls.append(point)
        return 1 / (failing_trial - len(calls))

    with pytest.raises(ZeroDivisionError):
        minimize(function, [0.5] * 3, 0, 1, max_trials=1000)
    assert len(calls) == failing_trial
    assert capfd.readouterr() == ("", "")
    assert path(0) == before


def test_ctrl_c_stops_a_trial_in_mid_run_and_still_works_afterwards(capfd):
    def press_ctrl_c(_=None):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(5)
        pytest.fail("Ctrl-C was swallowed")

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            minimize(press_ctrl_c, [0.5] * 3, 0, 1, max_trials=1000)
        path(0)
        with pytest.raises(KeyboardInterrupt):
            press_ctrl_c()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert capfd.readouterr() == ("", "")


def test_blocks_hold_a_whole_poll_and_never_pass_the_trial_limit():
    sizes = []

    def function(points):
        sizes.append(len(points))
        return [bowl(point) for point in points]

    found = minimize(function, [0.5] * 3, 0, 1, max_trials=50, block=6)
    assert max(sizes) == 6
    assert sum(sizes) == found.trials == 50


def test_the_best_point_meets_its_constraint_exactly_from_a_start_that_does_not():
    found = minimize(lambda x: (-x.sum(), x.sum() - 1 / 3), [0.5] * 2, 0, 1, max_trials=3000, constraints=1)
    assert 1 / 3 - 1e-4 < found.point.sum() <= 1 / 3


def test_polls_along_axes_move_one_variable_and_end_at_the_least_step():
    tried = []
    options = {"max_trials": 1000, "step": 0.25, "min_step": 0.1, "along_axes": True}
    minimize(lambda x: tried.append(x - TARGET) or bowl(x), TARGET, 0, 1, **options)
    moves = np.abs(tried[1:])
    assert ((moves > 0).sum(axis=1) == 1).all()
    assert moves.max() == pytest.approx(0.25)
    assert 0.01 < moves[moves > 0].min() < 0.03


def test_fixed_variables_and_failed_trials():
    found = minimize(
        lambda x: np.nan if x[0] >= 0.5 else bowl(x), [0.5] * 3, [0, 0.5, 0], [1, 0.5, 1], max_trials=500
    )
    assert found.point == pytest.approx([0.123, 0.5, 0.4], abs=1e-3)
    assert minimize(bowl, TARGET, TARGET, TARGET, max_trials=9).trials == 1
    assert minimize(bowl, TARGET, TARGET, TARGET + 1e-15, max_trials=9, step=1).trials == 1


def test_refuses_a_search_within_a_search_and_a_start_out_of_bounds():
    with pytest.raises(RuntimeError, match="one search at a time"):
        minimize(lambda _: path(0), [0.5], 0, 1, max_trials=5)
    with pytest.raises(ValueError, match="within finite bounds"):
        minimize(bowl, [2, 0, 0], 0, 1, max_trials=5)
