"""Plans share the days before their first dose, and that changes no result."""

import numpy as np
import pytest

import vaxtwin as vt
from tests.support import assert_same_outcomes
from vaxtwin.abm import runs, snapshots
from vaxtwin.abm.model import AgentModel
from vaxtwin.abm.state import with_queue_room
from vaxtwin.scenario.worlds import Past

LATE = vt.Scenario(population="town", r0=2.2, seeding={"anywhere": 30}, delay=35, days=120)
PLANS = [np.array(plan) for plan in ([0, 1, 0, 0, 0.5], [1, 0, 0.5, 0, 0], [0, 0, 0, 0.5, 0], [0.2] * 5)]
CHANGES = {
    "plain": {},
    "at once": {"vaccines": [{"buildup": [1.0], "against_infecting": 1}]},
    "measures": {
        "response": {"threshold": 0.01},
        "quarantine": {"compliance": 0.2},
        "antivirals": {"stock": 3000},
        "school_closure": {"days": 3},
        "travel": {"trips": 0.02},
    },
    "beds": {"disease": {"admission": 0.05, "stay_days": 5}, "daily_doses": 500},
}


@pytest.fixture
def first_days(monkeypatch):
    """The day on which each call of the kernel starts."""
    days, kernel = [], runs.run_replicates

    def watched(people, tables, plan, seed, numbers, first_day, *more):
        days.append(first_day)
        return kernel(people, tables, plan, seed, numbers, first_day, *more)

    monkeypatch.setattr(runs, "run_replicates", watched)
    return days


def apart(scenario, jobs):
    return [AgentModel(scenario).run(job) for job in jobs]


@pytest.mark.parametrize("daily", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_later_plans_start_from_a_snapshot_with_the_same_results(change, daily, first_days):
    scenario = LATE.replace(**CHANGES[change])
    spans = range(1, 3), range(3), range(4), range(1, 3)
    jobs, model = (
        [vt.Job(p, 5, span, daily) for p, span in zip(PLANS, spans, strict=True)],
        AgentModel(scenario),
    )
    found = [model.run(job) for job in jobs[:-1]]
    first_days.clear()
    found.append(model.run(jobs[-1]))
    assert first_days == [30, 30]  # Contacts reach six days ahead, and the first dose acts on day 36.
    assert_same_outcomes(found, apart(scenario, jobs))


def test_replicates_of_one_past_share_a_snapshot(first_days):
    def following():
        model = AgentModel(LATE)
        model._planned.follow(Past(seed=1, replicate=2, today=33))
        return model

    jobs, model = [vt.Job(plan, seed, range(2)) for seed, plan in enumerate(PLANS)], following()
    found = [model.run(job) for job in jobs]
    assert first_days == [0, 0, *[30] * 6]
    assert_same_outcomes(found, [following().run(job) for job in jobs])


def test_a_snapshot_that_needs_a_longer_queue_gets_one():
    model, jobs = AgentModel(LATE), [vt.Job(plan) for plan in PLANS]
    found = [model.run(job) for job in jobs[:-1]]
    (idle,) = model._planned._idle.values()
    idle.append(with_queue_room(idle.pop(), 20))
    assert_same_outcomes([*found, model.run(jobs[-1])], apart(LATE, jobs))


@pytest.mark.parametrize(("most_bytes", "fewest", "most"), [(1_500_000, 10, 29), (100_000, 0, 0)])
def test_snapshots_keep_within_their_memory(monkeypatch, most_bytes, fewest, most):
    monkeypatch.setattr(snapshots, "MOST_BYTES", most_bytes)
    monkeypatch.setattr(runs, "SNAPSHOTS", store := snapshots.Snapshots())
    model, jobs = AgentModel(LATE), [vt.Job(plan, replicates=range(30)) for plan in PLANS[:2]]
    found = [model.run(job) for job in jobs]
    sizes = [snapshot.nbytes for snapshot, _ in store._kept.values() if snapshot]
    assert fewest <= len(sizes) <= most
    assert sum(sizes) <= most_bytes
    assert_same_outcomes(found, apart(LATE, jobs))
