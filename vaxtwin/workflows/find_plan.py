"""One planner on one model, for one objective."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pandas as pd

from vaxtwin.abm.model import AgentModel
from vaxtwin.core.model import Model, Progress, Work, no_progress
from vaxtwin.core.notices import collecting, notify
from vaxtwin.core.orders import named_tiers, tier_numbers
from vaxtwin.core.plans import Plan
from vaxtwin.formats.writing import Json
from vaxtwin.ode.twin import Twin
from vaxtwin.optimize.averted import averted
from vaxtwin.optimize.checks import check_effort, check_objectives, check_replicates
from vaxtwin.optimize.comparison.tables import NO_VACCINE, PRO_RATA, RIVALS
from vaxtwin.optimize.judge import Judged, judge_plans
from vaxtwin.optimize.mads import NO_NOMAD
from vaxtwin.optimize.outlook import prediction
from vaxtwin.optimize.planners import SEARCHES, find_plans, planner_for
from vaxtwin.optimize.problem import Search
from vaxtwin.optimize.rules import RULES
from vaxtwin.optimize.statistics import Estimate
from vaxtwin.optimize.targeting import ORDER, best_with, kinds_of
from vaxtwin.optimize.trials import has_worlds
from vaxtwin.report.plans import FOUND, FoundPlanView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Out
from vaxtwin.results.result import Result
from vaxtwin.runners.choice import Scheduler
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.doubts import doubts
from vaxtwin.workflows.models import calling_of, choose_model, reproduction_of
from vaxtwin.workflows.workflow import Workflow


@dataclass(frozen=True, eq=False, repr=False)
class FoundPlan(Result):
    """What `find_plan` gives: a plan, and its value."""

    model: Model
    method: str
    search: Search
    estimate: Estimate
    replicates: int
    """Behind `value`. On a stochastic model they are new ones, which the search never saw."""
    capped: bool = False
    """Whether the cap on replicates left the interval wider than 5% of the value."""
    prediction: Mapping[str, float] = field(default_factory=dict)
    """Over worlds: the objective's `median`, and its prediction interval from `low90` to `high90`."""
    beside: tuple[Json, ...] = ()
    """On the agents and twins: this plan and the usual rules, each with its value and what it averts."""
    rivals: Mapping[str, Plan] = field(default_factory=dict)
    """The plans of those rules."""

    command = "optimize"
    _shown_by = FoundPlanView

    @property
    def plan(self) -> Plan:
        """The share of each group. It keeps its order, so `simulate` and `judge` need nothing else."""
        return self.search.plan

    @property
    def order(self) -> list[list[str]]:
        """The groups that get vaccine, tier by tier."""
        return named_tiers(self.model.space.groups, self.plan)

    @property
    def value(self) -> float:
        return self.estimate.value

    @property
    def ci95(self) -> tuple[float, float]:
        return self.estimate.ci95

    @property
    def trials(self) -> int:
        return self.search.trials

    @property
    def by_group(self) -> pd.DataFrame:
        """One row a group: its people, the plan's share, and how many that is."""
        space = self.model.space
        columns = {"people": space.people, "share": self.plan, "vaccinated": self.plan * space.people}
        tiers = {"tier": tier_numbers(self.plan)} if space.waits else {}
        return pd.DataFrame({"group": space.groups, **columns, **tiers})

    @property
    def history(self) -> pd.DataFrame:
        """The best plan's value as the trials went on."""
        return pd.DataFrame(self.search.history, columns=["trials", "value"])

    def _summary(self) -> Json:
        space = self.model.space
        return {
            "model": self.model.name,
            "method": self.method,
            "objective": self.search.objective,
            "groups": list(space.groups),
            "parts": {part: list(labels) for part, labels in space.parts.items()},
            "plan": self.plan.tolist(),
            **calling_of(self.model, self.plan),
            **({"beside": list(self.beside)} if self.beside else {}),
            "fixed_shares": self.search.fixed_shares,
            "vaccinated": space.vaccinated(self.plan),
            "supply": space.supply,
            "value": self.value,
            "ci95": list(self.ci95) if self.replicates > 1 or not self.model.stochastic else None,
            "replicates": self.replicates,
            "capped": self.capped,
            **({"prediction": dict(self.prediction)} if self.prediction else {}),
            "trials": self.trials,
            "runs": self.search.runs,
            **reproduction_of(self.model),
        }

    def _tables(self) -> Tables:
        tables = {"plan": self.by_group, "history": self.history}
        if self.beside:
            tables["averted"] = pd.DataFrame(self.beside)
            tables["schedule"] = pd.DataFrame(
                {"plan": name} | row
                for name, plan in {FOUND: self.plan, **self.rivals}.items()
                for row in calling_of(self.model, plan)["schedule"]
            )
        return {name: table for name, table in tables.items() if len(table)}


