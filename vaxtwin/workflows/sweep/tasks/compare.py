"""The task that makes a cell a comparison."""

from dataclasses import replace
from typing import Annotated

import pandas as pd
from pydantic import Field

from vaxtwin.abm.model import AgentModel
from vaxtwin.core.errors import require_known, under
from vaxtwin.core.model import Work
from vaxtwin.core.notices import notify
from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.tables import AGENTS, GIVEN
from vaxtwin.optimize.mads import require_nomad
from vaxtwin.report.view import Tables
from vaxtwin.runners.recall import Recall
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import Value
from vaxtwin.workflows.compare.options import CompareOptions, Shares
from vaxtwin.workflows.compare.result import notices_in
from vaxtwin.workflows.compare.steps import run_comparison
from vaxtwin.workflows.sweep.named_groups import groups_of, plan_for
from vaxtwin.workflows.sweep.tasks.base import KeptContacts, Task


class Rival(Value):
    """Someone else's plan for one objective, to be tested against the agents' own."""

    source: str
    objective: str
    shares: Shares


class Rivals(Value):
    where: Json = Field(default={})
    """The scenario values of the cells that these plans were made for."""
    plans: Annotated[tuple[Rival, ...], Field(max_length=100)]

    def applies_to(self, scenario: Scenario) -> bool:
        return scenario.replace(**self.where).model_dump() == scenario.model_dump()


class CompareTask(Task, CompareOptions, KeptContacts):
    """Gives a comparison's tables, and `rivals` in a cell that has any."""

    rivals: tuple[Rivals, ...] = ()
    # A sweep's report shows none of these, so its cells leave them out unless asked.
    rules: bool = False
    curves: bool = False
    ranges: bool = False

    def check(self, scenario: Scenario) -> None:
        require_nomad("A comparison", 'sweep the task "plans" with the method tabu')
        with under("options"):
            self.require_objectives(scenario)
        groups = groups_of(scenario)
        for name, shares in self.plans.items():
            with under("options", "plans", name):
                plan_for(groups, shares)
        for number, group in enumerate(self.rivals):
            with under("options", "rivals", number, "where"):
                applies = group.applies_to(scenario)
            for rival in group.plans:
                with under("options", "rivals", number, "plans"):
                    require_known("objective", rival.objective, OBJECTIVES)
                    if applies:
                        plan_for(groups, rival.shares)

    def run(self, scenario: Scenario, work: Work) -> Tables:
        rivals = {
            f"{rival.source}, for {rival.objective}": rival
            for group in self.rivals
            if group.applies_to(scenario)
            for rival in group.plans
            if rival.objective in self.objectives
        }
        agents, given = AgentModel(scenario), self.plans | {name: r.shares for name, r in rivals.items()}
        options = self.replace(plans={name: plan_for(agents.groups, plan) for name, plan in given.items()})
        work = replace(work, runner=Recall(work.runner, agents))
        tables = run_comparison(agents, options, work, self.fit_contacts(scenario, work))
        notify(*notices_in(tables))
        return tables | ({"rivals": _rivals_table(rivals, tables["values"])} if rivals else {})


def _rivals_table(rivals: dict[str, Rival], values: pd.DataFrame) -> pd.DataFrame:
    """`p_uncorrected` tests that the rival's value is more than 3% below that of the agents' plan."""
    judged, rows = values.set_index(["plan", "objective"]), []
    for name, rival in rivals.items():
        theirs = judged.loc[GIVEN + name, rival.objective]
        rows.append(
            {
                "plan": GIVEN + name,
                "source": rival.source,
                "objective": rival.objective,
                **theirs[["value", "ci95_low", "ci95_high"]],
                "ours": judged.loc[(f"{AGENTS}/{rival.objective}", rival.objective), "value"],
                "regret": theirs["regret"],
                "p_uncorrected": theirs["p_clear_gain"],
            }
        )
    return pd.DataFrame(rows)
