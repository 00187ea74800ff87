"""The three rankings of marginal priority, as tidy tables and at the stages of an epidemic."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vaxtwin.core.model import Array
from vaxtwin.core.plans import Plan
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.formats.writing import Json
from vaxtwin.ode.sir import SUSCEPTIBLE, SirModel
from vaxtwin.optimize.marginal import Marginals, approximate_marginals, exact_marginals
from vaxtwin.populations.contacts.mixing import SettingMixing
from vaxtwin.report.view import Tables
from vaxtwin.scenario.contacts import SETTINGS

EARLY, LATE = 0.05, 0.95  # of all cases
RUNNING = 0.01  # of the peak: above it, the last period is of interest too


def ranking_tables(
    days: Array, cases: Array, mixing: SettingMixing, weights: Array, exact: Marginals | None, window: int
) -> dict[str, pd.DataFrame]:
    """`cases`, `ages` and, if the mixing has settings, `settings` and `both`. Priorities add up to 1 a day.

    `cases` is [period, group], `weights` are the settings' in each period, and `window` is in periods.
    """
    usual = approximate_marginals(
        centred_mean(cases, window), mixing.people, mixing.per_pair, mixing.susceptibility, mixing.infectivity
    )
    day, group, setting = {"day": days}, {"group": mixing.groups}, {"setting": SETTINGS}
    axes = {"ages": day | group, "settings": day | setting, "both": day | group | setting}
    tables = {"cases": _tidy(day | group, people=np.broadcast_to(mixing.people, cases.shape), cases=cases)}
    for name in axes if len(mixing.per_pair) else ("ages",):
        columns = {"priority": _shares(getattr(usual, name))}
        if name == "settings":
            columns["share_of_spread"] = _shares(usual.settings * weights)
        if exact:
            columns |= {"exact_priority": _shares(getattr(exact, name)), "derivative": getattr(exact, name)}
        tables[name] = _tidy(axes[name], **columns)
    return tables


def open_first_places(cases: Cases, mixing: SettingMixing, window: int) -> NDArray[np.bool_]:
    """By period: whether another age could come first, if the counts lay elsewhere in their ranges."""
    traits = mixing.people, mixing.per_pair, mixing.susceptibility, mixing.infectivity
    # An age's priority rises with its own count, and depends on no other.
    least, most = (approximate_marginals(centred_mean(bound, window), *traits).ages for bound in cases.bounds)
    is_first = np.arange(least.shape[1]) == least.argmax(axis=1)[:, None]
    return np.where(is_first, 0, most).max(axis=1) > least.max(axis=1)


def exact_along_run(model: SirModel, plan: Plan | None) -> Marginals:
    """The derivatives at the end of each day."""
    states = zip(model.weights, model.history(plan)[0][1:, SUSCEPTIBLE], strict=True)
    by_day = [exact_marginals(model.per_susceptible, weights, people) for weights, people in states]
    return Marginals(*map(np.array, zip(*by_day, strict=True)))


def centred_mean(cases: Array, window: int) -> Array:
    """Over the counts that exist. A missing one stays missing."""
    if window == 1:
        return cases
    padded = np.pad(cases, ((window // 2, window // 2), (0, 0)), constant_values=np.nan)
    around = np.lib.stride_tricks.sliding_window_view(padded, window // 2 * 2 + 1, axis=0)
    means = np.nansum(around, axis=-1) / np.maximum(np.isfinite(around).sum(axis=-1), 1)
    return np.where(np.isnan(cases), np.nan, means)


def _shares(values: Array) -> Array:
    """NaN for a day without cases, or with a missing count."""
    totals = values.sum(axis=tuple(range(1, values.ndim)), keepdims=True)
    return values / np.where(totals > 0, totals, np.nan)


def _tidy(axes: Mapping[str, Sequence[str] | Array], **columns: Array) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


def stages(tables: Tables) -> dict[str, int]:
    """The day of each stage, among the days that have a ranking."""
    ranked = tables["ages"].dropna(subset="priority")["day"].unique()
    cases = tables["cases"].groupby("day")["cases"].sum()[ranked]
    so_far = cases.cumsum() / cases.sum()
    days = {"early": (so_far >= EARLY).idxmax(), "peak": cases.idxmax(), "late": (so_far >= LATE).idxmax()}
    if cases.iloc[-1] >= RUNNING * cases.max():
        days["latest"] = cases.index[-1]
    by_day = {int(day): stage for stage, day in days.items()}  # Of two on one day, the later name stays.
    return {by_day[day]: day for day in sorted(by_day)}


def rankings_at_stages(tables: Tables) -> list[Json]:
    """For each stage: its day and cases, and the rows of each ranking from first to last."""
    found = []
    for stage, day in stages(tables).items():
        today = {name: table[table["day"] == day] for name, table in tables.items()}
        cases = today.pop("cases")
        entry = {"stage": stage, **cases.filter(["day", "date"]).to_dict("records")[0]}
        entry["cases"] = float(cases["cases"].sum())
        for name, rows in today.items():
            ordered = rows.sort_values("priority", ascending=False, kind="stable")
            entry[name] = ordered.drop(columns=["day", "date"], errors="ignore").to_dict("records")
        found.append(entry)
    return found
