"""The work of a comparison: fit the twins, search on every model, judge all plans, and make the aids."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.baseline import fit_baseline
from vaxtwin.calibrate.refit import up_to_date
from vaxtwin.calibrate.twin_fit import TwinFit
from vaxtwin.calibrate.vaccine_aware import fit_vaccine_aware
from vaxtwin.core.model import Array, Job, Model, Work
from vaxtwin.core.notices import notify
from vaxtwin.core.plans import Plan
from vaxtwin.optimize.comparison.advice import advise
from vaxtwin.optimize.comparison.tables import (
    AGENTS,
    FOR_ALL_R0,
    GIVEN,
    NO_VACCINE,
    OWN,
    PRO_RATA,
    ComparisonTables,
    group_column,
    lead_objective,
    stored_plan,
)
from vaxtwin.optimize.coordinates import unique
from vaxtwin.optimize.decisions.ranges import equally_good
from vaxtwin.optimize.decisions.robust import best_over_futures
from vaxtwin.optimize.decisions.supply import best_by_supply, containment
from vaxtwin.optimize.decisions.trade_off import plans_between
from vaxtwin.optimize.judge import Judged, first_count, judge_plans, judging_seed
from vaxtwin.optimize.planners import find_plans
from vaxtwin.optimize.problem import Search
from vaxtwin.optimize.rules import pro_rata, rule_plans
from vaxtwin.workflows.compare.options import CompareOptions
from vaxtwin.workflows.compare.outlook import outlook_tables
from vaxtwin.workflows.compare.tables import Findings, tabulate
from vaxtwin.workflows.compare.targeting import targeted_plans, targeting_table

# A plan's epidemic curves come from the replicates that this work buys, within these bounds.
CURVE_WORK, FEWEST_CURVES, MOST_CURVES = 6, 10, 400


def run_comparison(
    agents: AgentModel, options: CompareOptions, work: Work, contacts_of: TwinFit | None = None
) -> dict[str, pd.DataFrame]:
    """A comparison's tables, by name. The baseline twin may keep the `contacts_of` another."""
    if agents.scenario.fit:
        agents.scenario.fit.require_worlds()
    fits = [fit_baseline(agents, work, contacts_of=contacts_of)]
    if options.vaccine_aware:
        fits.append(fit_vaccine_aware(agents, fits[0], options.objectives, work))
    twin = fits[-1].model().central()
    targeted = targeted_plans(twin, options.objectives, work) if options.protocol == "default" else {}
    searches = _search(
        agents, fits, options, work, [plan for own in targeted.values() for plan in own.values()]
    )
    found = {f"{model}/{goal}": search.plan for model in searches for goal, search in searches[model].items()}
    best = {objective: search.plan for objective, search in searches[AGENTS].items()}
    aids = decision_aids(agents, best, options, work)
    plans = found | _other_plans(agents, options, work)
    drawn = [NO_VACCINE, PRO_RATA, *found]
    if options.curves:  # A runner that recalls these serves the evaluation and the curves alike.
        first = range(min(first_count(work), options.replicates or first_count(work)))
        distinct = unique(plans[name] for name in drawn)
        work.runner(agents, [Job(plan, judging_seed(work), first, daily=True) for plan in distinct])
    judged = _judge(agents, plans, _apart(agents, aids), options, work)
    curves = _curves(agents, judged, drawn, work) if options.curves else {}
    if targeted:
        aids["targeting"] = targeting_table(agents, targeted, best, work, options.replicates)
    tables = tabulate(Findings(agents, options, fits, searches, judged, curves)) | aids
    if options.curves or agents.worlds:
        advice = advise(ComparisonTables(agents.scenario, options.model_dump(mode="json"), tables))
        tables |= outlook_tables(agents, judged, advice, work, options.replicates)
    return tables


def _search(
    agents: AgentModel, fits: Sequence[TwinFit], options: CompareOptions, work: Work, coarser: list[Plan]
) -> dict[str, dict[str, Search]]:
    """By model and objective. No twin sees another model's plans; the agents start from the twins'."""

    def search(model: Model, starts: Sequence[Plan]) -> dict[str, Search]:
        return find_plans(model, options.objectives, work, protocol=options.protocol, starts=starts)

    on_twins = {}
    for fit in fits:
        twin = fit.model()
        on_twins[fit.name] = search(
            twin.central(), [check.plan for check in fit.checks if not check.held_out]
        )
        if twin.worlds:
            on_twins[fit.name] = search(twin, [found.plan for found in on_twins[fit.name].values()])
    starts = [found.plan for searches in on_twins.values() for found in searches.values()]
    return {AGENTS: search(agents, starts + coarser), **on_twins}


