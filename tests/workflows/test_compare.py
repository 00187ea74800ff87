import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vaxtwin as vt
from vaxtwin.abm.model import AgentModel
from vaxtwin.cli import main
from vaxtwin.core.model import Work, derive_seed, run_in_turn
from vaxtwin.optimize.comparison.advice import advise
from vaxtwin.report.compare.plans import comparison_panels
from vaxtwin.report.compare.twins import fit_panels
from vaxtwin.report.figures import drawn
from vaxtwin.workflows.compare.options import CompareOptions, supplies_past_the_stock
from vaxtwin.workflows.compare.steps import run_comparison

NAME = "=<script>$x$"
SENIORS = {"before": "full", "willing": 1, "ranks": {"everyone": [0, 0, 0, 0, 1]}}
SCENARIO = vt.Scenario(name=NAME, population="village", r0=1.8, days=100, vaccination=SENIORS)
REPLICATES = 40
QUICK = CompareOptions(objectives="cases", effort=0.01, vaccine_aware=False, rules=False)


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    with pytest.warns(UserWarning, match="takes the place"):
        return vt.compare(
            SCENARIO,
            objectives=["cost", "cases"],
            plans={NAME: [0, 0, 0, 0, 1]},
            effort=0.02,
            replicates=REPLICATES,
            supplies=[0.1, 0.4],
            contain=0.5,
            trade_off=["cost", "deaths"],
            r0_values=[1.4, 2],
            out=tmp_path_factory.mktemp("compare") / "results",
        )


def quick(options=QUICK, runner=run_in_turn, **values):
    scenario = vt.Scenario(**{"population": "village", "days": 80, **values})
    tables = run_comparison(AgentModel(scenario), options, Work(0, options.effort, runner))
    asked = vt.Provenance("compare", scenario, options.model_dump(mode="json"))
    return vt.Comparison(scenario, asked.settings, tables, provenance=asked)


def with_values(comparison, plan, objective, **columns):
    values = comparison.values.copy()
    values.loc[(values.plan == plan) & (values.objective == objective), list(columns)] = list(
        columns.values()
    )
    return replace(comparison, tables={**comparison.tables, "values": values})


def test_values_and_tests_are_those_of_the_agents_on_the_judging_replicates(comparison):
    agents, seed = AgentModel(SCENARIO), derive_seed(SCENARIO.seed, "judge")

    def cases(plan):
        return agents.run(vt.Job(plan, seed, range(REPLICATES))).totals["cases"]

    best = cases(np.array(comparison.shares("abm/cases")))
    for name, plan in [("pro-rata", np.array(comparison.shares("pro-rata"))), ("scenario", None)]:
        row, runs = comparison.judged(name, "cases"), cases(plan)
        assert row.value == pytest.approx(runs.mean())
        assert (row.ci95_low, row.ci95_high) == pytest.approx(
            stats.ttest_1samp(runs, 0).confidence_interval()
        )
        assert row.regret == pytest.approx(runs.mean() / best.mean() - 1)
        assert row.p == pytest.approx(stats.ttest_rel(runs, best).pvalue, rel=1e-6, abs=0)
        assert row.p_clear_gain == pytest.approx(
            stats.ttest_rel(runs, 0.97 * best, alternative="less").pvalue
        )
        assert row.p < row.p_holm < 0.05


def test_no_fit_or_search_sees_the_judging_replicates():
    seeds = []

    def recording(model, jobs):
        seeds.extend(job.seed for job in jobs if model.stochastic)
        return run_in_turn(model, jobs)

    quick(QUICK.replace(ranges=False), recording)
    judging = np.array(seeds) == derive_seed(0, "judge")
    assert judging.argmax() > 0 and judging[judging.argmax() :].all()


@pytest.mark.slow
def test_results_are_the_same_on_any_number_of_workers():
    with vt.open_runner(2) as runner:
        alone, together = quick(), quick(runner=runner)
    for name, table in alone.tables.items():
        pd.testing.assert_frame_equal(together.tables[name], table, check_exact=True)


def test_the_summary_has_one_result_a_model_and_objective(comparison):
    summary = comparison.summary()
    models = ["abm", "ode", "ode-vaccine-aware"]
    assert [(r["objective"], r["model"]) for r in summary["results"]] == [
        (objective, model) for objective in ("cost", "cases") for model in models
    ]
    for result in summary["results"]:
        assert np.dot(result["plan"], summary["people"]) <= summary["supply"] * (1 + 1e-12)
        assert result["ci95"][0] < result["value"] < result["ci95"][1]
        assert np.isnan(result["promised"]) == (result["model"] == "abm")
    names = {baseline["name"] for baseline in summary["baselines"]}
    assert {"none", "pro-rata", "by-contacts", "marginal", "scenario", f"given/{NAME}"} <= names
    assert comparison.results.filter(like="share_").to_numpy().tolist() == [
        r["plan"] for r in summary["results"]
    ]


