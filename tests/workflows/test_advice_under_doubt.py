import numpy as np
import pytest

import vaxtwin as vt

pytestmark = pytest.mark.slow

# With a low R0 the vaccine can stop the spread among children. With a high one it can only shield the old.
SWITCHING = vt.Scenario(
    population="city:12000",
    days=250,
    delay="pre",
    coverage=0.16,
    seeding={"anywhere": 20},
    disease={"fatality": {"0-64": 0.002, "65+": 0.02}},
    vaccines=[{"against_infection": 0.8, "efficacy_by_age": 1}],
    uncertain={"r0": {"uniform": [1.15, 2.2]}, "costs.dose": [10, 50]},
)
OURS = {"young": "5-18 > all", "old": "65+ > 5-18"}


@pytest.fixture(scope="module")
def compared():
    return vt.compare(SWITCHING, objectives="deaths", plans=OURS, effort=0.15)


def test_all_plans_meet_the_same_worlds(compared):
    assert compared.plans["replicates"].nunique() == 1


def test_a_prediction_interval_is_the_spread_of_new_runs_and_not_the_error_of_their_mean(compared):
    (advised,) = compared.summary()["advised"]
    deaths = vt.simulate(SWITCHING, plan=compared.plan(advised["name"]), replicates=256, seed=3).totals[
        "deaths"
    ]
    assert deaths.between(*advised["middle_90"]).mean() == pytest.approx(0.9, abs=0.06)
    assert np.ptp(advised["middle_90"]) > 3 * np.ptp(advised["ci95"])


def test_the_advised_plan_is_the_best_on_average_but_not_in_every_world(compared):
    (advised,) = compared.summary()["advised"]
    chances = advised["chance_of_beating"]
    assert chances["none"] > 0.95 and 0.05 < chances["given/young"] < 0.95
    assert advised["value"] <= compared.judged("given/young", "deaths")["value"]


def test_the_unknown_that_would_change_the_choice_is_named(compared):
    lessons = compared.tables["unknowns"].set_index("unknown")
    assert lessons.loc["r0", "gain_low"] > 0 >= lessons.loc["costs.dose", "gain_low"]
    low, high = (compared.shares(lessons.loc["r0", key]) for key in ("best_if_low", "best_if_high"))
    assert low[1] > high[1] and low[4] < high[4]
    assert "would most change the choice is R0" in compared.advice


def test_the_first_page_names_no_keys(compared, tmp_path):
    first_page = compared.report(tmp_path / "report.html").read_text().partition("</section>")[0]
    assert "allow for chance, R0 and the range of 1 more value." in first_page
    assert "whatever the vaccine’s efficacy" in first_page and "case_vaccinated" not in first_page
    assert any("case_vaccinated" in notice for notice in compared.notices)


def test_one_plan_has_a_prediction_interval_on_the_twin_too():
    found = vt.find_plan(SWITCHING, model="ode", objective="cases", effort=0.05)
    assert found.prediction["low90"] < found.ci95[0] < found.ci95[1] < found.prediction["high90"]


def test_with_r0_values_the_headline_is_the_plan_for_all_of_them(tmp_path):
    compared = vt.compare(SWITCHING.replace(r0=1.2), objectives="deaths", r0_values=[2.2, 2.6], effort=0.1)
    (advised,) = compared.summary()["advised"]
    assert advised["name"] == "all-r0" and advised["plan"][4] > 0.8 > compared.shares("abm/deaths")[4]
    assert "if R0 may be 2.2 or 2.6" in compared.advice
    assert "Plan for all values of R0 ★" in compared.report(tmp_path / "report.html").read_text()
