"""Do fitted worlds hold the truth, and are their plans good? `python -m benchmarks.worlds [--regret]`

Each outbreak is one run of the agents on the town at a drawn R0, with random numbers that no fit uses. Its
cases are reported in part, over a background, with negative binomial noise and with some counts missing. The
counts are cut near the peak, and the fit knows nothing but them and the disease.
"""

import argparse
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

import vaxtwin as vt
from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.twin_fit import peak_day
from vaxtwin.core.age_labels import age_band
from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.core.model import Job, Work, derive_seed
from vaxtwin.optimize.comparison.advice import advise
from vaxtwin.optimize.planners import find_plans
from vaxtwin.scenario.fit import OF_THE_FIT, REPLICATE, START, Counts, Fit

TOWN = vt.Scenario(population="town")
DAY_0 = date(2026, 1, 5)
HOLIDAY = {"first": DAY_0 + timedelta(14), "last": DAY_0 + timedelta(27), "school": 0}
R0S = (1.3, 2.4)
CUTS = (-14, -7, 0, 7)  # days from the peak
FORMS = ((7, True), (7, False), (1, True), (7, True), (1, False))  # days in a period, and whether by age
GIVEN_PLAN = np.array([0.3, 1, 0, 0, 0])
LEAST_COVERAGE, MOST_ERROR, MOST_REGRET = 0.82, 0.2, 0.05


class Outbreak(NamedTuple):
    observed: vt.Cases
    cut: int
    truth: vt.Scenario
    """Its plans start after the last count."""
    job: Job
    share: float


def slower(factor: float) -> vt.Scenario:
    """The town, with every course of viral load stretched, and symptoms that come as much later."""
    disease, days = TOWN.disease, np.arange(1, round(6 * factor) + 1)
    loads = [np.interp(days / factor, np.arange(1, 7), course).tolist() for course in disease.viral_loads]
    by_day = np.interp(np.arange(2, 7) / factor, (1, 2, 3, 4), np.r_[0, np.cumsum(disease.incubation)])
    return TOWN.replace(disease={"viral_loads": loads, "incubation": np.diff(by_day, prepend=0).tolist()})


def simulate_outbreaks(count: int, seed: int, town: vt.Scenario = TOWN) -> Iterator[Outbreak]:
    random = np.random.default_rng(seed)
    for number in range(count):
        truth, share = (
            town.replace(r0=round(random.uniform(*R0S), 1), start_date=DAY_0),
            np.exp(random.uniform(np.log(0.03), np.log(0.6))),
        )
        agents = AgentModel(truth)
        for replicate in range(100):  # Nobody fits an outbreak that died out.
            job = Job(None, derive_seed(seed, f"truth {number}"), range(replicate, replicate + 1), daily=True)
            cases = agents.run(job).daily["cases"][0]
            if cases.sum() > 0.02 * len(agents.population):
                break
        cut, (period, by_age) = CUTS[number % len(CUTS)], FORMS[number % len(FORMS)]
        today = peak_day(cases) + cut
        # Counting begins within three weeks of the first infections, and goes on for six weeks at least.
        periods = max(today + int(random.integers(-21, 22)), 42) // period
        so_far = np.vstack([np.zeros((periods * period, 5)), cases[:today]])[-periods * period :]
        counted = so_far.reshape(periods, period, 5).sum(axis=1)
        other = random.uniform(0, 0.05) * period * cases[peak_day(cases)]
        mean = share * (counted + other if by_age else (counted + other).sum(axis=1, keepdims=True)) + 1e-9
        dispersion = np.exp(random.uniform(np.log(5), np.log(50)))
        counts = random.negative_binomial(dispersion, dispersion / (dispersion + mean)).astype(float)
        counts[:-1][random.random(counts[:-1].shape) < 0.05 * (periods > 8)] = np.nan
        bands = tuple(map(age_band, AGE_GROUPS if by_age else ["0+"]))
        yield Outbreak(
            vt.Cases("simulated", counts, bands, period, DAY_0 + timedelta(today - periods * period)),
            cut,
            truth.replace(delay=today),
            job,
            share,
        )


def to_come_and_averted(scenario: vt.Scenario, seed: int, replicates: range) -> tuple[np.ndarray, np.ndarray]:
    agents = AgentModel(scenario)
    without, given = (agents.run(Job(plan, seed, replicates, daily=True)) for plan in (None, GIVEN_PLAN))
    to_come = without.daily["cases"][:, scenario.plan_day :].sum(axis=(1, 2))
    return to_come, without.totals["cases"] - given.totals["cases"]


