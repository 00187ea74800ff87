import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import nbinom

import vaxtwin as vt
from benchmarks.projections import interval_score
from benchmarks.worlds import score, simulate_outbreaks, summarised
from vaxtwin.calibrate.pooling import pooled
from vaxtwin.calibrate.reporting import DISPERSIONS, LEAST_CASES, USUAL_DISPERSION, Reporting
from vaxtwin.cli import main
from vaxtwin.core.age_labels import age_band

SMALL = vt.Scenario(population="city:12000")
QUICK = {"effort": 0.25}
FIRST = date(2026, 1, 5)
SHARP = [12, 10, 18, 30, 110, 270, 160, 85, 38, 17, 8, 5, 3, 2]


def true_cases(scenario):
    return vt.simulate(scenario, replicates=1, seed=77).outcome.daily["cases"][0].sum(axis=1)


def weekly(cases, weeks):
    """A third of them, over a background of 5."""
    mean = cases[: 7 * weeks].reshape(weeks, 7).sum(axis=1) / 3 + 5
    counts = np.random.default_rng(0).negative_binomial(100, 100 / (100 + mean))
    return vt.Cases("weekly.csv", counts[:, None].astype(float), period=7, start=FIRST)


def holds(estimate, truth):
    return estimate.low <= truth <= estimate.high


def past(scenario, **options):
    runs = vt.simulate(scenario, replicates=8, **options)
    return runs.outcome.daily["cases"][:, : scenario.today]


@pytest.fixture(scope="module")
def truth():
    return true_cases(SMALL.replace(r0=1.5, seeding={"day": 20}))


