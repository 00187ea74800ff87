import numpy as np
import pytest
from scipy import stats

import vaxtwin as vt
from vaxtwin.abm.model import AgentModel
from vaxtwin.abm.reproduction import beta_for
from vaxtwin.scenario.supply import is_supply
from vaxtwin.scenario.worlds import worlds_of

VILLAGE = vt.Scenario(population="village", days=150)
EFFICACY = "vaccines.0.against_infection"


def drawn(key, prior, scenario=VILLAGE):
    return worlds_of(scenario.replace(uncertain={key: prior})).columns[key]


def totals(scenario, plan=None, **options):
    return vt.simulate(scenario, plan=plan, daily=False, **{"replicates": 16} | options).totals


@pytest.mark.parametrize(
    ("key", "ends"), [("r0", [1.7, 2.3]), (EFFICACY, [0.4, 0.95]), (EFFICACY, [0, 0.5]), ("delay", [10, 70])]
)
def test_a_range_is_the_central_95_percent(key, ends):
    assert np.quantile(drawn(key, ends), (0.025, 0.975)) == pytest.approx(ends, rel=0.02, abs=0.01)


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        ({"uniform": [0.2, 0.6]}, stats.uniform(0.2, 0.4)),
        ({"log_uniform": [0.1, 0.9]}, stats.loguniform(0.1, 0.9)),
        ({"triangular": [0.2, 0.3, 0.7]}, stats.triang(0.2, 0.2, 0.5)),
        ({"normal": [0.5, 0.1]}, stats.norm(0.5, 0.1)),
        ({"beta": [2, 5]}, stats.beta(2, 5)),
    ],
)
def test_each_form_is_its_distribution(prior, law):
    assert stats.kstest(drawn(EFFICACY, prior), law.cdf).statistic < 0.005


def test_any_block_of_replicates_lies_evenly_and_another_seed_meets_other_worlds():
    worlds = worlds_of(VILLAGE.replace(uncertain={"r0": {"uniform": [1, 2]}}))
    one, other = (worlds.numbers(seed, range(16)) for seed in (1234, 98765))
    assert sorted((16 * (worlds.columns["r0"][one] - 1)).astype(int)) == list(range(16))
    assert set(one).isdisjoint(other)


@pytest.mark.parametrize("model", ["abm", "ode"])
def test_a_replicate_is_the_scenario_with_its_world_s_values(model):
    base = VILLAGE.replace(ode={"calibrated": False})
    uncertain = {
        "r0": [1.4, 2.4],
        EFFICACY: [0.2, 0.9],
        "costs.dose": [10, 50],
        "disease.symptomatic_share": [0.67, 0.67],
    }
    table = totals(base.replace(uncertain=uncertain), [0, 1, 0, 0, 0], model=model)
    for number, row in table[:4].iterrows():
        known = base.replace(
            r0=row["r0"], vaccines=[{"against_infection": row[EFFICACY]}], costs={"dose": row["costs.dose"]}
        )
        own = totals(known, [0, 1, 0, 0, 0], model=model).iloc[number if model == "abm" else 0]
        assert row[["cases", "cost"]].tolist() == pytest.approx(own[["cases", "cost"]].tolist(), rel=1e-6)
    assert table["cases"].nunique() > 8


@pytest.mark.slow
def test_interpolated_beta_is_close_to_the_measured_one():
    uncertain = {"r0": {"uniform": [1.55, 1.95]}, "disease.infectious_days": {"uniform": [1.5, 4]}}
    model = AgentModel(VILLAGE.replace(disease="influenza-2009", uncertain=uncertain))
    longest, shortest = (
        model.in_world(pick(model.worlds.columns["disease.infectious_days"]))
        for pick in (np.argmax, np.argmin)
    )
    for world in (longest, shortest):
        assert world.beta == pytest.approx(beta_for(world.scenario, model.population), rel=0.025)
    assert longest.scenario.disease.infectious_days.spread == pytest.approx(2, abs=0.01)


def test_a_smaller_supply_cuts_the_order_short():
    scenario = VILLAGE.replace(uncertain={"coverage": {"uniform": [0.05, 0.3]}})
    model = AgentModel(scenario)
    plan = model.space.called(["65+", "5-18", "30-64"])
    table = totals(scenario, plan)
    assert table["doses"].to_numpy() == pytest.approx(table["coverage"] * model.space.people.sum(), abs=3)
    smallest = vt.trace(scenario, plan=plan, replicate=int(table["coverage"].idxmin())).people
    assert set(smallest.loc[smallest["vaccine"].notna(), "age_group"]) == {"65+"}


