from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import vaxtwin as vt
from tests.support import find_plans
from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.baseline import fit_baseline
from vaxtwin.calibrate.measured import measured_twin
from vaxtwin.calibrate.samples import Sampler, by_speed
from vaxtwin.calibrate.twin_fit import chi_squares, peak_day
from vaxtwin.calibrate.unfitted import UnfittedAwareTwin
from vaxtwin.calibrate.vaccine_aware import fit_vaccine_aware, goals_to_learn
from vaxtwin.core.model import Work, run_in_turn
from vaxtwin.ode.given_contacts import setting_shares
from vaxtwin.ode.twin import Twin

TOWN, VILLAGE = vt.Scenario(population="town"), vt.Scenario(population="village", days=120)
CONTACTS = np.array([[6, 2, 1, 3, 1], [2, 14, 1, 4, 1], [1, 1, 4, 6, 1], [3, 4, 6, 7, 1], [1, 1, 1, 1, 2.0]])


class KnownTruth:
    """Stands in for the agents with a twin. The secondary infections that it reports are somewhat wrong."""

    population, rates, stochastic = None, None, True

    def __init__(self, people):
        self.scenario = vt.Scenario(days=200)
        self.twin = Twin.from_contacts(vt.Scenario(days=200, r0=1.8), people, CONTACTS * people)
        self.space, self.objectives = self.twin.space, self.twin.objectives
        self.groups = self.twin.groups

    def central(self):
        return self

    def profile(self):
        true = self.twin.profile()
        return replace(true, next_generation=true.next_generation * (0.7 + 0.3 * np.eye(5)))

    def run(self, job):
        return vt.Outcome.join([self.twin.run(job)] * len(job.replicates))


@pytest.fixture(scope="module")
def agents():
    return AgentModel(TOWN)


@pytest.fixture(scope="module")
def baseline(agents):
    return fit_baseline(agents, Work())


def test_chi_square_floors_the_twin_at_one_and_the_peak_is_smoothed():
    assert chi_squares(np.array([[6.0], [2.0]]), np.array([[4.0], [0.0]])) == pytest.approx([1 + 4])
    cases = np.zeros((40, 5))
    cases[5, 0], cases[20:27, 1] = 10, 2
    assert peak_day(cases) == 23


@pytest.mark.slow
@pytest.mark.parametrize("people", [[3e4, 1e5, 7e4, 2e5, 6e4], [0, 1e5, 7e4, 2e5, 0]])
def test_both_fits_recover_a_known_twin_even_with_empty_ages(people):
    truth = KnownTruth(np.array(people))
    fit = fit_baseline(truth, Work(), replicates=3)
    assert fit.attack_rate["ode"] == pytest.approx(fit.attack_rate["abm"], abs=0.003)
    assert fit.peak_day["ode"] == fit.peak_day["abm"]
    assert fit.model().r0 == pytest.approx(1.8, rel=0.02)
    aware = fit_vaccine_aware(truth, fit, ["cost"], Work())
    advised, best = (find_plans(model, "cost", effort=0.2)["cost"] for model in (aware.model(), truth.twin))
    assert truth.twin.run(vt.Job(advised.plan)).mean("cost") < 1.01 * best.value


def test_the_baseline_follows_the_towns_agents_with_symmetric_contacts(baseline):
    assert baseline.attack_rate["ode"] == pytest.approx(baseline.attack_rate["abm"], abs=0.03)
    assert abs(baseline.peak_day["ode"] - baseline.peak_day["abm"]) <= 4
    assert baseline.mads_gain > 0
    totals = baseline.people[:, None] * baseline.parameters.contacts
    assert totals == pytest.approx(totals.T)
    assert len(set(baseline.parameters.transmission)) == 1
    daily = baseline.model().run(vt.Job(None, daily=True)).daily["cases"][0]
    assert daily == pytest.approx(baseline.curves["ode"])


