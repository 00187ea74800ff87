"""One plan on one model."""

import warnings
from contextlib import ExitStack
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from vaxtwin.machine.memory import require_memory
from vaxtwin.scenario.errors import InputError
from vaxtwin.scenario.limits import MAX_REPLICATES
from vaxtwin.scenario.model import Job, Model, Progress, no_progress
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.study.models import FITTED, build_model
from vaxtwin.study.runs import DAILY_REPLICATES, Runs, require_daily_memory
from vaxtwin.study.workers import open_runner

DEFAULT_REPLICATES = 100
BYTES_A_REPLICATE = 1000  # of totals, held twice while chunks are joined


def simulate(
    scenario: Scenario | None = None,
    *,
    plan: ArrayLike | None = None,
    model: str | Model = "abm",
    replicates: int | None = None,
    daily: bool = True,
    workers: int | None = None,
    scheduler: Any = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> Runs:
    """Run a plan, or the scenario's own vaccination, on a model: one of ours by name, or any `Model`.

    A stochastic model runs 100 replicates unless told otherwise, and a deterministic one runs once. Daily
    series are kept for up to 1,000 replicates if `daily` is true; else they are made again when asked for.
    `workers` limits the cores, `scheduler` is a Dask address or client, and `out` a folder for the results.
    """
    if scenario is None:
        scenario = getattr(model, "scenario", None) or Scenario()
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario: should be a Scenario, but is {scenario!r:.80}")
    wanted = check_replicates(DEFAULT_REPLICATES if replicates is None else replicates)
    with ExitStack() as stack:
        runner = stack.enter_context(open_runner(workers, scheduler))
        # A twin takes long to fit, so its agents stand in until everything that can be refused has been.
        name = model if isinstance(model, str) else model.name
        to_fit = isinstance(model, str) and name in FITTED
        built = build_model("abm" if to_fit else name, scenario) if isinstance(model, str) else model
        if isinstance(model, str):
            scenario = getattr(built, "scenario", scenario)  # with the model's own defaults filled in
        shares = None if plan is None else built.space.check(plan)
        count = wanted if built.stochastic and not to_fit else 1
        job = Job(shares, scenario.seed, range(count), daily and count <= DAILY_REPLICATES)
        require_memory(BYTES_A_REPLICATE * count, f"Running {count:,} replicates", "Ask for fewer.")
        if job.daily:
            require_daily_memory(count, scenario.days, len(built.space.groups))
        for note in set_aside_by_plans(scenario) if shares is not None else ():
            warnings.warn(note, stacklevel=2)

        folder = None
        if out is not None:
            from vaxtwin.study.folder import Run, results_folder

            settings = {
                "model": name,
                "plan": None if shares is None else shares.tolist(),
                "replicates": count,
            }
            run = Run("simulate", scenario, settings)
            folder = stack.enter_context(results_folder(out, run, overwrite=overwrite))
        if to_fit:
            built = build_model(name, scenario, runner=runner, progress=progress)
        (outcome,) = runner(built, [job], partial(progress, "Simulating") if count > 1 else None)
        runs = Runs(scenario, built, job, outcome, workers)
        if folder:
            runs.write_tables(folder.draft)
            folder.details["summary"] = runs.summary()
    return runs


def check_replicates(replicates: object) -> int:
    whole = isinstance(replicates, Integral) and not isinstance(replicates, bool)
    if not whole or not 1 <= (count := int(replicates)) <= MAX_REPLICATES:  # type: ignore[call-overload]
        raise InputError(
            f"replicates: should be a whole number from 1 to {MAX_REPLICATES:,}, but is {replicates!r:.80}"
        )
    return count
