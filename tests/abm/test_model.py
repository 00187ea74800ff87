import pickle

import numpy as np
import pytest

import vaxtwin as vt
from vaxtwin.abm.model import AgentModel
from vaxtwin.abm.state import with_queue_room

TOWN = vt.Scenario(population="town", seeding={"anywhere": 30})
PLAN = np.array([0.5, 0.7, 0.2, 0, 0.1])


def measured_r0(model):
    return np.abs(np.linalg.eigvals(model.profile().next_generation)).max()


def test_a_trace_is_the_replicate_that_run_counts():
    model = AgentModel(TOWN.replace(days=45, daily_doses=500))
    outcome = model.run(vt.Job(PLAN, seed=3, replicates=range(4, 6), daily=True))
    trace = model.trace(PLAN, seed=3, replicate=5)
    onsets = trace.infections["onset"]
    assert outcome.totals["infections"][1] == trace.infections.size > 1000
    assert (outcome.daily["cases"][1].sum(axis=1) == np.bincount(onsets[onsets < 45], minlength=45)).all()
    assert outcome.totals["peak"][1] == outcome.daily["prevalence"][1].sum(axis=1).max()
    assert outcome.totals["doses"][1] == trace.doses.sum() == (trace.vaccine == 0).sum()


def test_a_full_queue_grows_and_changes_nothing():
    model, job = AgentModel(TOWN), vt.Job(None, replicates=range(2))
    roomy = model.run(job)
    (idle,) = model._own._idle.values()
    idle.append(with_queue_room(idle.pop(), 20))
    assert (model.run(job).totals["cost"] == roomy.totals["cost"]).all()
    assert idle[0].queue.contacts.shape[1] > 20


def test_a_model_gives_the_same_after_a_trip_to_another_process():
    model, job = AgentModel(TOWN), vt.Job(PLAN, replicates=range(2))
    before = model.run(job).totals["cost"]
    assert (pickle.loads(pickle.dumps(model)).run(job).totals["cost"] == before).all()


def test_r0_follows_the_line_for_the_defaults():
    assert AgentModel(TOWN).beta == pytest.approx(0.2812, abs=1e-4)  # Dalgıç et al. 2017, Table 1


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"contact_rates": {"work": 0.2}},
        {"disease": {"viral_loads": [[3, 6, 6, 5, 5, 4, 4, 3, 2, 1]]}},
    ],
)
def test_r0_can_be_that_of_the_next_generation_matrix(change):
    model = AgentModel(TOWN.replace(r0=1.8, r0_method="measured", **change))
    assert measured_r0(model) == pytest.approx(1.8, rel=0.02)


def test_certain_transmission_infects_everyone():
    model = AgentModel(vt.Scenario(population="village", beta=10))
    assert model.run(vt.Job(None)).mean("infections") == len(model.population)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seeding": {"anywhere": 50_000}}, "Seed fewer"),
        ({"seeding": {"tract": (1, 1, 42), "in_tract": 1}}, "has no tract"),
        ({"seeding": {"tract": (1, 1, 1000), "in_tract": 1}}, "nobody lives"),
        ({"r0": 20, "r0_method": "measured", "disease": {"viral_loads": [[0.51] * 6]}}, "cannot reach"),
    ],
)
def test_what_the_population_cannot_give_is_refused(change, cause):
    with pytest.raises(vt.InputError, match=cause):
        AgentModel(TOWN.replace(**change))


def test_asking_for_daily_series_changes_no_total_by_a_single_bit():
    """Or a paired test would tell two equal plans apart."""
    model = AgentModel(TOWN.replace(disease={"admission": (0.01, 0.003, 0.02, 0.07, 0.3), "stay_days": 5}))
    plain, daily = (model.run(vt.Job(PLAN, 0, range(4), daily)) for daily in (False, True))
    for name, values in plain.totals.items():
        np.testing.assert_array_equal(daily.totals[name], values, name)
    assert daily.daily["beds"].sum(axis=2).max(axis=1) == pytest.approx(plain.totals["peak_beds"])
