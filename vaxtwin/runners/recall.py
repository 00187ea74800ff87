"""A runner that does not run the first replicates of a plan again, once it has their daily series."""

from collections.abc import Sequence
from dataclasses import replace

from vaxtwin.abm.model import SOURCE_TOTALS, AgentModel
from vaxtwin.core.model import Job, Model, Outcome, Runner
from vaxtwin.optimize.trials import plan_key

MOST_RECALLED = 32  # Plans that need more replicates than this for their curves have cheap ones.


class Recall:
    def __init__(self, runner: Runner, model: AgentModel) -> None:
        self._runner, self._model = runner, model
        self._firsts: dict[tuple[bytes, int], Outcome] = {}

    def __call__(self, model: Model, jobs: Sequence[Job]) -> list[Outcome]:
        if model is not self._model:
            return self._runner(model, jobs)
        known = [self._known(job) for job in jobs]
        rests = [
            replace(job, replicates=job.replicates[count:]) for job, count in zip(jobs, known, strict=True)
        ]
        wanted = [rest for rest in rests if rest.replicates]
        fresh, outcomes = iter(self._runner(model, wanted) if wanted else ()), []
        for job, count, rest in zip(jobs, known, rests, strict=True):
            start = job.replicates.start
            parts = [_rows(self._firsts[_key(job)], start, start + count, job.daily)] if count else []
            outcomes.append(Outcome.join([*parts, *([next(fresh)] if rest.replicates else [])]))
        for job, count, outcome in zip(jobs, known, outcomes, strict=True):
            if job.daily and job.replicates == range(outcome.replicates) and count < outcome.replicates:
                self._firsts[_key(job)] = _rows(outcome, 0, MOST_RECALLED, daily=True)
        return outcomes

    def _known(self, job: Job) -> int:
        firsts, wanted = self._firsts.get(_key(job)), job.replicates
        if not firsts or wanted.step != 1:
            return 0
        return len(range(wanted.start, min(wanted.stop, firsts.replicates)))


def _key(job: Job) -> tuple[bytes, int]:
    return plan_key(job.plan), job.seed


def _rows(outcome: Outcome, start: int, end: int, daily: bool) -> Outcome:
    totals = {name: rows for name, rows in outcome.totals.items() if daily or name not in SOURCE_TOTALS}
    tables = totals, outcome.by_group, outcome.daily if daily else {}
    return Outcome(*({name: rows[start:end].copy() for name, rows in table.items()} for table in tables))
