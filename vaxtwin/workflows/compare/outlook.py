"""The advised plans beside their alternatives, on enough replicates for prediction intervals."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.pooling import counted_shares
from vaxtwin.calibrate.projection import reported
from vaxtwin.core.model import Array, Work
from vaxtwin.core.units import WEEK
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import GIVEN, NO_VACCINE, OWN, PRO_RATA, RIVALS
from vaxtwin.optimize.judge import Judged, even_count, judge_plans
from vaxtwin.optimize.outlook import PREDICTION, chance_of_beating, prediction, worth_of_learning
from vaxtwin.optimize.trials import plan_key
from vaxtwin.scenario.fit import INFECTIONS, START
from vaxtwin.scenario.unknown import REPORTING_SHARE

# In the units of `trials.work_of`: for plans over worlds, and for the figure where all else is known.
WORLDS_WORK, FIGURE_WORK = 200, 20
FEWEST, MOST = 16, 256  # replicates
MOST_GIVEN, MOST_CONTENDERS = 3, 2


def outlook_tables(
    agents: AgentModel, judged: Judged[str], advice: Advice, work: Work, replicates: int | None
) -> dict[str, pd.DataFrame]:
    shown = [*advice.advised, NO_VACCINE]
    names = _shortlist(judged, advice) if agents.worlds else shown
    pace = sum(judged.paces[name] for name in names)
    count = int(
        np.clip(
            even_count((WORLDS_WORK if agents.worlds else FIGURE_WORK) * work.effort / pace), FEWEST, MOST
        )
    )
    count = min(replicates or max(count, judged.replicates(NO_VACCINE) * bool(agents.worlds)), MOST)
    work.progress("Looking ahead", 0, None)
    quietly = Work(work.seed, work.effort, work.runner)
    longer = judge_plans(
        agents, {n: judged.plans[n] for n in names}, judged.objectives, quietly, replicates=count, daily=True
    )
    totals = {name: outcome.totals for name, outcome in judged.outcomes.items()}
    totals |= {name: own.totals for name, own in longer.outcomes.items() if count >= judged.replicates(name)}
    numbers = agents.worlds.numbers(judged.seed, range(count)) if agents.worlds else np.arange(0)
    worlds = {key: own[numbers] for key, own in agents.worlds.columns.items()} if agents.worlds else {}
    tables = {
        "outlook": pd.DataFrame(_predictions(totals, judged.objectives)),
        "chances": pd.DataFrame(_chances(totals, judged, advice)),
        "unknowns": pd.DataFrame(_lessons(agents, worlds, longer, advice)),
        "futures": pd.concat(
            [_future(agents, worlds, longer.outcomes[name].daily["cases"], name) for name in shown],
            ignore_index=True,
        ),
    }
    return {name: table for name, table in tables.items() if len(table)}


def _shortlist(judged: Judged[str], advice: Advice) -> list[str]:
    """The usual alternatives, and the plans that gain most on the advised one in the worlds where they do."""
    given = [name for name in judged.plans if name.startswith(GIVEN)][:MOST_GIVEN]
    usual = [
        name for name in (*advice.advised, NO_VACCINE, PRO_RATA, *RIVALS, *given) if name in judged.plans
    ]
    ours = judged.outcomes[advice.plan].totals[advice.lead]
    others = {plan_key(plan): name for name, plan in judged.plans.items() if name != OWN}
    gains = {
        name: np.maximum(ours - judged.outcomes[name].totals[advice.lead], 0).mean()
        for key, name in others.items()
        if key not in {plan_key(judged.plans[known]) for known in usual}
    }
    return list(dict.fromkeys([*usual, *sorted(gains, key=lambda name: -gains[name])[:MOST_CONTENDERS]]))


Totals = Mapping[str, Mapping[str, Array]]
"""By plan and objective."""


def _predictions(totals: Totals, objectives: tuple[str, ...]) -> Iterator[dict[str, object]]:
    for name, own in totals.items():
        for objective in objectives:
            values, without = own[objective], totals[NO_VACCINE][objective]
            averted = without[: values.size] - values[: without.size]
            yield {
                "plan": name,
                "objective": objective,
                "mean": values.mean(),
                **prediction(values),
                "averted_mean": averted.mean(),
                **prediction(averted, "averted_"),
                "replicates": averted.size,
            }


def _chances(totals: Totals, judged: Judged[str], advice: Advice) -> Iterator[dict[str, object]]:
    for plan, objectives in advice.advised.items():
        for other in (n for n in totals if plan_key(judged.plans[n]) != plan_key(judged.plans[plan])):
            for objective in objectives:
                ours, theirs = totals[plan][objective], totals[other][objective]
                chance, runs = chance_of_beating(ours, theirs), min(ours.size, theirs.size)
                yield {
                    "plan": plan,
                    "other": other,
                    "objective": objective,
                    "chance": chance,
                    "replicates": runs,
                }


def _lessons(
    agents: AgentModel, worlds: Mapping[str, Array], judged: Judged[str], advice: Advice
) -> Iterator[dict[str, object]]:
    """How far the epidemic has come says more than the day on which it began."""
    unknowns = [*(agents.worlds.unknowns if agents.worlds and advice.advised else ())]
    if unknowns and INFECTIONS in worlds:
        unknowns = [*(key for key in unknowns if key != START), INFECTIONS, REPORTING_SHARE]
    for objective in advice.best:
        values = {name: outcome.totals[objective] for name, outcome in judged.outcomes.items()}
        for key in unknowns:
            if lesson := worth_of_learning(worlds[key], values):
                yield {"objective": objective, "unknown": key, **lesson._asdict()}


def _future(agents: AgentModel, worlds: Mapping[str, Array], cases: Array, plan: str) -> pd.DataFrame:
    """New cases a day over 7 days and, after a fit, the count to expect in one of its periods."""

    def quantiles(daily: Array, prefix: str = "") -> dict[str, Array]:
        smooth = uniform_filter1d(daily.astype(float), WEEK, axis=1, mode="nearest").clip(min=0)
        return {
            prefix + name: np.quantile(smooth, level, axis=0).round(4) for name, level in PREDICTION.items()
        }

    columns, fit = quantiles(cases.sum(axis=2)), agents.scenario.fit
    if fit and fit.worlds:
        counted = (
            cases
            @ counted_shares(fit, agents.groups, agents.scenario.disease)
            * (fit.counts.period * fit.people / len(agents.population))
        )
        columns |= quantiles(reported(worlds, counted), "counts_")
    return pd.DataFrame({"plan": plan, "day": np.arange(cases.shape[1]), **columns})
