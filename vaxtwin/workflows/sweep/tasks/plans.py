"""The task of the papers' experiments: some planners on one model, and what their plans give."""

from dataclasses import replace
from typing import Annotated, cast

import numpy as np
import pandas as pd
from pydantic import Field

from vaxtwin.core.errors import FieldError, require_known, under
from vaxtwin.core.limits import MAX_REPLICATES
from vaxtwin.core.model import Explained, Job, Model, Outcome, Work, derive_seed
from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.core.plans import Plan
from vaxtwin.optimize.checks import check_objectives
from vaxtwin.optimize.comparison.tables import AGENTS, NO_VACCINE, reproduction_table
from vaxtwin.optimize.planners import find_plans, planner_for
from vaxtwin.optimize.rules import allocate
from vaxtwin.report.sweep.figure_spec import FigureSpec
from vaxtwin.report.view import Tables
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import Day, Effort, Number, Value
from vaxtwin.workflows.catalog import MODELS
from vaxtwin.workflows.compare.options import require_of_disease
from vaxtwin.workflows.models import choose_model
from vaxtwin.workflows.sweep.tasks.base import Task


class Illustrated(Value):
    """Options of any task whose sweep the `plans` report is to draw."""

    text: str = ""
    """A paragraph that opens the sweep's part of the report."""
    figures: tuple[FigureSpec, ...] = ()


class PlansTask(Task, Illustrated):
    """Gives the tables `totals` and `groups`, `daily` if asked, and any `reproduction`."""

    model: str
    methods: Annotated[tuple[str, ...], Field(min_length=1)]
    """Planners by name, and `none` for no vaccine."""
    objective: str | None = None
    """What the searches minimise; by default the model's first."""
    effort: Effort = 1.0
    replicates: Annotated[int, Field(ge=2, le=MAX_REPLICATES), Number] = 100
    """On which a stochastic model's plans are judged."""
    daily: Day = 0
    """Keep daily series for this many days."""
    step: Annotated[Day, Field(ge=1)] = 1
    """Keep every so many of those days."""

    def check(self, scenario: Scenario) -> Scenario | None:
        with under("options"):
            require_known("model", self.model, MODELS)
        if self.objective in OBJECTIVES and self.model == AGENTS:
            with under("options"):
                require_of_disease(scenario, "objective", [self.objective])
        # Only the models with a table of their own are quick to build.
        if self.model not in Scenario.model_fields:
            return None
        model, settled = choose_model(self.model, scenario)
        self._check(model)
        return settled

    def run(self, scenario: Scenario, work: Work) -> Tables:
        chosen = choose_model(self.model, scenario)
        self._check(chosen.model)
        model = chosen.ready(work, [self.objective or chosen.model.objectives[0]])
        tables: dict[str, list[pd.DataFrame]] = {}
        for method in dict.fromkeys(self.methods):
            for name, table in self._tables(model, *self._follow(model, method, work)).items():
                table.insert(0, "method", method)
                tables.setdefault(name, []).append(table)
        if isinstance(model, ScenarioModel) and (found := model.reproduction()):
            tables["reproduction"] = [reproduction_table(found)]
        return {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}

    def _check(self, model: Model) -> None:
        with under("options"):
            check_objectives(model, self.objective)
        for method in (method for method in self.methods if method != NO_VACCINE):
            try:
                planner_for(model, method)
            except FieldError as error:
                raise FieldError(("options", "methods"), error.problem) from None

    def _follow(self, model: Model, method: str, work: Work) -> tuple[Plan, Outcome]:
        replicates = range(self.replicates if model.stochastic else 1)
        job = Job(None, derive_seed(work.seed, "judge"), replicates, self.daily > 0)
        plan = np.zeros_like(model.space.people)
        if method != NO_VACCINE:
            (search,) = find_plans(model, self.objective or model.objectives[0], work, method=method).values()
            plan = search.plan
            if not search.fixed_shares:
                return plan, work.runner(cast(Model, allocate(model, method, work)), [job])[0]
        return plan, work.runner(model, [replace(job, plan=plan)])[0]

    def _tables(self, model: Model, plan: Plan, outcome: Outcome) -> Tables:
        space = model.space
        totals = {"people": space.people.sum(), **{name: outcome.mean(name) for name in outcome.totals}}
        totals |= model.facts(plan) if isinstance(model, Explained) else {}
        groups = pd.DataFrame({"group": space.groups, **space.parts, "people": space.people})
        by_group = {name: values.mean(axis=0) for name, values in outcome.by_group.items()}
        tables = {"totals": pd.DataFrame([totals]), "groups": groups.assign(plan=plan, **by_group)}
        if outcome.daily:
            series = {name: values.mean(axis=0)[: self.daily] for name, values in outcome.daily.items()}
            series |= {
                f"total_{name}": series[name].cumsum(axis=0)
                for name in ("cases", "infections")
                if name in series
            }
            days = np.arange(len(next(iter(series.values()))))[:: self.step]
            daily = groups.loc[np.tile(groups.index, days.size)].reset_index(drop=True)
            daily.insert(0, "day", days.repeat(len(groups)))
            tables["daily"] = daily.assign(**{name: values[days].ravel() for name, values in series.items()})
        return tables