@pytest.fixture(scope="module")
def early(truth):
    return weekly(truth, int(np.convolve(truth, np.ones(7), "same").argmax()) // 7)


@pytest.fixture(scope="module")
def fit(early):
    return vt.fit_observed(early, SMALL, **QUICK)


def test_a_whole_wave_gives_all_values(truth):
    fit = vt.fit_observed(weekly(truth, 22), SMALL, **QUICK)
    assert holds(fit.r0, 1.5) and holds(fit.start, date(2026, 1, 25)) and holds(fit.reporting_share, 1 / 3)
    assert fit.r0.high - fit.r0.low < 0.4 and fit.reporting_share.identified
    assert fit.summary()["background_by_age"] == pytest.approx([5], abs=2)


def test_before_the_peak_the_share_is_a_share_and_the_cases_to_come_are_held(fit, early, truth):
    low, high = fit.summary()["cases_to_come"]["middle_90"]
    assert low < truth[early.days :].sum() < high < 4 * low
    assert fit.worlds["reporting_share"].between(0, 1).all()
    ahead = fit.projection.iloc[0]
    assert ahead["date"].toordinal() == FIRST.toordinal() + early.days
    assert ahead["low95"] < truth[early.days : early.days + 7].sum() / 3 + 5 < ahead["high95"]


def test_plans_start_after_the_last_count_and_share_the_past_but_not_the_future(fit, early):
    scenario = fit.scenario
    assert scenario.start_date.toordinal() + scenario.plan_day == FIRST.toordinal() + early.days
    assert np.array_equal(past(scenario), past(scenario, plan=[1, 1, 0, 0, 0]))
    model = vt.build_model("abm", scenario)
    first, again = (
        model.run(vt.Job(None, 0, range(n, n + 1), True)).daily["infections"][0] for n in (0, 512)
    )
    assert np.array_equal(first[: scenario.today], again[: scenario.today]) and not np.array_equal(
        first, again
    )
    with pytest.warns(vt.Notice, match="a plan changes what happened before then"):
        assert past(scenario.replace(delay=0), plan=[1, 1, 0, 0, 0]).sum() < past(scenario).sum() / 2


def test_the_cases_to_come_are_given_without_daily_series_too(fit):
    runs = vt.simulate(fit.scenario, replicates=8, daily=False)
    to_come = runs.mean["cases"] - past(fit.scenario).sum() / 8
    assert runs.summary()["cases_to_come"]["mean"] == pytest.approx(to_come)


def test_a_built_model_is_refused_where_the_past_has_changed(fit):
    model = vt.build_model("abm", fit.scenario)
    with pytest.raises(vt.InputError, match="no longer has the past"):
        vt.simulate(fit.scenario.replace(population_seed=1), model=model)


def test_a_judgement_leaves_out_the_past(fit):
    model = vt.build_model("abm", fit.scenario)
    judged = vt.judge(model, {"none": [0] * 5}, replicates=8)
    daily = model.run(vt.Job(None, judged.seed, range(8), True)).daily["cases"]
    assert np.array_equal(
        judged.outcomes["none"].totals["cases"], daily[:, fit.scenario.today :].sum(axis=(1, 2))
    )


def test_an_uncertain_delay_keeps_the_past(fit):
    today = fit.scenario.today
    with pytest.warns(vt.Notice, match="50% of it lies before the counts end"):
        model = vt.build_model(
            "abm", fit.scenario.replace(uncertain={"delay": {"values": [today - 30, today + 9]}})
        )
    assert (
        vt.judge(model, {"children": [0, 1, 0, 0, 0]}, replicates=8)
        .outcomes["children"]
        .totals["cases"]
        .min()
        > 0
    )


def test_numbered_days_stay_put_when_newer_counts_are_fitted(truth):
    scenario = SMALL.replace(vaccines=[{"deliveries": {70: 1000}}])
    for weeks in (9, 11):
        scenario = vt.fit_observed(
            replace(weekly(truth, weeks + 3), counts=weekly(truth, weeks + 3).counts[4:], start=0),
            scenario,
            effort=0.1,
        ).scenario
        assert list(scenario.vaccines[0].deliveries) == [str(70 + scenario.fit.counts.first_day)] != ["70"]


def test_the_counts_keep_their_dates(fit):
    with pytest.raises(vt.InputError, match="start_date: must stay"):
        vt.simulate(fit.scenario.replace(start_date="2025-01-01"))


@pytest.mark.slow
def test_an_r0_that_the_counts_rule_out_is_left_out_of_a_plan_for_several(fit):
    with pytest.warns(vt.Notice, match="an R0 of 0.5, which is left out"):
        compared = vt.compare(fit.scenario, objectives="cases", r0_values=[0.5, 1.5], effort=0.02)
    assert set(compared.tables["uncertain_r0"]["r0"]) == {1.5}


def refits(scenario):
    return [text for text in vt.simulate(scenario, replicates=2).notices if "again" in text]


def test_worlds_hold_while_the_past_is_the_same(fit):
    later = fit.scenario.today + 3
    changes = {
        "coverage": 0.1,
        "seed": 9,
        "days": 300,
        "groups": {"ages": [0, 20, 60]},
        "uncertain": {"costs.dose": [5, 50]},
    }
    assert not refits(fit.scenario.replace(**changes, contact_changes=[{"first": later, "school": 0}]))


@pytest.mark.parametrize("changes", [{"population_seed": 1}, {"uncertain": {"reporting_share": [0.3, 0.36]}}])
def test_worlds_are_fitted_again_when_it_is_not(fit, changes):
    assert refits(fit.scenario.replace(**changes))


def test_an_r0_that_is_given_afterwards_is_held(fit):
    with pytest.warns(vt.Notice, match="was held"):
        again = vt.simulate(fit.scenario.replace(r0=1.4), replicates=2).scenario
    assert again.r0 == 1.4 and "r0" not in again.fit.worlds and again.today and not refits(again)


def test_a_smaller_model_takes_the_fitted_r0_alone(fit):
    with pytest.warns(vt.Notice, match="takes the fitted R0 alone"):
        assert vt.simulate(fit.scenario, model="sir").scenario.r0 == fit.scenario.r0


def test_a_prior_on_the_share_narrows_the_fit(fit, early):
    known = vt.fit_observed(early, SMALL.replace(uncertain={"reporting_share": [0.3, 0.36]}), **QUICK)
    assert 0.28 < known.reporting_share.low < known.reporting_share.high < 0.38 < fit.reporting_share.high


def test_the_same_worlds_on_one_worker_and_after_a_break(fit, early, tmp_path, monkeypatch):
    def stop(stage, done, total):
        if stage == "Projecting":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        vt.fit_observed(early, SMALL, **QUICK, workers=1, out=tmp_path / "fit", progress=stop)
    from vaxtwin.abm.runs import Engine

    count, runs = Engine.count, []
    monkeypatch.setattr(Engine, "count", lambda *given, **more: runs.append(1) or count(*given, **more))
    assert vt.fit_observed(early, SMALL, **QUICK, workers=1, out=tmp_path / "fit").scenario == fit.scenario
    assert len(runs) == len(fit.worlds)


@pytest.mark.slow
def test_two_waves_need_what_came_between_them_and_then_tell_its_size():
    lockdown = {"first": "2026-02-09", "last": "2026-03-29", "school": 0, "community": 0.7}
    town = vt.Scenario(population="town", contact_changes=[lockdown])
    counts = weekly(true_cases(town.replace(r0=1.8, start_date=FIRST, seeding={"day": 7})), 24)
    assert "have 2 waves" in vt.fit_observed(counts, town.replace(contact_changes=[]), **QUICK).problem
    key = "contact_changes.0.community"
    fit = vt.fit_observed(counts, town.replace(uncertain={key: {"uniform": [0, 1]}}), effort=0.5)
    low, high = fit.summary()["uncertain"][key]["ci95"]
    assert holds(fit.r0, 1.8) and low < 0.7 < high < low + 0.5 and not refits(fit.scenario)


@pytest.mark.slow
def test_doses_already_given_are_part_of_the_past():
    dosed = SMALL.replace(vaccines=[{"given": {"5-18": {"2026-01-01": 1500}}}])
    counts = weekly(true_cases(dosed.replace(r0=2, start_date=date(2026, 1, 1), seeding={"day": 24}))[4:], 18)
    fit = vt.fit_observed(counts, dosed, effort=0.5)
    assert holds(fit.r0, 2) and vt.fit_observed(counts, SMALL, **QUICK).r0.high < 2
    assert vt.simulate(fit.scenario, replicates=2).mean["doses"] == 1500 and not refits(fit.scenario)


@pytest.mark.slow
def test_intervals_hold_the_truth_of_outbreaks_cut_near_their_peaks():
    scores = summarised([score(outbreak, 0.25) for outbreak in simulate_outbreaks(8, seed=0)]).loc["all"]
    assert scores["fitted"] >= 7 / 8 and min(scores["to come: held"], scores["averted: held"]) >= 0.7
    assert scores["to come: width"] < 2


def test_a_wave_that_the_model_cannot_make_gives_no_r0(tmp_path, capsys):
    (tmp_path / "sharp.csv").write_text(
        "day,cases\n" + "".join(f"{day},{n}\n" for day, n in enumerate(SHARP))
    )
    flags = f"--observed {tmp_path}/sharp.csv --population town --no-background --effort 0.25"
    flags += f" --out {tmp_path}/fit --json"
    assert main(["calibrate", *flags.split()]) == 0
    result = json.loads(capsys.readouterr().out)
    assert "narrower than any that the model makes" in result["problem"] and result["r0"]["value"] is None
    scenario = vt.load_scenario(result["scenario"])
    assert "r0" in scenario.open_keys
    for planning in (vt.compare, vt.find_plan):
        with pytest.raises(vt.InputError, match=r"no worlds to plan on.*narrower"):
            planning(scenario)
    with pytest.warns(vt.Notice, match="no R0 was taken"):
        vt.simulate(scenario, replicates=1)


def test_noise_gives_no_r0():
    noise = vt.Cases("flat", np.random.default_rng(0).poisson(20, (30, 1)).astype(float), period=7)
    fit = vt.fit_observed(noise, SMALL, **QUICK)
    assert "No wave stands out" in fit.problem and np.isnan(fit.r0.value) and not fit.r0.identified
    assert fit.plot().axes


def test_counts_of_more_people_than_there_are_still_give_r0(truth):
    counts = weekly(truth, 22)
    with pytest.warns(vt.Notice, match="more than 12,... people could have"):
        assert holds(vt.fit_observed(replace(counts, counts=100 * counts.counts), SMALL, **QUICK).r0, 1.5)


def test_share_and_background_have_the_greatest_likelihood_within_the_bounds(truth):
    counts, cases = weekly(truth, 22).counts.ravel(), truth[:154].reshape(22, 7).sum(axis=1)

    def loss(values):
        mean = values[0] * (cases + LEAST_CASES) + values[1]
        return -nbinom.logpmf(counts, USUAL_DISPERSION, USUAL_DISPERSION / (USUAL_DISPERSION + mean)).sum()

    def match(highest):
        return Reporting(counts, counts, np.ones(22), (0.01, highest), background=True).match(cases)

    found = minimize(loss, [0.2, 1], method="Nelder-Mead")
    assert [match(1).share, match(1).background] == pytest.approx(found.x, rel=0.002)
    assert match(0.1).share == 0.1


def test_suppressed_tails_make_no_background():
    """Taken as 2 each, they would be a background of 2."""
    cases = 60 * np.exp(-(((np.arange(120) - 60) / 12) ** 2))
    counts = np.random.default_rng(0).poisson(cases / 2).astype(float)
    low, high = np.where(counts < 5, 0, counts), np.where(counts < 5, 4, counts)
    whole, found, naive = (
        Reporting(*ends, np.ones(120), (0.01, 1), background=True).match(cases)
        for ends in ((counts, counts), (low, high), ((low + high) / 2,) * 2)
    )
    assert found.share == pytest.approx(whole.share, rel=0.05)
    assert found.background < 0.5 < 1.5 < naive.background


def test_a_range_has_the_chance_of_all_its_counts():
    def likelihoods(low, high):
        reporting = Reporting(
            np.array([low, 7.0]), np.array([high, 7.0]), np.ones(2), (0, 1), background=True
        )
        return reporting.by_dispersion(np.array([3.0, 9.0]))

    each = nbinom.pmf(np.arange(5)[:, None], DISPERSIONS, DISPERSIONS / (DISPERSIONS + 3))
    assert likelihoods(0, 4) - likelihoods(0, 0) == pytest.approx(np.log(each.sum(axis=0) / each[0]))


def test_a_missing_count_is_not_a_zero_and_more_reporters_are_not_more_illness():
    counts = np.array([[30, 10], [np.nan, 10], [np.nan, np.nan], [90, 30], [np.nan, np.nan]])
    bands, effort = (age_band("0-19"), age_band("20+")), np.array([1, 1, 1, 3, 1.5])
    totals = pooled(vt.Cases("ages", counts, bands, effort=effort)).totals
    assert totals == pytest.approx([60, 60, np.nan, 60], rel=1e-3, nan_ok=True)


def test_suppressed_counts_and_rates_give_the_same_fit(truth):
    counts = weekly(truth, 22).counts.ravel().astype(int)
    hidden = pd.DataFrame({"week": range(22), "cases": np.where(counts < 10, "<10", counts.astype(str))})
    with pytest.warns(vt.Notice, match="likelihood of its whole range"):
        fit = vt.fit_observed(hidden, SMALL, **QUICK)
    assert holds(fit.r0, 1.5) and fit.counts["observed_high"].min() == 9

    rates = pd.DataFrame({"week": range(22), "rate": 1000 * counts / fit.people})
    with pytest.warns(vt.Notice, match="rates are made counts"):
        fit = vt.fit_observed(vt.read_cases(rates, rate_per=1000), SMALL, **QUICK)
    assert fit.counts["observed"].to_numpy() == pytest.approx(counts) and holds(fit.reporting_share, 1 / 3)


@pytest.mark.parametrize(
    ("counts", "message"),
    [(np.ones(5), "needs 6"), (np.zeros(9), "every count is 0"), (np.ones(999), "`first` and `last`")],
)
def test_counts_that_cannot_be_fitted(counts, message):
    with pytest.raises(vt.InputError, match=message):
        vt.fit_observed(vt.Cases("cases.csv", counts[:, None]), SMALL)


@pytest.mark.slow
def test_two_commands_give_a_first_page(early, fit, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    days = np.datetime64(FIRST) + 7 * np.arange(len(early.counts) + 3)
    rows = "".join(f"{day};<b>;{count:.0f}\n" for day, count in zip(days, early.counts[:, 0], strict=False))
    (tmp_path / "<i>.csv").write_text("date;place;ill\n" + rows + "2026-01-05;other;9\n")
    (tmp_path / "in.csv").write_text(f"date,doses\n{days[-3]},2000\n{days[-1]},1000\n")
    options = ["--population", "city:12000", "--where", "place=<b>", "--effort", "0.25", "--out", "fit"]
    assert main(["calibrate", "--observed", "<i>.csv", *options]) == 0
    assert vt.load_scenario("fit/scenario.toml").fit.worlds == fit.scenario.fit.worlds
    capsys.readouterr()

    options = "--deliveries in.csv --objective cases --effort 0.03 --out plans --json"
    assert main(["compare", "fit/scenario.toml", *options.split()]) == 0
    (advised,) = json.loads(capsys.readouterr().out)["advised"]
    assert advised["middle_90"][0] < advised["value"] < advised["middle_90"][1]
    assert advised["chance_of_beating"]["none"] > 0.9
    assert pd.read_csv("plans/schedule.csv")["first_date"].min() == str(days[-3])
    first_page = (tmp_path / "plans/report.html").read_text().partition("</section>")[0]
    assert all(text in first_page for text in ("In brief", "3,000 of them", "Counts so far", "★"))
    assert "what share of cases is reported" in first_page and "[uncertain]" not in first_page

    for folder in ("fit", "plans"):
        page = (tmp_path / folder / "report.html").read_text()
        assert "<i>.csv" not in page
        assert main(["report", folder, "--out", "again.html"]) == 0
        assert (tmp_path / "again.html").read_text() == page


@pytest.mark.slow
def test_baltimore_s_r0_is_the_published_one(reference_data):
    fit = vt.fit_observed(
        reference_data / "surveillance/baltimore-1918.csv", vt.Scenario(population="town"), **QUICK
    )
    assert fit.r0.identified and 1.47 < fit.r0.value < 2.27  # the published quartiles


def test_the_interval_score_of_a_point_is_its_error():
    point = pd.DataFrame(
        {name: [10.0] for name in ("median", "low50", "high50", "low90", "high90", "low95", "high95")}
    )
    assert interval_score(point, np.array([17.0])) == pytest.approx(7)
