"""The main job, as users call it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vaxtwin.abm.model import AgentModel
from vaxtwin.core.errors import InputError
from vaxtwin.core.labels import ByGroup
from vaxtwin.core.model import Progress, no_progress
from vaxtwin.core.notices import notify
from vaxtwin.core.objectives import STUDY_OBJECTIVES
from vaxtwin.core.orders import order_of
from vaxtwin.core.plan_text import plan_text
from vaxtwin.core.plans import PlanSpace
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.advice import advise
from vaxtwin.optimize.comparison.tables import DOUBT, ComparisonTables
from vaxtwin.optimize.mads import require_nomad
from vaxtwin.results.folder import Out
from vaxtwin.runners.choice import Scheduler
from vaxtwin.runners.recall import Recall
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.compare.options import CompareOptions, supplies_past_the_stock
from vaxtwin.workflows.compare.result import Comparison, notices_in
from vaxtwin.workflows.compare.steps import run_comparison
from vaxtwin.workflows.doubts import doubts
from vaxtwin.workflows.models import prepared
from vaxtwin.workflows.workflow import Workflow


def compare(
    scenario: Scenario | None = None,
    *,
    objectives: str | Sequence[str] = STUDY_OBJECTIVES,
    plans: Mapping[str, ByGroup] | None = None,
    effort: float = 1,
    protocol: str = "default",
    replicates: int | None = None,
    supplies: Sequence[float] = (),
    contain: float | None = None,
    trade_off: Sequence[str] | None = None,
    r0_values: Sequence[float] = (),
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> Comparison:
    """The best plan by group according to the agents and to each twin, all evaluated on the agents.

    `plans` are more plans or orders to judge, by name. `effort` multiplies the work, and
    `protocol="study"` searches as Dalgıç et al. did. Each plan is judged on the runs that an interval of ±5%
    needs, or on `replicates`.

    Four decision aids cost more searches, and are made only if asked: the best value at other `supplies`, the
    smallest supply that will `contain` the outbreak with this probability, the `trade_off` between two
    objectives, and one plan for several `r0_values`.
    """
    aids: Json = {"supplies": supplies, "contain": contain, "trade_off": trade_off, "r0_values": r0_values}
    options = CompareOptions(**aids).replace(
        objectives=objectives, protocol=protocol, effort=effort, replicates=replicates
    )
    require_nomad("A comparison", "find one plan with the method tabu")
    with Workflow(Comparison, workers, scheduler, progress, out, overwrite) as flow:
        options.require_objectives(scenario := prepared(scenario, seed, flow.early_work))
        agents = AgentModel(scenario)
        options = options.replace(plans=_checked_plans(agents.space, {} if plans is None else plans))
        notify(*set_aside_by_plans(scenario), *supplies_past_the_stock(agents, options))

        settings = options.model_dump(mode="json")
        work = flow.begin(scenario, settings, effort=options.effort, checkpoint=True)
        work = replace(work, runner=Recall(work.runner, agents))
        tables = run_comparison(agents, options, work)
        compared = ComparisonTables(scenario, settings, tables)
        advice = advise(compared)
        advised = {
            goal: compared.plan(plan if advice.aims else advice.plan) for goal, plan in advice.best.items()
        }
        if found := [] if advice.idle else doubts(agents, advised, work):
            tables["notes"] = pd.concat(
                [pd.DataFrame({"about": DOUBT, "note": found}), compared.rows("notes")], ignore_index=True
            )
        notify(*notices_in(tables))
        return flow.finish(scenario, settings, _with_dates(tables, scenario))


def _with_dates(tables: Mapping[str, pd.DataFrame], scenario: Scenario) -> dict[str, pd.DataFrame]:
    """A date beside each day, if the scenario has a calendar."""
    dates = np.array([scenario.when(day) for day in range(scenario.days)], object)
    return {
        name: table.assign(date=dates[table["day"]]) if scenario.start_date and "day" in table else table
        for name, table in tables.items()
    }


def _checked_plans(space: PlanSpace, plans: Mapping[str, ByGroup]) -> dict[str, list[float] | str]:
    if not isinstance(plans, Mapping):
        raise InputError(
            f"plans: should map names to shares, as {{'mine': [0, 1, 0, 0, 0]}}, but is {plans!r:.80}"
        )
    checked: dict[str, list[float] | str] = {}
    for name, plan in plans.items():
        try:
            own = space.check(plan)
        except InputError as error:
            raise InputError(f"plan {name!r:.80}{str(error).removeprefix('plan')}") from None
        notify(*space.remarks_on(own))
        shares, order = own.tolist(), order_of(space.groups, own)
        checked[str(name)] = plan_text(space.groups, shares, order) if order else shares
    return checked
