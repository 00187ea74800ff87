"""A comparison's findings as tidy tables. The manual describes their columns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.twin_fit import TwinFit
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.model import Array, Outcome, Work
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.core.plans import PlanSpace
from vaxtwin.core.timetable import timetable
from vaxtwin.core.units import WEEK
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.averted import averted
from vaxtwin.optimize.comparison.groups import groups_table
from vaxtwin.optimize.comparison.tables import (
    AGENTS,
    CLEAR_GAIN,
    COLUMNS,
    FOR_ALL_R0,
    GIVEN,
    NO_VACCINE,
    OWN,
    PRO_RATA,
    group_column,
    reproduction_table,
)
from vaxtwin.optimize.decisions.common import outbreak_columns, share_columns
from vaxtwin.optimize.judge import Judged, judge_plans
from vaxtwin.optimize.problem import Search
from vaxtwin.optimize.statistics import VALUE, difference_of, holm
from vaxtwin.report.runs import BAND
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.workflows.compare.options import CompareOptions, supplies_past_the_stock


@dataclass(frozen=True, eq=False)
class Findings:
    agents: AgentModel
    options: CompareOptions
    fits: Sequence[TwinFit]
    searches: Mapping[str, Mapping[str, Search]]
    """By model and objective."""
    judgement: Judged[str]
    curves: Mapping[str, Array]
    """By plan: new cases as [replicate, day]."""


def tabulate(findings: Findings) -> dict[str, pd.DataFrame]:
    """Every table that has rows."""
    agents, outcomes = findings.agents, findings.judgement.outcomes
    others = {name: outcome for name, outcome in outcomes.items() if name != NO_VACCINE}
    tables = {
        "plans": _plans(findings),
        "values": _values(findings),
        "searches": _searches(findings),
        "models": _models(findings),
        "attack_rates": _attack_rates(findings.fits, agents.groups),
        "fit": _fit(findings.fits, agents.groups),
        "contacts": _contacts(findings.fits, agents.groups),
        "twin_checks": _twin_checks(findings.fits, agents.space),
        "curves": _curves(findings.curves),
        "schedule": _schedule(findings),
        "averted": pd.DataFrame(averted(others, outcomes[NO_VACCINE])),
        "notes": _notes(findings),
        "groups": groups_table(agents.scenario, agents.groups),
        "reproduction": reproduction_table(agents.reproduction()),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _plans(findings: Findings) -> pd.DataFrame:
    judged = findings.judgement
    return pd.DataFrame(
        {"plan": name, "kind": _kind(name), **share_columns(findings.agents.space, shares)}
        | {"doses": judged.outcomes[name].mean("doses"), **outbreak_columns(judged, name)}
        | {"replicates": judged.replicates(name), "capped": name in judged.capped}
        for name, shares in judged.plans.items()
    )


def _schedule(findings: Findings) -> pd.DataFrame:
    agents = findings.agents
    return pd.DataFrame(
        {"plan": name} | row
        for name, plan in findings.judgement.plans.items()
        if name != OWN
        for row in timetable(agents.space, plan, agents.schedule(plan), agents.scenario.start_date)
    )


def _kind(name: str) -> str:
    if name in (NO_VACCINE, PRO_RATA, OWN):
        return "baseline"
    if name.startswith(GIVEN):
        return "given"
    if name == FOR_ALL_R0:
        return "aid"
    return "search" if "/" in name else "rule"


def _values(findings: Findings) -> pd.DataFrame:
    judgement = findings.judgement
    promised: dict[str, Outcome] = {}
    for fit in findings.fits:  # over any worlds that the agents ran
        plans = {f"{fit.name}/{goal}": search.plan for goal, search in findings.searches[fit.name].items()}
        same = Work(findings.agents.scenario.seed)
        promised |= judge_plans(
            fit.model(), plans, None, same, replicates=judgement.replicates(NO_VACCINE)
        ).outcomes
    rows: list[dict[str, object]] = []
    for objective in judgement.objectives:
        tests = _tests(judgement, objective) if objective in findings.options.objectives else {}
        for name in judgement.plans:
            row: Json = {"plan": name, "objective": objective}
            row |= zip(VALUE, judgement.estimate(name, objective), strict=True)
            row["promised"] = promised[name].mean(objective) if name in promised else math.nan
            rows.append(row | tests.get(name, {}))
    return pd.DataFrame(rows)


def _tests(judgement: Judged[str], objective: str) -> dict[str, dict[str, float]]:
    """Each plan against the agents' plan for an objective. Plans with equal shares count once for Holm."""
    reference = f"{AGENTS}/{objective}"
    best = judgement.outcomes[reference].totals[objective]
    keys = {name: plan.tobytes() for name, plan in judgement.plans.items()}
    gaps = {name: judgement.difference(name, reference, objective) for name in keys}
    distinct = {
        keys[name]: gap.p
        for name, gap in gaps.items()
        if keys[name] != keys[reference] and name != FOR_ALL_R0
    }
    corrected = dict(zip(distinct, holm(list(distinct.values())), strict=True))
    tests = {}
    for name, gap in gaps.items():
        margin = difference_of(judgement.outcomes[name].totals[objective], (1 - CLEAR_GAIN) * best)
        tests[name] = {
            "regret": gap.value / best.mean() if best.any() else math.nan if gap.value else 0.0,
            "difference": gap.value,
            "difference_low": gap.low,
            "difference_high": gap.high,
            "p": gap.p,
            "p_holm": corrected.get(keys[name], gap.p if name == FOR_ALL_R0 else 1.0),
            "p_clear_gain": margin.p / 2 if margin.value < 0 else 1 - margin.p / 2,
        }
    return tests


