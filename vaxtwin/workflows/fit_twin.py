"""Fitting, storing and loading a twin."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.baseline import REPLICATES, fit_baseline
from vaxtwin.calibrate.twin_file import read_twin, write_twin
from vaxtwin.calibrate.twin_fit import MODEL_NAMES, TwinFit
from vaxtwin.calibrate.vaccine_aware import fit_vaccine_aware, goals_to_learn
from vaxtwin.core.errors import InputError, require_known
from vaxtwin.core.model import Progress, no_progress
from vaxtwin.core.notices import notify
from vaxtwin.formats.text import PathLike
from vaxtwin.formats.writing import Json, checksum
from vaxtwin.optimize.checks import check_objectives, check_replicates
from vaxtwin.optimize.comparison.tables import group_column
from vaxtwin.report.twin import TwinView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Folder, Out
from vaxtwin.results.provenance import Provenance
from vaxtwin.results.result import Result
from vaxtwin.runners.choice import Scheduler
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.models import prepared
from vaxtwin.workflows.workflow import Workflow

TWIN_FILE = "twin.json"


@dataclass(frozen=True, eq=False, repr=False)
class FittedTwin(Result, TwinFit):
    """What `fit_twin` and `load_twin` give. `model()` is the twin to simulate or search."""

    command = "calibrate"
    _shown_by = TwinView

    @property
    def notes(self) -> list[str]:
        """The notices about the fit itself."""
        return list(self.fit_notices)

    @property
    def daily(self) -> pd.DataFrame:
        """Mean new cases without vaccine: one row a model, day and group."""
        column = group_column(self.groups)
        levels = {"model": ["abm", self.name], "day": range(self.scenario.days), column: self.groups.labels}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        return pd.DataFrame(
            {"cases": np.ravel([self.curves["abm"], self.curves["ode"]])}, index
        ).reset_index()

    def save(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Write the twin as one JSON file; or all results, to a folder that exists or ends in a slash."""
        if Path(path).expanduser().is_dir() or os.fspath(path).endswith(("/", os.sep)):
            return super().save(path, overwrite=overwrite)
        write_twin(path, self)
        return Path(path).expanduser()

    def _tables(self) -> Tables:
        return {"fit": self.daily}

    def _summary(self) -> Json:
        return TwinFit.summary(self)

    def _write(self, folder: Folder) -> Mapping[str, object]:
        write_twin(folder.draft / TWIN_FILE, self)
        return super()._write(folder)


def fit_twin(
    scenario: Scenario | None = None,
    *,
    fit: str = "baseline",
    objectives: str | Iterable[str] | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> FittedTwin:
    """Fit the twin to the scenario's agents: `baseline` without vaccine, or `vaccine-aware` on good plans.

    `objectives` are those that a vaccine-aware twin should be right about; by default all but the peaks,
    or cost, cases, deaths and yll in the study's five ages and disease. `replicates` is the number of runs
    without vaccine, by default 100. With `out`, the twin is stored in that folder as `twin.json`.
    """
    require_known("fit", fit, MODEL_NAMES)
    if objectives is not None and fit == "baseline":
        raise InputError("objective: only the vaccine-aware fit has objectives. Choose it, or give none.")
    replicates = check_replicates(replicates) or REPLICATES
    with Workflow(FittedTwin, workers, scheduler, progress, out, overwrite) as flow:
        agents = AgentModel(prepared(scenario, seed, flow.early_work))
        goals = check_objectives(agents, goals_to_learn(agents) if objectives is None else objectives)

        work = flow.begin(agents.scenario, {"fit": fit, "objectives": goals, "replicates": replicates})
        found = fit_baseline(agents, work, replicates=replicates)
        if fit == "vaccine-aware":
            found = fit_vaccine_aware(agents, found, goals, work)
        notify(*found.fit_notices)
        return flow.finish(**vars(found))


def load_twin(path: PathLike) -> FittedTwin:
    """A stored twin, from its file or from the results folder that holds it."""
    folder = Path(path).expanduser() if Path(path).expanduser().is_dir() else None
    found = read_twin(file := folder / TWIN_FILE if folder else path)
    source = Provenance(FittedTwin.command, found.scenario, {"fit": found.method, "twin": checksum(file)})
    return FittedTwin(**vars(found), provenance=source, notices=found.fit_notices, folder=folder)
