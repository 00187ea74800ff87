import numpy as np

import vaxtwin as vt
from tests.support import assert_same_outcomes
from vaxtwin.abm.model import AgentModel
from vaxtwin.core.model import run_in_turn
from vaxtwin.core.orders import with_tiers
from vaxtwin.runners.recall import MOST_RECALLED, Recall


def test_recalled_replicates_are_not_run_again_and_are_the_same():
    model, other = (AgentModel(vt.Scenario(population="village", r0=r0, daily_doses=20)) for r0 in (2, 3))
    plan, asked = np.array([0.5, 0.5, 0, 0, 0]), []

    def watched(model, jobs):
        asked.extend(job.replicates for job in jobs)
        return run_in_turn(model, jobs)

    recall = Recall(watched, model)
    for on, job, run in (
        (model, vt.Job(plan, 1, range(5), daily=True), [range(5)]),
        (model, vt.Job(plan, 1, range(1, 4)), []),
        (model, vt.Job(plan, 1, range(3, 8)), [range(5, 8)]),
        (model, vt.Job(plan, 1, range(40), daily=True), [range(5, 40)]),
        (model, vt.Job(plan, 1, range(35), daily=True), [range(MOST_RECALLED, 35)]),
        (model, vt.Job(plan, 2, range(2)), [range(2)]),
        (model, vt.Job(with_tiers(plan, [1, 0, 2, 2, 2]), 1, range(2)), [range(2)]),
        (other, vt.Job(plan, 1, range(2)), [range(2)]),
    ):
        asked.clear()
        assert_same_outcomes(recall(on, [job]), [on.run(job)])
        assert asked == run
