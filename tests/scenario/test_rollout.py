import hashlib

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import vaxtwin as vt
from vaxtwin.core.orders import tiers_of, with_tiers
from vaxtwin.ode.system import groups_of
from vaxtwin.scenario.rollout import Rollout, space_of

PEOPLE, DAYS = np.array([100, 200, 300, 400, 500]), 30
MANY = settings(max_examples=200)


def five(values):
    return st.lists(values, min_size=5, max_size=5)


def vaccines(**more):
    production = st.lists(st.integers(0, 200), min_size=1, max_size=20)
    return st.builds(vt.Vaccine, production=production, boost_day=st.integers(0, 5), **more)


def scenarios(products):
    return st.builds(
        vt.Scenario,
        days=st.just(DAYS),
        coverage=st.floats(0, 1),
        delay=st.integers(0, DAYS + 5),
        uptake=five(st.floats(0, 1)),
        daily_doses=st.none() | st.dictionaries(st.integers(0, DAYS - 1), st.integers(0, 200), min_size=1),
        vaccines=products,
    )


plans = st.builds(with_tiers, five(st.floats(0, 1)), five(st.integers(0, 4)))
one_vaccine = scenarios(st.tuples(vaccines()))
any_vaccines = scenarios(
    st.lists(vaccines(barred_by_age=five(st.sampled_from([0, 0.5, 1]))), min_size=1, max_size=3)
)


def rolled_out(scenario, order):
    groups = groups_of(scenario, PEOPLE)
    plan = space_of(scenario, groups).check(order)
    return plan, Rollout(scenario, groups)(plan)


@MANY
@given(any_vaccines, st.permutations(["0-4", "5-18", "19-29", "30-64", "65+"]))
def test_doses_never_pass_deliveries_capacity_uptake_or_bars(scenario, order):
    _, doses = rolled_out(scenario, " > ".join(order))
    assert (np.diff(doses.by_vaccine, axis=2) >= 0).all()
    so_far = (doses.first + doses.second).sum(axis=1)
    assert (np.diff(so_far) <= scenario.capacity()).all() and not so_far[: scenario.delay + 1].any()
    assert (doses.first[-1] <= PEOPLE * (np.array(scenario.uptake) + 1e-4)).all()
    assert doses.first[-1].sum() <= scenario.coverage * PEOPLE.sum() + 1e-6
    for vaccine, (first, second) in zip(scenario.vaccines, doses.by_vaccine, strict=True):
        assert ((first + second).sum(axis=1)[1:] <= vaccine.arrivals(DAYS).cumsum()).all()
        assert (first[-1] <= PEOPLE * (1 - np.array(vaccine.barred_by_age))).all()
        gap = vaccine.boost_day
        assert (second[gap:] <= first[:-gap]).all() if gap else not second.any()


@MANY
@given(scenarios(st.lists(vaccines(), min_size=1, max_size=3)), plans)
def test_no_group_is_served_before_an_earlier_tier_has_had_what_it_takes(scenario, plan):
    first, tiers = Rollout(scenario, PEOPLE)(plan).first, tiers_of(plan)
    for group, tier in enumerate(tiers):
        assert (first[first[:, group] > 0] >= np.floor(plan * PEOPLE))[:, tiers < tier].all()


@MANY
@given(one_vaccine, plans)
def test_an_order_changes_who_gets_a_days_doses_and_not_how_many(scenario, plan):
    rollout = Rollout(scenario, PEOPLE)
    ordered, together = rollout(plan), rollout(np.asarray(plan))
    assert np.array_equal(ordered.by_vaccine.sum(axis=3), together.by_vaccine.sum(axis=3))


def unordered_cases():
    """Scenarios that release 0.1.0 takes, each with a plan."""
    random = np.random.RandomState(0)  # Its numbers are the same in every NumPy.
    for case in range(500):
        stock, cap, gap, delay = random.randint((2000, 300, 6, DAYS + 5)).tolist()
        vaccine = {
            "stock": stock if case % 3 else None,
            "production": random.randint(200, size=case % 2 * 20).tolist(),
            "boost_day": gap * (case % 5 < 2),
            "boosted_groups": ["0-4", "65+"] * (case % 5 == 2),
        }
        pace = {"delay": delay if case % 7 else "pre", "daily_doses": cap if case % 11 > 3 else None}
        yield vt.Scenario(days=DAYS, vaccines=[vaccine], **pace), random.rand(5)


def test_with_one_vaccine_a_plan_without_an_order_is_given_as_in_the_first_release():
    digest = hashlib.sha256()
    for scenario, plan in unordered_cases():
        doses = Rollout(scenario, groups_of(scenario, PEOPLE))(plan)
        digest.update(str([doses.first.tolist(), doses.second.tolist()]).encode())
    assert digest.hexdigest()[:16] == "80c1c85ef28fd475"  # of what 0.1.0 gives


def test_tiers_follow_one_another_within_a_day():
    plan, doses = rolled_out(vt.Scenario(coverage=0.5, daily_doses=200), "65+ > 0-4; 19-29 > all")
    assert plan.tolist() == pytest.approx([0.625, 0, 0.625, 0, 1])
    assert doses.first[1:5].tolist() == [
        [0, 0, 0, 0, 200],
        [0, 0, 0, 0, 400],
        [24, 0, 76, 0, 500],
        [62, 0, 187, 0, 500],
    ]


def test_a_dose_goes_to_the_first_in_line_who_may_have_it():
    for_the_young = vt.Vaccine(barred_by_age=[0, 0, 0, 1, 1], production=[100] * 3)
    scenario = vt.Scenario(coverage=1, vaccines=[for_the_young, vt.Vaccine(production=[100] * 3)])
    _, doses = rolled_out(scenario, "65+=0.6 > 5-18 > 0-4")
    assert doses.by_vaccine[:, 0, 1].tolist() == [[0, 100, 0, 0, 0], [0, 0, 0, 0, 100]]
    assert doses.by_vaccine[:, 0, 3].tolist() == [[100, 200, 0, 0, 0], [0, 0, 0, 0, 300]]


def test_capacity_changes_on_its_dates():
    scenario = vt.Scenario(days=6, start_date="2027-01-01", daily_doses={"2027-01-03": 5, "4": 9})
    assert scenario.capacity().tolist() == [0, 0, 5, 5, 9, 9]
    with pytest.raises(vt.InputError, match=r"daily_doses.*needs a start_date"):
        scenario.replace(start_date=None).capacity()


def test_a_search_keeps_within_the_willing_and_a_users_plan_may_pass_them():
    scenario = vt.Scenario(coverage=1, uptake={"65+": 0.9}, vaccination={"willing": 0.7})
    scenario = scenario.replace(vaccines=[vt.Vaccine(barred_by_age=[0.5, 0, 0, 0, 0])])
    space = space_of(scenario, groups_of(scenario, PEOPLE))
    assert space.most.tolist() == [0.35, 0.7, 0.7, 0.7, 0.7]
    assert "willing" in space.remarks_on(space.check("5-18=1"))[0]
    with pytest.raises(vt.InputError, match=r"65\+ a share of 1, but its uptake.* is 0.9"):
        space.check("65+=1")
