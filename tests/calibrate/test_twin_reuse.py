import json
from dataclasses import replace

import numpy as np
import pytest

import vaxtwin as vt
from vaxtwin.calibrate.twin_file import read_twin, write_twin
from vaxtwin.calibrate.twin_fit import TwinFit
from vaxtwin.ode.parameters import TwinParameters
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.scenario.measures import Measure


class Masks(Measure):
    NOUN = "face masks"


class LaterScenario(vt.Scenario):
    """With keys that the twin has never heard of."""

    masks: Masks | None = None
    humidity: float = 0.5


def fitted(scenario):
    curves = dict.fromkeys(("abm", "ode"), np.ones((scenario.days, 5)))
    parameters = TwinParameters(np.ones((5, 5)), np.full(5, 0.1), 10)
    return TwinFit("baseline", scenario, np.full(5, 1000.0), parameters, curves, 1, remarks=("A remark.",))


@pytest.mark.parametrize(
    "change", [{"masks": {}}, {"humidity": 0.9}, {"ode": {}}, {"disease": {"symptomatic_share": 1}}]
)
def test_a_key_that_the_twin_does_not_follow_makes_it_stale(change):
    with pytest.raises(vt.InputError, match=f"fitted with another {next(iter(change))} "):
        fitted(LaterScenario()).model(LaterScenario(**change))


def test_it_follows_its_own_keys_and_passes_by_the_tables_of_other_models():
    asked = vt.Scenario(r0=1.6, seed=4, days=90, coverage=0.1, costs={"dose": 1}, seasonality=[0.5], siv={})
    assert fitted(vt.Scenario(districts={})).model(asked).scenario == asked


def test_a_twin_carries_the_notices_of_its_fit_which_name_a_new_measure():
    fit = fitted(LaterScenario(masks={}, school_openings=[{"day": 1}, {"day": 2, "state": 1}]))
    lacking, remark = fit.model().notices
    assert lacking.startswith("The twin has no term for: school opening days, face masks. ")
    assert fit.summary()["notes"] == list(fit.fit_notices) == [lacking, remark]


def test_a_stored_twin_keeps_its_open_keys_and_opens_without_them(tmp_path):
    fit, file = fitted(vt.Scenario(r0=1.6)), tmp_path / "twin.json"
    write_twin(file, fit)
    assert read_twin(file).scenario == fit.scenario
    record = json.loads(file.read_text())
    del record["open_keys"]
    file.write_text(json.dumps(record))
    assert read_twin(file).scenario == vt.Scenario(**record["scenario"])


COVID = vt.Scenario(
    population="village", days=90, disease="covid-19", groups={"ages": [0, 50, 80], "high_risk": True}
)


def fitted_in_groups(scenario):
    groups = grouped(load_population(scenario), scenario).groups
    curves = dict.fromkeys(("abm", "ode"), np.ones((scenario.days, len(groups))))
    parameters = TwinParameters(np.outer(np.ones(len(groups)), groups.sizes), np.full(len(groups), 2e-4), 10)
    return TwinFit("baseline", scenario, groups.sizes, parameters, curves, 1, grouping=groups)


def totals(twin):
    return {
        name: values.item()
        for name, values in twin.run(vt.Job(np.full(len(twin.people), 0.2))).totals.items()
    }


def test_a_stored_twin_runs_in_its_groups_without_its_population(tmp_path):
    fit = fitted_in_groups(COVID.replace(groups={"jobs": {"health": {"share": 0.1}}}))
    write_twin(tmp_path / "twin.json", replace(fit, scenario=fit.scenario.replace(population="gone.csv")))
    twin = read_twin(tmp_path / "twin.json").model()
    assert (twin.space, twin.space.parts) == (fit.model().space, fit.groups.parts)
    assert twin.groups.bands == fit.groups.bands
    assert totals(twin) == totals(fit.model())


@pytest.mark.parametrize(
    "damage",
    [
        lambda groups: groups.pop(),
        lambda groups: groups.clear(),
        lambda groups: groups[0].update(first_age=7),
        lambda groups: groups[1]["make_up"][0].pop(),
        lambda groups: groups[1]["parts"].pop("risk"),
    ],
)
def test_damaged_groups_are_refused(tmp_path, damage):
    write_twin(file := tmp_path / "twin.json", fitted_in_groups(COVID))
    damage((record := json.loads(file.read_text()))["groups"])
    file.write_text(json.dumps(record))
    with pytest.raises(vt.InputError, match=r"is damaged \(groups"):
        read_twin(file)


@pytest.mark.parametrize(
    ("change", "changed"),
    [
        ({"disease": {"fatality": {"0-84": 0.01, "85+": 0.2}}}, {"cost", "deaths", "yll", "qalys"}),
        ({"disease": {"stay_days": 20}}, {"peak_beds"}),
        ({"disease": {"case_qalys": 0.1}}, {"qalys"}),
        ({"costs": {"admission": 1}}, {"cost"}),
        (
            {"vaccines": [{"against_severe": 0.5}]},
            {"cost", "deaths", "yll", "qalys", "admissions", "peak_beds"},
        ),
    ],
)
def test_it_follows_severity_costs_and_stays(change, changed):
    fit = fitted_in_groups(COVID)
    before, after = totals(fit.model()), totals(fit.model(COVID.replace(**change)))
    assert {name for name in before if after[name] != pytest.approx(before[name])} == changed
    assert after == totals(fitted_in_groups(COVID.replace(**change)).model())


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"groups": {"ages": [0, 50, 70]}}, r"groups \(ages = "),
        ({"disease": "influenza-2009"}, r"disease \(preset = 'covid-19', not 'influenza-2009'"),
        ({"disease": {"fatality": 0.1, "latent_days": 2}}, r"disease \(latent_days = mean = 3"),
        ({"disease": {"susceptibility": 1}}, r"disease \(susceptibility"),
        ({"disease": {"high_risk_share": 0.5}}, "risk_groups"),
        ({"risk_groups": {"high_risk": 0.5}}, "risk_groups"),
        ({"contacts": {"wider_share": 0}}, "contacts"),
        ({"doubling_days": 3}, "doubling_days"),
    ],
)
def test_it_refuses_other_groups_spreading_and_risk_shares(change, named):
    with pytest.raises(vt.InputError, match=f"fitted with another {named}"):
        fitted_in_groups(COVID).model(COVID.replace(**change))


def test_risk_shares_are_followed_where_they_change_nothing():
    fit = fitted(vt.Scenario())
    assert totals(fit.model(vt.Scenario(risk_groups={"high_risk": 0.5}))) == totals(fit.model())
