"""One plan on one model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

import numpy as np

from vaxtwin.core.labels import ByGroup
from vaxtwin.core.model import Array, Explained, Job, Model, Outcome, Progress, no_progress
from vaxtwin.core.notices import notify
from vaxtwin.core.orders import plan_record
from vaxtwin.core.plan_text import Order
from vaxtwin.core.plans import Plan
from vaxtwin.formats.writing import Json
from vaxtwin.machine.memory import require_memory
from vaxtwin.optimize.checks import check_replicates
from vaxtwin.report.runs import BAND, RunsView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Out
from vaxtwin.results.result import Result
from vaxtwin.runners.choice import Scheduler, open_runner
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.models import calling_of, choose_model, chosen_plan, reproduction_of
from vaxtwin.workflows.workflow import Workflow

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DEFAULT_REPLICATES = 100
DAILY_REPLICATES = 1000  # whose daily series are kept, plotted and stored
BYTES_A_REPLICATE = 1000  # of totals, held twice while chunks are joined
BYTES_A_DAILY_ROW = 64


def simulate(
    scenario: Scenario | None = None,
    *,
    plan: ByGroup | None = None,
    order: Order | None = None,
    model: str | Model = "abm",
    replicates: int | None = None,
    daily: bool = True,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> "Runs":
    """Run a plan, or the scenario's own vaccination, on a model: one of ours by name, or any `Model`.

    A plan is a share for each group, or text such as `"80+=1, high risk=0.5"`, in which the others get none.
    An `order` such as `["80+", "high risk", "all"]` calls its tiers in turn. Without a plan, each gets all
    that it will take, as far as the supply goes.

    A stochastic model runs 100 replicates unless told otherwise, and a deterministic one runs once. Daily
    series are kept for up to 1,000 replicates if `daily` is true; else they are made again when asked for.
    """
    wanted = check_replicates(replicates)
    with Workflow(Runs, workers, scheduler, progress, out, overwrite) as flow:
        model, scenario = chosen = choose_model(model, scenario, seed, flow.early_work)
        shares = chosen_plan(model, plan, order)
        count = (wanted or DEFAULT_REPLICATES) if model.stochastic else 1
        daily = daily or bool(scenario.today)  # The cases to come are read from the daily series.
        job = Job(shares, scenario.seed, range(count), daily and count <= DAILY_REPLICATES)
        require_memory(BYTES_A_REPLICATE * count, f"Running {count:,} replicates", "Ask for fewer.")
        if job.daily:
            _require_daily_memory(count, scenario, model)
        if shares is not None:
            notify(*set_aside_by_plans(scenario))
        if wanted and wanted > count:
            notify(f"`replicates`: the model {model.name} is deterministic, and ran once.", keep=False)

        settings = {**plan_record(model.space.groups, shares), "replicates": count}
        model = chosen.ready(flow.begin(scenario, chosen.settings | settings))
        (outcome,) = flow.runner(model, [job], partial(progress, "Simulating") if count > 1 else None)
        return flow.finish(scenario, model, job, outcome, workers)


def _require_daily_memory(replicates: int, scenario: Scenario, model: Model) -> None:
    needed = BYTES_A_DAILY_ROW * replicates * scenario.days * len(model.space.groups)
    require_memory(
        needed, f"The daily table of {replicates:,} replicates", "Ask for fewer replicates or days."
    )


@dataclass(frozen=True, eq=False, repr=False)
class Runs(Result):
    """What `simulate` gives: the replicates of one plan."""

    scenario: Scenario
    model: Model
    job: Job
    outcome: Outcome
    workers: int | None = None

    command = "simulate"
    _shown_by = RunsView

    @property
    def plan(self) -> Plan | None:
        return self.job.plan

    @property
    def replicates(self) -> int:
        return self.outcome.replicates

    @property
    def mean(self) -> Json:
        """The mean of each total, and as a list of each count by group: `cases`, `cases_by_age` and so on."""
        kind, by_group = "age" if self.model.space.are_ages else "group", self.outcome.by_group.items()
        means = {name: self.outcome.mean(name) for name in self._totals}
        return means | {f"{name}_by_{kind}": values.mean(axis=0).tolist() for name, values in by_group}

    @cached_property
    def totals(self) -> "pd.DataFrame":
        """One row a replicate, with the values of its world."""
        return self._tidy(self._totals | self._worlds, "replicate")

    @cached_property
    def by_group(self) -> "pd.DataFrame":
        """One row a replicate and group."""
        return self._tidy(self.outcome.by_group, "replicate", "group")

    @cached_property
    def daily(self) -> "pd.DataFrame":
        """One row a replicate, day and group."""
        return self._daily(self.replicates)

    def plot(self, series: str | None = None, *, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
        """A daily series, in all and by group: the mean, within the middle 90% of up to 1,000 replicates."""
        return cast(RunsView, self._view).figure_of(series, ax)

    def _tables(self) -> Tables:
        daily = self.daily if self.replicates <= DAILY_REPLICATES else self._daily(DAILY_REPLICATES)
        tables = {"totals": self.totals, "by_group": self.by_group, "daily": daily}
        if self.model.space.waits and (rows := calling_of(self.model, self.plan).get("schedule")):
            import pandas as pd

            tables["schedule"] = pd.DataFrame(rows)
        return tables

    def _summary(self) -> Json:
        space = self.model.space
        facts = self.model.facts(self.plan) if isinstance(self.model, Explained) else {}
        return {
            "model": self.model.name,
            "groups": list(space.groups),
            "parts": {part: list(labels) for part, labels in space.parts.items()},
            "people": [int(size) if size.is_integer() else size for size in space.sizes],
            "plan": None if self.plan is None else self.plan.tolist(),
            **calling_of(self.model, self.plan),
            "seed": self.job.seed,
            "replicates": self.replicates,
            "mean": self.mean,
            "standard_error": {name: self._standard_error(values) for name, values in self._totals.items()},
            "middle_90": {name: np.quantile(values, BAND).tolist() for name, values in self._totals.items()},
            **self._to_come(),
            **reproduction_of(self.model),
            **({"facts": facts} if facts else {}),
        }

    def _to_come(self) -> Json:
        if not self.scenario.today or "cases" not in self.outcome.daily:
            return {}
        cases = self.outcome.daily["cases"][:, self.scenario.today :].sum(axis=(1, 2))
        return {
            "cases_to_come": {"mean": float(cases.mean()), "middle_90": np.quantile(cases, BAND).tolist()}
        }

    @property
    def _totals(self) -> dict[str, Array]:
        # Infections by setting come only with daily series, and a summary must not depend on having those.
        return {
            name: values for name, values in self.outcome.totals.items() if not name.startswith("source_")
        }

    @property
    def _worlds(self) -> dict[str, Array]:
        if not isinstance(self.model, ScenarioModel) or not (worlds := self.model.worlds):
            return {}
        return {
            key: worlds.columns[key][worlds.numbers(self.job.seed, self.job.replicates)]
            for key in worlds.unknowns
        }

    def _standard_error(self, values: Array) -> float | None:
        if values.size == 1:
            return None if self.model.stochastic else 0.0
        return float(values.std(ddof=1) / np.sqrt(values.size))

    def _daily(self, replicates: int) -> "pd.DataFrame":
        _require_daily_memory(replicates, self.scenario, self.model)
        outcome = self.outcome
        if not self.job.daily:
            with open_runner(self.workers) as runner:
                (outcome,) = runner(self.model, [replace(self.job, replicates=range(replicates), daily=True)])
        return self._tidy(outcome.daily, "replicate", "day", "group")

    def _tidy(self, arrays: Mapping[str, Array], *axes: str) -> "pd.DataFrame":
        import pandas as pd

        shape = next((values.shape for values in arrays.values()), (0,) * len(axes))
        columns = dict(zip(axes, np.indices(shape, np.int32).reshape(len(axes), -1), strict=True))
        if "day" in columns and self.scenario.start_date:
            dates = [self.scenario.when(day) for day in range(shape[1])]
            arrays = {**arrays, "date": pd.Categorical.from_codes(columns["day"], dates)}
        if "group" in columns:
            labels = pd.Categorical.from_codes(columns.pop("group"), self.model.space.groups)
            columns["age_group" if self.model.space.are_ages else "group"] = labels
        return pd.DataFrame(columns | {name: values.ravel() for name, values in arrays.items()})
