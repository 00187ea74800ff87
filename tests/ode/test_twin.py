import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import solve_ivp

import vaxtwin as vt
from vaxtwin.ode.equations import SUSCEPTIBLE
from vaxtwin.ode.left_out import left_to_the_fit
from vaxtwin.ode.twin import Twin

PEOPLE = np.array([36_000, 125_000, 72_000, 265_000, 65_000.0])
# Far from symmetric, so that using it transposed shows.
CONTACTS = np.array([[6, 2, 1, 3, 0], [0.5, 14, 1, 4, 1], [1, 1, 4, 6, 1], [2, 1, 2, 7, 1], [0, 3, 1, 5, 2]])
PLAN = np.array([0.5, 0.5, 0.25, 0.2, 0.2])


def twin(people=PEOPLE, **scenario):
    return Twin.from_contacts(vt.Scenario(**scenario), people, CONTACTS)


def run(model, plan=None):
    return model.run(vt.Job(None if plan is None else np.array(plan, dtype=float), daily=True))


def study_equations(model, plan, delay):
    """Equations (1) and (2) as printed, with Table 1's values. Gives daily cases by age, and deaths."""
    tau, gamma, xi = 1 / 1.9, 1 / 6, 1 / 4.1
    chi = np.array([[0.0049, 0.002, 0.0056, 0.0038, 0.001], [0.0012, 0.0005, 0.0017, 0.0011, 0.0004]])
    buildup = vt.Vaccine().buildup

    def change(_, flat, protection):
        s, e_i, e_r, i, *_ = flat.reshape(6, 2, 5)
        beta, omega = model.parameters.transmission * (1 - 0.4 * protection), 0.67 * (1 - 0.67 * protection)
        force = (CONTACTS * (beta * (i + (e_i + e_r) / 2)).sum(axis=0) / PEOPLE).sum(axis=1)
        new = (1 - 0.4 * protection) * force * s
        flows = omega * new - tau * e_i, (1 - omega) * new - gamma * e_r, tau * e_i - (xi + chi) * i
        return np.ravel([-new, *flows, chi * i, tau * e_i])

    state = np.zeros((6, 2, 5))
    state[:3, 0] = np.outer([PEOPLE.sum() - 10, 6.7, 3.3], PEOPLE / PEOPLE.sum())
    cases = [np.zeros(5)]
    for day in range(365):
        if day == delay + 1:
            state[0] = state[0, 0] * [1 - plan, plan]
        level = buildup[min(day - delay - 1, len(buildup) - 1)] if day > delay else 0
        protection = np.outer([0, level], [1, 1, 1, 1, 0.6])
        state = (
            solve_ivp(change, (0, 1), state.ravel(), args=(protection,), rtol=1e-9).y[:, -1].reshape(6, 2, 5)
        )
        cases.append(state[5].sum(axis=0))
    return np.diff(cases, axis=0), state[4].sum()


@pytest.mark.parametrize(("plan", "delay"), [(np.zeros(5), 0), (PLAN, 0), (PLAN, 40)])
def test_it_solves_the_studys_equations(plan, delay):
    model = twin(r0=2.4, delay=delay)
    cases, deaths = study_equations(model, plan, delay)
    outcome = run(model, plan)
    assert outcome.daily["cases"][0] == pytest.approx(cases, abs=2e-4 * cases.max())
    assert outcome.mean("deaths") == pytest.approx(deaths, rel=1e-4)


@pytest.mark.parametrize("r0", [1.3, 2.0, 12.0])
@pytest.mark.parametrize("primed", [0, 0.1])
def test_it_meets_the_final_size_equation(r0, primed):
    immunity = vt.PriorImmunity(
        share=[primed] * 5, protection=0.7, baseline_protection=[0, 0, 0, primed, 0.5]
    )
    model = twin(r0=r0, days=3000, prior_immunity=immunity)
    assert model.r0 == pytest.approx(r0)
    infected = run(model).by_group["infections"][0]
    exposure = model.profile().next_generation @ infected / PEOPLE
    unprimed = 1 - np.array(immunity.baseline_protection)
    escaped = (1 - primed) * np.exp(-unprimed * exposure) + primed * np.exp(-0.3 * exposure)
    assert infected.sum() > 10_000
    assert infected / PEOPLE == pytest.approx(1 - escaped * (1 - 10 / PEOPLE.sum()), rel=1e-3)


shares = st.lists(st.floats(0, 1), min_size=5, max_size=5)


