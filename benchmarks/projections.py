"""Projections of real counts, against a forecast of no change. `python -m benchmarks.projections`

Each series is cut at several dates, fitted, and scored over the next four weeks by the weighted interval
score of the 50%, 90% and 95% intervals. The other forecast is the last week's count,
with the spread of the earlier changes from week to week, in both directions. It needs
`VAXTWIN_REFERENCE_DATA`.
"""

import os
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import vaxtwin as vt
from vaxtwin.calibrate.pooling import effort_of
from vaxtwin.workflows.fit_counts.result import LEVELS

WEEKS, INTERVALS = 4, (50, 90, 95)
# The source closes schools on days 45 to 92 and 147 to 154, and ends week 1 on day 7. Ours begins there.
HOLIDAYS = [{"first": first + 6, "last": last + 6, "school": 0} for first, last in ((45, 92), (147, 154))]


class Series(NamedTuple):
    name: str
    cases: vt.Cases
    scenario: vt.Scenario
    people: int | None
    cuts: tuple[int, ...]
    """Weeks of counts."""


def real_series(folder: Path) -> Iterator[Series]:
    city = vt.Scenario(population="city:100000", disease="influenza-2009")
    england = vt.read_cases(folder / "evidence/england_2009_weekly_cases.csv")
    yield Series(
        "England 2009", england, city.replace(contact_changes=HOLIDAYS), 55_000_000, (6, 9, 15, 19, 23)
    )
    baltimore = vt.read_cases(folder / "surveillance/baltimore-1918.csv")
    yield Series(
        "Baltimore 1918",
        baltimore,
        vt.Scenario(population="town", disease="influenza-1918"),
        None,
        (4, 5, 6, 7, 8),
    )
    ilinet = vt.read_cases(folder / "surveillance/ILINet.csv", first="2017-W40", last="2018-W20")
    yield Series(
        "ILINet 2017-18",
        ilinet,
        city.replace(disease="influenza-seasonal"),
        325_000_000,
        (10, 13, 16, 19, 22),
    )


def interval_score(quantiles: pd.DataFrame, truth: np.ndarray) -> float:
    """The mean over the weeks."""
    score = np.abs(truth - quantiles["median"]) / 2
    for level in INTERVALS:
        low, high, alpha = quantiles[f"low{level}"], quantiles[f"high{level}"], 1 - level / 100
        score += alpha / 2 * (high - low) + np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    return float(score.mean() / (len(INTERVALS) + 0.5))


def no_change(weeks: np.ndarray) -> pd.DataFrame:
    steps = np.r_[np.diff(weeks), -np.diff(weeks)]
    paths = (weeks[-1] + np.random.default_rng(0).choice(steps, (20_000, WEEKS)).cumsum(axis=1)).clip(0)
    return pd.DataFrame({name: np.quantile(paths, at, axis=0) for name, at in LEVELS.items()}).assign(
        median=weeks[-1]
    )


def score(job: tuple[Series, int]) -> dict[str, object]:
    warnings.simplefilter("ignore", vt.Notice)
    series, cut = job
    cases, a_week = series.cases, 7 // series.cases.period
    effort = None if cases.effort is None else cases.effort[: cut * a_week]
    early = replace(cases, counts=cases.counts[: cut * a_week], effort=effort)
    totals = np.nansum(cases.counts, axis=1) / effort_of(cases) * effort_of(cases)[: cut * a_week].mean()
    weeks = totals[: (cut + WEEKS) * a_week].reshape(-1, a_week).sum(axis=1)
    fit = vt.fit_observed(early, series.scenario, people=series.people, workers=1)
    row = {
        "series": series.name,
        "weeks": cut,
        "no change": interval_score(no_change(weeks[:cut]), weeks[cut:]),
    }
    if fit.problem:
        return row | {"problem": fit.problem[:60]}
    ahead = fit.projection[:WEEKS]
    held = int(((ahead["low90"] <= weeks[cut:]) & (weeks[cut:] <= ahead["high90"])).sum())
    ours = interval_score(ahead, weeks[cut:])
    return row | {"ours": ours, "ratio": ours / row["no change"], "in 90%": held, "R0": fit.r0.value}


def englands_peaks(series: Series) -> None:
    fit = vt.fit_observed(series.cases, series.scenario, people=series.people)
    print(fit.problem or fit.r0, *fit.notices, sep="\n")
    for name in ("observed", "median") if not fit.problem else ():
        weekly = fit.tables["course"][name].to_numpy()
        peaks = weekly[:13].argmax(), 13 + weekly[13:].argmax()
        print(name, *(f"peak in week {week + 1}, of {weekly[week]:,.0f};" for week in peaks))


def main() -> None:
    warnings.simplefilter("ignore", vt.Notice)
    every = list(real_series(Path(os.environ["VAXTWIN_REFERENCE_DATA"])))
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(score, [(series, cut) for series in every for cut in series.cuts]))
    print(pd.DataFrame(rows).round(2).to_string(index=False))
    englands_peaks(every[0])


if __name__ == "__main__":
    main()