def find_plan(
    scenario: Scenario | None = None,
    *,
    model: str | Model = "abm",
    objective: str | None = None,
    method: str = "mads",
    protocol: str = "default",
    effort: float = 1,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> FoundPlan:
    """The plan that a method gives on a model, one of ours by name or any `Model`, for one objective.

    The objective is the model's first unless named. `protocol="study"` runs MADS as Dalgıç et al. 2017 did.
    `effort` multiplies the budget. `replicates` fixes on how many replicates plans are compared, and the
    result is evaluated.
    """
    effort, replicates = check_effort(effort), check_replicates(replicates)
    with Workflow(FoundPlan, workers, scheduler, progress, out, overwrite) as flow:
        built, scenario = chosen = choose_model(model, scenario, seed, flow.early_work)
        (objective,) = check_objectives(built, built.objectives[0] if objective is None else objective)
        planner_for(built, method, protocol)
        if scenario.fit:
            scenario.fit.require_worlds()
        notify(*set_aside_by_plans(scenario))

        settings = {**chosen.settings, "objective": objective, "method": method, "protocol": protocol}
        settings |= {"effort": effort, "replicates": replicates}
        work = flow.begin(scenario, settings, effort=effort, checkpoint=True)
        built, starts = chosen.ready(work, [objective]), list[Plan]()
        if model == "abm" and method in SEARCHES and protocol == "default":
            with collecting(apart=True):  # A start can only help, so the twin's shortcomings do not matter.
                twin = cast(Twin, choose_model("ode", scenario, work=work).ready(work)).central()
            on_twin, full = method if NO_NOMAD else "mads", replace(work, effort=1)
            if kinds := kinds_of(twin.space):  # So that the search is never worse than one by age alone.
                starts += best_with(twin, set(kinds) & {ORDER}, [objective], full, on_twin).values()
            starts += [find_plans(twin, objective, full, method=on_twin, starts=starts)[objective].plan]
        search = find_plans(
            built, objective, work, method=method, protocol=protocol, starts=starts, replicates=replicates
        )[objective]
        if not search.fixed_shares:
            return flow.finish(built, method, search, Estimate(*[search.value] * 3), replicates=1)
        judged = judge_plans(built, {FOUND: search.plan}, objective, work, replicates=replicates)
        spread = prediction(judged.outcomes[FOUND].totals[objective]) if has_worlds(built) else {}
        found = judged.estimate(FOUND, objective), judged.replicates(FOUND), bool(judged.capped), spread
        if not isinstance(built, AgentModel | Twin):
            return flow.finish(built, method, search, *found)
        notify(*doubts(built, {objective: search.plan}, work) if method in SEARCHES else ())
        count = judged.replicates(FOUND) if built.worlds else replicates
        return flow.finish(built, method, search, *found, *_beside(built, judged, work, count))


def _beside(
    model: Model, found: Judged[str], work: Work, replicates: int | None
) -> tuple[tuple[Json, ...], dict[str, Plan]]:
    rivals = {
        name: RULES[name].allocate(model, work) for name in (*RIVALS, PRO_RATA) if RULES[name].applies(model)
    }
    plans = {NO_VACCINE: np.zeros(len(model.space.groups)), **rivals}
    others = judge_plans(model, plans, found.objectives, work, replicates=replicates)
    outcomes = {**found.outcomes, **others.outcomes}
    rows = averted(outcomes, outcomes.pop(NO_VACCINE))
    return tuple(row | {"value": outcomes[str(row["plan"])].mean(*found.objectives)} for row in rows), rivals