def test_a_folder_loads_whole_and_redraws_the_same_report_without_simulating(
    comparison, tmp_path, monkeypatch
):
    monkeypatch.delattr(AgentModel, "run")
    loaded = vt.load_comparison(comparison.folder)
    assert loaded.scenario.model_dump() == SCENARIO.model_dump()
    assert loaded.tables.keys() == comparison.tables.keys()
    for name, table in comparison.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True, check_dtype=False)
    assert main(["report", str(comparison.folder), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "report.html").read_bytes() == (comparison.folder / "report.html").read_bytes()


def test_the_report_has_every_part_and_shows_names_as_text(comparison):
    html = (comparison.folder / "report.html").read_text(encoding="utf-8")
    parts = [
        "A plan takes the place",
        "Advice",
        "The plans",
        "How they do",
        "Promised and delivered",
        "not fitted to",
        "Epidemic curves",
    ]
    parts += ["The searches", "simple rules cost", "How much the shares matter", "searched trade-off"]
    parts += ["more vaccine would buy", "If R0 is uncertain", "Assumptions"]
    places = [html.index(part, html.index("<main>")) for part in parts]
    assert places == sorted(places)
    for text in (html, comparison._repr_html_()):
        assert "<script" not in text
    assert "=&lt;script&gt;$x$" in html and "made up" in repr(comparison)


def test_the_panels_show_the_plans_the_curves_and_the_fit(comparison):
    plans, *curves = drawn(comparison_panels(comparison, advise(comparison)))
    shares = [share for model in comparison.models for share in comparison.shares(f"{model}/cases")]
    assert [bar.get_height() for bar in plans.patches] == shares
    assert [axes.get_title("left") for axes in curves] == [
        "Without a search",
        "Plans for cost",
        "Plans for cases",
    ]
    daily, so_far = (
        drawn(fit_panels(comparison.tables["fit"], cumulative, None)[:1])[0] for cumulative in (False, True)
    )
    assert so_far.lines[0].get_ydata() == pytest.approx(daily.lines[0].get_ydata().cumsum())


def test_the_advice_follows_the_tests(comparison):
    tables = {name: comparison.tables[name].query("plan != 'all-r0'") for name in ("plans", "values")}
    comparison = replace(comparison, tables={**comparison.tables, **tables})
    worse = {"regret": 2.5, "difference": 1.0}
    sure, unsure = (with_values(comparison, "ode/cost", "cost", **worse, p_holm=p) for p in (0.001, 0.2))
    assert "Its plan for cost gives 3.5 times the cost" in sure.advice
    assert "3.5 times the cost" not in unsure.advice

    better = {"value": 1.0, "regret": -0.99, "difference": -200.0}
    sure, unsure = (
        with_values(comparison, "by-death-rate", "cases", **better, p_holm=p) for p in (0.001, 0.2)
    )
    assert "For the fewest cases: vaccinate all children under 5" not in unsure.advice
    assert (
        "depends on the aim" in sure.advice
        and "For the fewest cases: vaccinate all children under 5" in sure.advice
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "advice"),
    [
        ({"coverage": 0}, "There is no vaccine"),
        ({"coverage": 1, "delay": "pre"}, "There is vaccine for 2,2"),
        ({"seeding": {"anywhere": 0}}, "Nobody falls ill"),
        ({"r0": 0.05}, "stays small without vaccine"),
        ({"r0": 2.4, "delay": 200}, "after the epidemic’s peak"),
    ],
)
def test_extreme_scenarios_get_advice_that_says_why(values, advice, tmp_path):
    found = quick(**values)
    assert advice in found.advice
    assert ">nan" not in found.report(tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_one_replicate_claims_no_certainty():
    found = quick(QUICK.replace(replicates=1, ranges=False), r0=2)
    assert "run only once" in found.advice


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--objective costs", "Did you mean 'cost'?"),
        ("--plan mine=1,1,1,1,1", "plan 'mine': vaccinates"),
        ("--plan 1,1,0,0", "needs 5 shares"),
        ("--plan a=0,0,0,0,0 --plan a=0,1,0,0,0", "given twice"),
        ("--effort 0", "effort: should be"),
        ("--protocol paper", "protocol: should be"),
        ("--trade-off cost", "two different objectives"),
        ("--contain 1", "contain: should be"),
        ("--supplies 0.1,30", "supplies[1]: should be"),
    ],
)
def test_bad_options_are_refused_before_any_work(flags, message, tmp_path, capsys):
    assert main(["compare", "--population", "village", "--out", str(tmp_path / "out"), *flags.split()]) == 2
    error = capsys.readouterr().err
    assert error.startswith("Error: ") and message in error
    assert not (tmp_path / "out").exists()


def test_the_command_prints_one_json_object(comparison, capsys, monkeypatch):
    monkeypatch.setattr("vaxtwin.compare", lambda *_, **__: comparison)
    assert main(["compare", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert {"model", "objective", "plan", "value", "ci95"} <= printed["results"][0].keys()
    assert main(["compare"]) == 0
    assert "ode-vaccine-aware" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("file", "damage", "message"),
    [
        ("values.csv", None, "values.csv"),
        ("values.csv", lambda text: text.replace("ci95_low", "low"), "has no column ci95_low"),
        ("values.csv", lambda text: "\n".join(text.splitlines()[:5]), "do not fit together"),
        ("run.json", lambda text: text.replace('"format": 2', '"format": 99'), "later release"),
    ],
)
def test_a_damaged_folder_is_refused(comparison, tmp_path, capsys, file, damage, message):
    path = shutil.copytree(comparison.folder, tmp_path / "copy") / file
    path.write_text(damage(path.read_text("utf-8")), "utf-8") if damage else path.unlink()
    assert main(["report", str(path.parent)]) == 2
    assert message in capsys.readouterr().err


def test_supplies_that_the_stock_cannot_fill_are_pointed_out():
    agents = AgentModel(vt.Scenario(population="village", vaccines=[vt.Vaccine(stock=440)]))
    assert not supplies_past_the_stock(agents, QUICK.replace(supplies=[0.1]))
    for aid in ({"supplies": [0.1, 0.4]}, {"contain": 0.9}):
        (note,) = supplies_past_the_stock(agents, QUICK.replace(**aid))
        assert f"serve {440 / len(agents.population):.1%} of people" in note