def score(outbreak: Outbreak, effort: float = 1) -> dict[str, object]:
    warnings.simplefilter("ignore", vt.Notice)
    assumed = TOWN.replace(contact_changes=outbreak.truth.contact_changes)
    fit = vt.fit_observed(outbreak.observed, assumed, effort=effort, workers=1)
    row: dict[str, object] = {"cut": outbreak.cut, "fitted": not fit.problem}
    if fit.problem:
        return row | {"problem": fit.problem[:40]}
    truths = to_come_and_averted(outbreak.truth, outbreak.job.seed, outbreak.job.replicates)
    predicted = to_come_and_averted(fit.scenario, 0, range(max(round(128 * effort), 32)))
    for name, (truth,), draws in zip(("to come", "averted"), truths, predicted, strict=True):
        low, median, high = np.quantile(draws, (0.05, 0.5, 0.95))
        size = max(abs(truth), 1)
        row |= {f"{name}: held": low <= truth <= high, f"{name}: error": abs(median - truth) / size}
        row[f"{name}: width"] = (high - low) / size
    return row | {
        "R0: held": fit.r0.low <= outbreak.truth.r0 <= fit.r0.high,
        "R0: error": abs(fit.r0.value - outbreak.truth.r0),
        "share: held": fit.reporting_share.low <= outbreak.share <= fit.reporting_share.high,
        "outbreaks": fit.summary()["outbreaks"],
    }


def regret(outbreak: Outbreak) -> dict[str, object]:
    """In cases to come, on new futures of the true past, against a search that knows that past."""
    warnings.simplefilter("ignore", vt.Notice)
    fit = vt.fit_observed(outbreak.observed, TOWN, workers=1)
    if fit.problem:
        return {"cut": outbreak.cut, "fitted": False}
    comparison = vt.compare(fit.scenario, objectives="cases", workers=1)
    truth, nothing = outbreak.truth, (0,) * outbreak.truth.plan_day
    counts = Counts(
        source="", start=0, first_day=0, period=1, ages=["0+"], low=nothing, high=nothing, seen=nothing
    )
    world = dict.fromkeys((START, *OF_THE_FIT), (0,)) | {REPLICATE: (outbreak.job.replicates[0],)}
    knowing = AgentModel(
        truth.replace(fit=Fit(counts=counts, people=1, seed=outbreak.job.seed, worlds=world))
    )
    plans = {
        "best": find_plans(knowing.central(), "cases", Work())["cases"].plan,
        "advised": comparison.plan(advise(comparison).plan),
        "pro rata": comparison.plan("pro-rata"),
        "none": comparison.plan("none"),
    }
    runs = {name: knowing.run(Job(plan, 1, range(200), daily=True)) for name, plan in plans.items()}
    to_come = {name: own.daily["cases"][:, truth.plan_day :].sum() for name, own in runs.items()}
    best = to_come.pop("best")
    return {"cut": outbreak.cut, "fitted": True} | {name: own / best - 1 for name, own in to_come.items()}


def summarised(rows: list[dict[str, object]]) -> pd.DataFrame:
    """Shares of the fitted outbreaks for what is yes or no, and medians for the rest."""
    table = pd.DataFrame(rows).drop(columns="problem", errors="ignore").astype(float)
    how = {name: "mean" if name.endswith(("held", "fitted")) else "median" for name in table if name != "cut"}
    return pd.concat([table.groupby("cut").agg(how), table.agg(how).to_frame("all").T])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--slower", type=float, default=1, help="stretches the truth's course of illness")
    parser.add_argument("--holiday", action="store_true", help="ties the outbreaks to the calendar")
    parser.add_argument("--regret", action="store_true")
    options = parser.parse_args()
    warnings.simplefilter("ignore", vt.Notice)
    town = slower(options.slower) if options.slower != 1 else TOWN
    town = town.replace(contact_changes=[HOLIDAY] * options.holiday, start_date=DAY_0)
    outbreaks = list(simulate_outbreaks(options.outbreaks, options.seed, town))
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(regret if options.regret else score, outbreaks))
    generations = [AgentModel(each).reproduction().generation_days for each in (town, TOWN)]
    print("Generation times: {:.2f} days in truth, {:.2f} in the model".format(*generations))
    print((table := summarised(rows)).round(3).T.to_string())
    print(*(f"Not fitted: {row}" for row in rows if not row["fitted"]), sep="\n")
    whole = table.loc["all"]
    if options.regret:
        print(f"The worst regret: {max(row.get('advised', 0) for row in rows):.3f}")
        return int(whole["advised"] > MOST_REGRET)
    held = min(whole["to come: held"], whole["averted: held"]) * whole["fitted"]
    return int(held < LEAST_COVERAGE or whole["to come: error"] > MOST_ERROR)


if __name__ == "__main__":
    raise SystemExit(main())