def test_a_factor_keeps_a_table_by_age_and_a_band_changes_alone():
    covid = VILLAGE.replace(disease="covid-19", vaccines=[{"deliveries": {5: 100, 9: 300}}])
    twice = {"values": [2], "times": True}
    uncertain = {"disease.fatality": twice, "vaccines.0.deliveries": twice, "uptake.65+": {"values": [0.5]}}
    worlds = worlds_of(covid.replace(uncertain=uncertain))
    world = worlds.scenario_with(worlds[0].values)
    assert world.disease.fatality == {age: 2 * share for age, share in covid.disease.fatality.items()}
    assert world.vaccines[0].deliveries == {"5": 200, "9": 600}
    assert world.uptake == (1, 1, 1, 1, 0.5)


@pytest.mark.parametrize(
    ("uncertain", "message"),
    [
        ({"costs.doze": [1, 2]}, "costs.doze: .*Did you mean 'dose'"),
        ({"r0": [2, 1]}, "low to high"),
        ({"r0": 2}, "should be a range"),
        ({"r0": {"uniform": [1, 2], "normal": [1, 2]}}, "only one"),
        ({"r0": {"unifrom": [1, 2]}}, "r0"),
        ({EFFICACY: [40, 75]}, "reaches 40, but the value is at most 1"),
        ({"vaccines.1.against_infection": [0.4, 0.7]}, "there is no '1'"),
        ({"costs.case": [100, 200]}, "stands for several numbers"),
        ({"days": [100, 200]}, "the same in every world"),
        ({"vaccines.0.action": [1, 2]}, "is not a number"),
        ({"isolation.compliance": [0.1, 0.2]}, "give that in the scenario first"),
        ({"r0": ["2027-01-01", "2027-02-01"]}, "has dates, but is not a day"),
        ({"vaccines.0.boost_day": [5, 40]}, "which the scenario does not allow"),
        ({"r0": [1, 2], "doubling_days": [3, 5]}, "no effect beside"),
    ],
)
def test_what_cannot_be_uncertain(uncertain, message):
    with pytest.raises(vt.InputError, match=message):
        totals(VILLAGE.replace(uncertain=uncertain))


@pytest.mark.parametrize("key", ["vaccines.0.deliveries", "vaccines.0.deliveries.10"])
def test_deliveries_are_uncertain_only_by_a_factor_on_all(key):
    with pytest.raises(vt.InputError, match="deliveries vary only all together"):
        VILLAGE.replace(vaccines=[{"deliveries": {10: 100, 20: 100}}], uncertain={key: [50, 200]})


def test_a_file_takes_dotted_keys_with_or_without_quotes(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text(
        'start_date = 2027-01-04\n[uncertain]\nvaccines.0.against_infection = ["40%", "75%"]\n'
        '"costs.dose" = { uniform = [1, 2] }\ndelay = [2027-02-01, 2027-03-01]\n'
    )
    scenario = vt.load_scenario(path)
    assert list(scenario.uncertain) == [EFFICACY, "costs.dose", "delay"]
    vt.save_scenario(scenario, path)
    assert vt.load_scenario(path) == scenario
    assert list(scenario.replace(delay=5).uncertain) == [EFFICACY, "costs.dose"]


def test_a_smaller_model_refuses_worlds():
    with pytest.raises(vt.InputError, match="uncertain: has no meaning in the sir model"):
        vt.simulate(VILLAGE.replace(uncertain={"r0": [1.4, 2]}), model="sir")


def test_worlds_are_the_same_on_any_number_of_workers():
    scenario = VILLAGE.replace(uncertain={"r0": [1.4, 2.4], "coverage": [0.2, 0.4]})
    one, two = (totals(scenario, [0, 1, 0, 0, 0], workers=count, replicates=40) for count in (1, 2))
    assert one.equals(two)


def test_a_sweep_runs_over_worlds_but_does_not_vary_what_is_uncertain(tmp_path):
    base = {"population": "village", "uncertain": {"r0": {"values": [0.3, 2.5]}}}
    options = {"model": "abm", "methods": ["none"], "replicates": 16}
    study = {"scenario": base, "task": "plans", "vary": {"coverage": [0.1]}, "options": options}
    cases = vt.sweep(study, out=tmp_path / "a", workers=1).table("totals")["cases"].iloc[0]
    assert cases == pytest.approx(totals(VILLAGE.replace(r0=2.5))["cases"].mean() / 2, rel=0.1)
    study["vary"] = {"r0": [1.5, 2]}
    with pytest.raises(vt.InputError, match=r"also under \[uncertain\]"):
        vt.sweep(study, out=tmp_path / "b", workers=1)


def test_the_supply_is_the_vaccines_alone_and_any_part_of_it():
    supplies = ["coverage", "vaccines.1.stock", "vaccines.0.production.3", "vaccines.0.deliveries"]
    others = ["antivirals.stock", "daily_doses", EFFICACY]
    assert list(filter(is_supply, supplies + others)) == supplies
