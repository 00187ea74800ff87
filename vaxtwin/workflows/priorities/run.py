"""Whom to vaccinate and which setting to curb as an epidemic runs, from its new cases by age."""

from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

import pandas as pd

from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.labels import ByGroup
from vaxtwin.core.model import Model, Progress, Work, no_progress
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.formats.counts.read import as_cases
from vaxtwin.formats.writing import Json, checksum
from vaxtwin.optimize.checks import check_replicates
from vaxtwin.report.priorities import PrioritiesView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Out
from vaxtwin.results.result import Result
from vaxtwin.runners.choice import Scheduler
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.table_source import TableLike
from vaxtwin.workflows.models import Chosen, choose_model, prepared
from vaxtwin.workflows.priorities import sources
from vaxtwin.workflows.priorities.rankings import rankings_at_stages
from vaxtwin.workflows.simulate import simulate
from vaxtwin.workflows.workflow import Workflow

LONGEST_WINDOW = 365


@dataclass(frozen=True, eq=False, repr=False)
class Priorities(Result):
    """What `priorities` gives: tidy tables by day, in which each day's priorities add up to 1."""

    source: str
    basis: tuple[str, ...]
    """What the rankings rest on."""
    cases: pd.DataFrame
    ages: pd.DataFrame
    """Whom to vaccinate."""
    settings: pd.DataFrame | None = None
    """Which setting to curb. Like `both`, it is None if the groups are not ages."""
    both: pd.DataFrame | None = None

    command = "priorities"
    _shown_by = PrioritiesView

    @property
    def notes(self) -> tuple[str, ...]:
        """`basis`, and then `notices`."""
        return self.basis + self.notices

    def _tables(self) -> Tables:
        tables = {"cases": self.cases, "ages": self.ages, "settings": self.settings, "both": self.both}
        return {name: table for name, table in tables.items() if table is not None}

    def _summary(self) -> Json:
        stages = rankings_at_stages(self.tables)
        return {"source": self.source, "basis": self.basis, "notes": self.notes, "stages": stages}


def priorities(
    scenario: Scenario | None = None,
    *,
    observed: "TableLike | Cases | None" = None,
    people: "TableLike | ByGroup | None" = None,
    model: str | Model | None = None,
    plan: ByGroup | None = None,
    replicates: int | None = None,
    window: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> Priorities:
    """Rank ages to vaccinate, settings to curb and both together, from `observed` counts or a model's run.

    `people` are those whom the counts are from: a table by age, or a number for each band, as a list or
    by label. Contacts, susceptibility and infectivity come from the scenario's `sir` table. Counts and
    stochastic runs are averaged over `window` days, by default 7.
    """
    if not isinstance(scenario, Scenario | None):
        raise InputError(f"scenario: should be a Scenario, but is {scenario!r:.80}. Give counts as observed.")
    if window is not None and not (isinstance(window, Integral) and 1 <= window <= LONGEST_WINDOW):
        raise InputError(f"window: should be 1 to {LONGEST_WINDOW} days, but is {window!r:.80}")
    for name, value in {"model": model, "plan": plan, "replicates": replicates}.items():
        if observed is not None and value is not None:
            raise InputError(f"{name}: is for a run, but the rankings come from observed counts. Give one.")
    if observed is None and people is not None:
        raise InputError("people: goes with observed counts. A model has its own.")

    with Workflow(Priorities, workers, scheduler, progress, out, overwrite) as flow:
        if observed is not None:
            scenario = prepared(scenario, seed, flow.early_work)
            cases = as_cases(observed)
            sizes = sources.people_of(cases, people)
            files = [cases.source, (table := sources.table_of(people)) and table.path]
            inputs = {
                file: checksum(file) for file in files if isinstance(file, str) and Path(file).is_file()
            }
            flow.begin(scenario, {"window": window, **sources.fingerprint(cases, sizes)}, inputs=inputs)
            ranked = sources.from_counts(scenario, cases, sizes, window)
        else:
            asked = scenario, seed, flow.early_work
            chosen = choose_model(model, *asked) if model else _default_model(*asked)
            shares = None if plan is None else chosen.model.space.check(plan).tolist()
            count = check_replicates(replicates)
            flow.begin(
                chosen.scenario, {"window": window, **chosen.settings, "plan": shares, "replicates": count}
            )
            running: Json = {"workers": workers, "scheduler": scheduler, "progress": progress}
            runs = simulate(chosen.scenario, model=chosen.model, plan=plan, replicates=count, **running)
            ranked = sources.from_runs(runs, window)
        return flow.finish(ranked.source, ranked.basis, **ranked.tables)


def _default_model(scenario: Scenario | None, seed: int | None, work: Work) -> Chosen:
    """`sir`, or the agents for a scenario with keys that only they have, as a FluTE configuration does."""
    try:
        return choose_model("sir", scenario, seed, work)
    except FieldError as error:
        if error.path[:1] == ("sir",):
            raise
        return choose_model("abm", scenario, seed, work)