def _searches(findings: Findings) -> pd.DataFrame:
    rows = [
        (model, objective, trials, value)
        for model, searches in findings.searches.items()
        for objective, search in searches.items()
        for trials, value in search.history
    ]
    return pd.DataFrame(rows, columns=COLUMNS["searches"])


def _models(findings: Findings) -> pd.DataFrame:
    agents, searches = findings.agents, findings.searches
    secondary = agents.profile().next_generation
    own = {
        "model": AGENTS,
        "supply": agents.space.supply,
        "r0": spectral_radius(secondary),
        "r0_random_case": np.average(secondary.sum(axis=0), weights=agents.space.people),
        "peak_day": findings.fits[0].peak_day[AGENTS],
        "agent_runs": sum(search.runs for search in searches[AGENTS].values()),
    }
    twins = [
        {
            "model": fit.name,
            "supply": agents.space.supply,
            "r0": fit.model().r0,
            "peak_day": fit.peak_day["ode"],
            "agent_runs": fit.agent_runs,
            "mads_gain": math.nan if fit.mads_gain is None else fit.mads_gain,
        }
        for fit in findings.fits
    ]
    trials = [sum(search.trials for search in found.values()) for found in searches.values()]
    return pd.DataFrame([own, *twins]).assign(trials=trials)


def _mean_curves(fits: Sequence[TwinFit]) -> dict[str, Array]:
    return {AGENTS: fits[0].curves["abm"], **{fit.name: fit.curves["ode"] for fit in fits}}


def _attack_rates(fits: Sequence[TwinFit], groups: Grouping) -> pd.DataFrame:
    chi_square = {fit.name: fit.chi_square for fit in fits}
    parts = (
        pd.DataFrame({"model": model, group_column(groups): groups.labels, "people": groups.sizes}).assign(
            attack_rate=cases.sum(axis=0) / np.maximum(groups.sizes, 1),
            chi_square=chi_square.get(model, math.nan),
        )
        for model, cases in _mean_curves(fits).items()
    )
    return pd.concat(parts, ignore_index=True)


def _fit(fits: Sequence[TwinFit], groups: Grouping) -> pd.DataFrame:
    rows = [
        (model, day, groups.labels[group], value)
        for model, cases in _mean_curves(fits).items()
        for (day, group), value in np.ndenumerate(cases.round(4))
    ]
    return pd.DataFrame(rows, columns=["model", "day", group_column(groups), "cases"])


def _contacts(fits: Sequence[TwinFit], groups: Grouping) -> pd.DataFrame:
    rows = [
        (fit.name, groups.labels[group], groups.labels[other], value)
        for fit in fits
        for (group, other), value in np.ndenumerate(fit.parameters.contacts)
    ]
    column = group_column(groups)
    return pd.DataFrame(rows, columns=["model", column, f"with_{column}", "contacts"])


def _twin_checks(fits: Sequence[TwinFit], space: PlanSpace) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": fit.name,
            **share_columns(space, check.plan),
            "held_out": check.held_out,
            "replicates": check.replicates,
            "objective": objective,
            "agents": check.agents[objective],
            "standard_error": check.standard_error[objective],
            "twin": check.twin[objective],
            "error": check.error(objective),
        }
        for fit in fits
        for check in fit.checks
        for objective in check.agents
    )


def _curves(curves: Mapping[str, Array]) -> pd.DataFrame:
    parts = []
    for name, daily in curves.items():
        cases = uniform_filter1d(daily.astype(float), WEEK, axis=1, mode="nearest").clip(min=0)
        low, high = np.quantile(cases, BAND, axis=0).round(4)
        mean, days = cases.mean(axis=0).round(4), np.arange(cases.shape[1])
        columns = (name, days, mean, low, high, len(cases))
        parts.append(pd.DataFrame(dict(zip(COLUMNS["curves"], columns, strict=True))))
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()


def _notes(findings: Findings) -> pd.DataFrame:
    notes = dict.fromkeys(set_aside_by_plans(findings.agents.scenario), "plans")
    notes |= dict.fromkeys(supplies_past_the_stock(findings.agents, findings.options), "plans")
    for name, plan in findings.options.plans.items():
        if not isinstance(plan, str) and not findings.agents.space.allows(plan):
            notes[f"The plan '{name}' was over the supply, and was scaled down to it."] = "plans"
    for fit in findings.fits:
        for note in fit.fit_notices:
            notes.setdefault(note, fit.name)
    return pd.DataFrame({"about": list(notes.values()), "note": list(notes)})