def test_a_sweep_can_keep_the_contacts(baseline):
    faster = AgentModel(TOWN.replace(r0=2.0))
    fit = fit_baseline(faster, Work(), contacts_of=baseline, replicates=10)
    assert (fit.parameters.contacts == baseline.parameters.contacts).all()
    assert fit.model().r0 > 1.15 * baseline.model().r0
    assert abs(fit.peak_day["ode"] - fit.peak_day["abm"]) <= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"population": "town", "r0": 0.3}, "No outbreak reached"),
        ({"r0": 0.05}, "No outbreak reached"),
        ({"seeding": {"anywhere": 0}}, "no cases"),
        ({"days": 1}, "no cases"),
        ({"school_closure": vt.SchoolClosure(days=30), "r0": 12, "coverage": 0}, "school closure"),
        ({"antivirals": vt.Antivirals(), "vaccination": vt.Vaccination(before="full")}, "antivirals"),
    ],
)
def test_awkward_scenarios_give_a_twin_that_says_so(changes, note):
    agents = AgentModel(VILLAGE.replace(**changes))
    fit = fit_baseline(agents, Work(), replicates=30)
    assert any(note in sentence for sentence in fit.fit_notices)
    assert fit.curves["ode"].sum() == pytest.approx(fit.curves["abm"].sum(), rel=0.35, abs=3)
    aware = fit_vaccine_aware(agents, fit, ["cases"], Work(effort=0.1))
    assert any(note in sentence for sentence in aware.fit_notices)
    best = min(aware.checks, key=lambda check: check.agents["cases"])
    assert best.twin["cases"] == pytest.approx(best.agents["cases"], rel=0.35, abs=3)


def test_the_twin_cannot_follow_a_mean_of_dead_and_large_outbreaks_and_says_so():
    fit = fit_baseline(AgentModel(VILLAGE.replace(r0=1.3, seeding={"anywhere": 1})), Work(), replicates=30)
    died_out, gap = fit.fit_notices
    assert "of 30 outbreaks died out" in died_out
    assert "misses one age's attack rate" in gap


@pytest.mark.slow
def test_the_vaccine_aware_twin_gives_the_better_plan_and_knows_its_error(agents, baseline):
    jobs = []

    def recording(model, asked):
        jobs.extend(asked)
        return run_in_turn(model, asked)

    aware = fit_vaccine_aware(agents, baseline, ["cost"], Work(runner=recording))
    assert aware.agent_runs == 100 + sum(len(job.replicates) for job in jobs)
    held_out = {tuple(check.plan) for check in aware.checks if check.held_out}
    seen = [tuple(job.plan) in held_out for job in jobs]
    assert len(held_out) == 3
    assert not any(seen[: seen.index(True)]) and not seen[0]
    assert 0 < aware.held_out_error["cost"] < 0.15

    found = {fit.name: find_plans(fit.model(), "cost", effort=0.2)["cost"] for fit in (baseline, aware)}
    judged = vt.judge(agents, {name: search.plan for name, search in found.items()}, "cost", replicates=500)
    assert judged.difference("ode-vaccine-aware", "ode", "cost").high < 0
    delivered = judged.estimate("ode-vaccine-aware", "cost").value
    assert found["ode-vaccine-aware"].value == pytest.approx(delivered, rel=0.1)


@pytest.mark.slow
def test_fits_do_not_depend_on_workers_or_blas_threads():
    def fit(workers):
        agents = AgentModel(VILLAGE)
        with vt.open_runner(workers) as runner, threadpool_limits(workers):
            baseline = fit_baseline(agents, Work(runner=runner), replicates=20)
            aware = fit_vaccine_aware(agents, baseline, ["deaths"], Work(effort=0.2, runner=runner))
        return baseline.model().settings, aware.model().settings

    assert fit(1) == fit(2)


