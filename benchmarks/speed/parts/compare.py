"""`vaxtwin compare` today and in the first release: its time, how good its plans are, and how sure."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.pages import heading, row
from benchmarks.speed import ours
from benchmarks.speed.bench import Bench
from benchmarks.speed.cells import BESIDE_RELEASE, beside_release, ratio
from benchmarks.speed.probe import timed
from benchmarks.speed.versions import Version
from vaxtwin.optimize.statistics import mean_of

OBJECTIVES = ("cost", "cases", "deaths", "yll")
REPLICATES = 4000  # of each plan, in each turn
FRESH_SEED = 1_000_000  # far from those of the comparisons


class Comparison(NamedTuple):
    seconds: float
    plans: dict[str, tuple[float, ...]]
    """The agents' plan for each objective."""
    widths: pd.DataFrame
    """Half of each reported interval as a share of its value, with a row a plan and a column an objective."""


def tables(bench: Bench) -> Iterator[str]:
    def compare(version: Version, *flags: str) -> Comparison:
        folder = Path(tempfile.mkdtemp(dir=bench.scratch))
        return read(folder, timed(version.command, "compare", *flags, f"--out={folder}")[0])

    # Untimed, so that the caches hold every kernel and the people.
    for version in bench.versions:
        compare(version, "--population=village", "--effort=0.1")
        version.call(ours.agents, bench.base, range(1))
    today, release = bench.on_both(
        3, lambda version, turn: compare(version, f"--population={bench.population}", f"--seed={turn}")
    )
    seconds = ([each.seconds for each in turns] for turns in (today, release))
    yield BESIDE_RELEASE
    yield beside_release(f"`compare` on {bench.place}, all cores", "s", *seconds)
    yield ""
    yield heading(
        ["today over the first release"],
        [
            "value of the agents' plan (95% interval)",
            "width of its interval (range)",
            "median width, all plans (range)",
            "greatest width, all plans (range)",
        ],
    )
    turns = list(zip(today, release, strict=True))
    judged = [_judge(bench, pair, FRESH_SEED + turn) for turn, pair in enumerate(turns)]
    for objective in OBJECTIVES:
        values = np.hstack([each[objective] for each in judged])
        widths = np.array([widths_of(*pair, objective) for pair in turns])  # as [turn, kind, version]
        yield row(objective, ratio_of_means(*values), *(ratio(*kind) for kind in widths.transpose(1, 2, 0)))


def read(folder: Path, seconds: float) -> Comparison:
    shares = pd.read_csv(folder / "plans.csv", index_col="plan").filter(like="share_")
    values = pd.read_csv(folder / "values.csv", index_col=["plan", "objective"])
    widths = (values["ci95_high"] - values["ci95_low"]) / 2 / values["value"]
    return Comparison(
        seconds, {name: tuple(shares.loc[f"abm/{name}"]) for name in OBJECTIVES}, widths.unstack()
    )


def widths_of(today: Comparison, release: Comparison, objective: str) -> list[pd.Series]:
    """Both versions' widths: the agents' plan's, and the median and greatest of the plans in both."""
    widths = pd.concat([today.widths[objective], release.widths[objective]], axis=1).dropna()
    return [widths.loc[f"abm/{objective}"], widths.median(), widths.max()]


def ratio_of_means(values: np.ndarray, others: np.ndarray) -> str:
    """With its 95% interval over paired replicates, by the delta method."""
    value = values.mean() / others.mean()
    error = mean_of((values - value * others) / others.mean())
    return f"{value:.3f} ({value + error.low:.3f} to {value + error.high:.3f})"


def _judge(bench: Bench, comparisons: Sequence[Comparison], seed: int) -> dict[str, list[np.ndarray]]:
    """For each objective, the replicates of each comparison's plan. Today's engine judges all."""
    plans = list({plan for each in comparisons for plan in each.plans.values()})
    totals = dict(zip(plans, bench.today.call(ours.totals, bench.base, plans, seed, REPLICATES), strict=True))
    return {name: [totals[each.plans[name]][name] for each in comparisons] for name in OBJECTIVES}