def _other_plans(agents: AgentModel, options: CompareOptions, work: Work) -> dict[str, Plan]:
    plans = {NO_VACCINE: np.zeros(len(agents.groups)), PRO_RATA: pro_rata(agents.space)}
    if options.rules:
        plans |= rule_plans(agents, work)
    for name, plan in options.plans.items():
        plans[GIVEN + name] = (
            agents.space.check(plan) if isinstance(plan, str) else agents.space.scaled_to_supply(plan)
        )
    return plans


def _apart(agents: AgentModel, aids: Mapping[str, pd.DataFrame]) -> dict[str, Plan | None]:
    """Any vaccination of the scenario's own, and any plan for several values of R0."""
    plans: dict[str, Plan | None] = {}
    vaccination = agents.scenario.vaccination
    if vaccination is not None and (vaccination.before, vaccination.campaign) != ("none", "none"):
        plans[OWN] = None
    if "uncertain_r0" in aids:
        row = aids["uncertain_r0"].query("criterion == 'mean'").iloc[0]
        plans[FOR_ALL_R0] = agents.space.scaled_to_supply(stored_plan(row, agents.groups.labels))
    return plans


def _judge(
    agents: AgentModel,
    plans: dict[str, Plan],
    apart: dict[str, Plan | None],
    options: CompareOptions,
    work: Work,
) -> Judged[str]:
    """Those `apart` get the same replicates, but not from the others' budget."""
    objectives = options.judged(agents)
    judged = judge_plans(agents, plans, objectives, work, replicates=options.replicates)
    if not apart:
        return judged
    count = judged.replicates(NO_VACCINE) if agents.worlds else options.replicates
    own = judge_plans(agents, apart, objectives, work, replicates=count)
    joined = {
        name: {**getattr(judged, name), **getattr(own, name)} for name in ("plans", "outcomes", "paces")
    }
    return replace(judged, capped=judged.capped + own.capped, **joined)  # type: ignore[arg-type]


def _curves(agents: AgentModel, judged: Judged[str], names: Sequence[str], work: Work) -> dict[str, Array]:
    """New cases as [replicate, day], in the first of the replicates that each plan was judged on."""
    by_shares: dict[bytes, Array] = {}
    for done, name in enumerate(names):
        work.progress("Drawing epidemic curves", done, len(names))
        plan, outcome = judged.plans[name], judged.outcomes[name]
        if plan.tobytes() not in by_shares:
            affordable = int(CURVE_WORK * work.effort / judged.paces[name])
            count = min(max(affordable, FEWEST_CURVES), MOST_CURVES, outcome.replicates)
            (runs,) = work.runner(agents, [Job(plan, judged.seed, range(count), daily=True)])
            by_shares[plan.tobytes()] = runs.daily["cases"].sum(axis=2)
    work.progress("Drawing epidemic curves", len(names), len(names))
    return {name: by_shares[judged.plans[name].tobytes()] for name in names}


def decision_aids(
    agents: AgentModel, best: Mapping[str, Plan], options: CompareOptions, work: Work
) -> dict[str, pd.DataFrame]:
    def changed(**values: object) -> AgentModel:
        return AgentModel(up_to_date(agents.scenario.replace(**values), work), agents.population)

    def with_supply(coverage: float) -> AgentModel:
        return changed(coverage=coverage)

    starts = list(best.values())
    objective, tables = lead_objective(options.objectives), {}
    if options.ranges and agents.space.supply >= 1:
        tables["ranges"] = equally_good(agents, best, work).rename(
            columns={"group": group_column(agents.groups)}
        )
    if options.supplies:
        tables["supply"] = best_by_supply(
            with_supply, objective, work, coverages=options.supplies, starts=starts
        )
    if options.contain is not None:
        tables["containment"] = containment(with_supply, work, probability=options.contain, starts=starts)
    if options.trade_off:
        first, second = options.trade_off
        tables["trade_off"] = plans_between(agents, first, second, work, starts=starts)
    if options.r0_values:
        every = {r0: changed(r0=r0, beta=None) for r0 in sorted(set(options.r0_values))}
        futures = {r0: model for r0, model in every.items() if model.scenario.today or not model.scenario.fit}
        if left := ", ".join(f"{r0:g}" for r0 in every if r0 not in futures):
            notify(f"`r0_values`: the model cannot make the counts with an R0 of {left}, which is left out.")
    if options.r0_values and futures:
        tables["uncertain_r0"] = best_over_futures(futures, objective, work, starts=starts).rename(
            columns={"future": "r0"}
        )
    return tables