def test_few_replicates_spread_from_fast_to_slow_and_contenders_get_as_many(agents):
    daily = np.zeros((9, 30, 5))
    daily[range(9), 5, 0] = [5, 9, 1, 7, 3, 8, 2, 6, 4]
    ranked, jobs = by_speed(daily), []
    assert ranked == (1, 5, 3, 7, 0, 8, 4, 6, 2)

    def recording(model, asked):
        jobs.extend(asked)
        return run_in_turn(model, asked)

    sampler = Sampler(agents, ranked, Work(effort=0.3, runner=recording))
    (uncontained,) = sampler.add([np.zeros(5)])
    assert {number for job in jobs for number in job.replicates} == {5, 0, 6}
    contained = sampler.add([np.array([0.3, 1, 0.4, 0, 0]), np.array([0.3, 1, 0.38, 0, 0])])
    assert contained[0].runs.replicates == contained[1].runs.replicates > uncontained.runs.replicates


@pytest.mark.parametrize("groups", [{"ages": [0, 10, 20, 50, 70], "high_risk": True}, {"areas": True}])
def test_fits_start_from_what_each_group_catches_and_passes_on(groups):
    disease = {"susceptibility": {"0-9": 0, "10-49": 0.5, "50+": 1}, "high_risk_share": 0.3}
    agents = AgentModel(TOWN.replace(beta=0.4, groups=groups, disease=disease))
    twin = measured_twin(agents)
    own, theirs = (model.profile().next_generation for model in (twin, agents))
    assert own @ twin.people == pytest.approx(theirs @ twin.people, rel=0.2)
    assert own.diagonal().sum() == pytest.approx(theirs.diagonal().sum(), rel=0.1)
    totals = twin.people[:, None] * twin.parameters.contacts
    assert totals == pytest.approx(totals.T)


def test_the_vaccine_aware_twin_learns_what_it_is_searched_for():
    def goals(*searched, **keys):
        return goals_to_learn(UnfittedAwareTwin(VILLAGE.replace(**keys)), searched)

    assert goals() == goals("infections") == ("cost", "cases", "deaths", "yll")
    assert goals("admissions", disease={"admission": 0.1})[0] == "admissions"
    assert goals("peak_beds", disease="covid-19") == ("peak_beds",)
    assert goals(disease="covid-19") == (*goals(), "infections", "admissions", "qalys")


@pytest.mark.slow
def test_in_nine_bands_it_is_right_about_deaths_admissions_and_beds():
    vaccine = {"against_severe": 0.7, "action": "all-or-nothing", "half_life_days": 120}
    groups, goals = {"ages": list(range(0, 90, 10))}, ["deaths", "admissions", "peak_beds"]
    agents = AgentModel(TOWN.replace(disease="covid-19", groups=groups, vaccines=[vaccine], days=250))
    twin = fit_vaccine_aware(agents, fit_baseline(agents, Work(effort=0.3)), goals, Work()).model()
    plan = find_plans(twin, "deaths", effort=0.2)["deaths"].plan
    assert plan[-2:] == pytest.approx([1, 1], abs=0.01)
    promised, delivered = (model.run(vt.Job(plan, 5, range(60))) for model in (twin, agents))
    for goal in goals:
        assert promised.mean(goal) == pytest.approx(delivered.mean(goal), rel=0.05)


@pytest.mark.slow
def test_seattle_is_fitted_within_the_targets(reference_data):
    scenario = vt.Scenario(population=str(reference_data / "populations" / "seattle"), r0=1.4)
    fit = fit_baseline(AgentModel(scenario), Work())
    assert fit.attack_rate["ode"] == pytest.approx(fit.attack_rate["abm"], abs=0.03)
    assert abs(fit.peak_day["ode"] - fit.peak_day["abm"]) <= 4


def test_a_twin_without_a_fit_shares_given_contacts_among_settings_as_the_agents_do():
    scenario = vt.Scenario(
        population="village",
        disease={"household_attack_rate": 0.05},
        ode={"contacts": np.ones((5, 5)).tolist(), "calibrated": False},
        contact_changes=[{"first": 10, "last": 20, "school": 0}],
    )
    agents = AgentModel(scenario)
    expected = setting_shares(scenario, agents.population, agents.rates)
    np.testing.assert_array_equal(vt.build_model("ode", scenario).parameters.by_setting, expected)