@given(
    r0=st.floats(0.1, 30),
    plan=shares,
    primed=shares,
    people=st.lists(st.integers(0, 3000), min_size=5, max_size=5).filter(any),
    delay=st.sampled_from(["pre", 0, 7, 60, 500]),
    daily_doses=st.sampled_from([None, 0, 37]),
    vaccine=st.sampled_from([vt.Vaccine(), vt.Vaccine(boost_day=10), vt.Vaccine(against_infection=1)]),
    seeding=st.builds(vt.Seeding, anywhere=st.integers(0, 20_000), daily=st.booleans()),
    seasonality=st.lists(st.floats(0, 5), max_size=40),
)
def test_people_are_conserved_and_never_below_zero(plan, primed, people, vaccine, **scenario):
    immunity = vt.PriorImmunity(share=primed, protection=0.5)
    model = twin(people, coverage=1, days=100, vaccines=[vaccine], prior_immunity=immunity, **scenario)
    states = model.states(model.schedule(np.array(plan)))
    assert states.min() >= 0
    assert states.sum(axis=(1, 2)) == pytest.approx(np.tile(people, (len(states), 1)))
    outcome = run(model, plan)
    for name in ("cases", "infections"):
        assert outcome.daily[name].sum(axis=1) == pytest.approx(outcome.by_group[name])
    assert outcome.daily["prevalence"].sum(axis=2).max() == pytest.approx(outcome.mean("peak"))


def test_nothing_changes_before_the_first_dose():
    model = twin(delay=30)
    with_plan, without = run(model, PLAN).daily["infections"][0], run(model).daily["infections"][0]
    assert (with_plan[:31] == without[:31]).all()
    assert (with_plan[33] < without[33]).all()


def test_doses_go_to_people_in_any_state_and_all_are_paid_for():
    model = twin(r0=2.4, delay=45, vaccines=[vt.Vaccine(against_infection=1, buildup=[1])])
    states = model.states(model.schedule(PLAN))
    assert states[46, SUSCEPTIBLE, 0, 1] < 0.8 * PEOPLE[1]
    assert states[47, SUSCEPTIBLE, 1, :4] == pytest.approx((PLAN * states[46, SUSCEPTIBLE, 0])[:4])
    late = twin(r0=2.4, delay=350)
    extra = run(late, PLAN).mean("cost") - run(late).mean("cost")
    assert extra == pytest.approx(37.26 * PLAN @ PEOPLE)


def test_slower_rollouts_avert_less_with_the_same_doses():
    produced = vt.Vaccine(production=[2000] * 365)
    rollouts = [{"delay": "pre"}, {}, {"daily_doses": 5000}, {"vaccines": [produced]}]
    outcomes = [run(twin(r0=1.8, days=120, **rollout), PLAN) for rollout in rollouts]
    assert (np.diff([outcome.mean("cases") for outcome in outcomes]) > 100).all()
    assert {outcome.mean("doses") for outcome in outcomes} == {PLAN @ PEOPLE}


def test_two_doses_on_time_follow_the_whole_buildup():
    one, two = (run(twin(vaccines=[vt.Vaccine(boost_day=day)]), PLAN) for day in (0, 8))
    assert two.daily["cases"] == pytest.approx(one.daily["cases"])
    assert two.mean("doses") == 2 * one.mean("doses")
    starved = run(twin(vaccines=[vt.Vaccine(boosted_groups=["5-18"], stock=int(PLAN @ PEOPLE))]), PLAN)
    assert starved.mean("cases") > 1.1 * one.mean("cases")


def test_a_season_scales_transmission_and_daily_seeds_keep_coming():
    halved = run(twin(r0=3.0, seasonality=[0.5] * 365))
    assert halved.daily["cases"] == pytest.approx(run(twin(r0=1.5)).daily["cases"])
    seeded = run(twin(seasonality=[0] * 365, seeding=vt.Seeding(anywhere=5, daily=True)))
    assert seeded.daily["infections"][0].sum(axis=1) == pytest.approx(np.full(365, 5), rel=0.005)


def test_the_scenarios_own_campaign_is_refused_and_a_plan_replaces_it():
    model = twin(vaccination=vt.Vaccination(campaign="everywhere"))
    with pytest.raises(vt.InputError, match="Give it a plan"):
        run(model)
    assert run(model, PLAN).mean("cost") == run(twin(), PLAN).mean("cost")


def test_it_names_the_measures_that_it_lacks():
    assert left_to_the_fit(vt.Scenario(seasonality=[0.5], prior_immunity=vt.PriorImmunity())) == []
    (note,) = left_to_the_fit(vt.Scenario(antivirals=vt.Antivirals(), isolation=vt.Isolation(compliance=0.5)))
    assert "isolation, antivirals" in note


@pytest.mark.parametrize("contacts", [np.zeros((5, 5)), np.ones((4, 4)), -CONTACTS, CONTACTS * np.nan])
def test_bad_contacts_are_refused(contacts):
    with pytest.raises(vt.InputError, match="contacts"):
        Twin.from_contacts(vt.Scenario(), PEOPLE, contacts)


def test_rates_that_would_take_for_ever_are_refused():
    with pytest.raises(vt.InputError, match="death rates"):
        twin(disease=vt.Disease(death_rate=[1e12] * 5))


def test_it_can_travel_to_a_worker():
    assert run(pickle.loads(pickle.dumps(twin())), PLAN).mean("cost") == run(twin(), PLAN).mean("cost")
