"""Plans run on common replicates. Nothing is run twice, and work is counted in what was simulated."""

from collections.abc import Iterable, Mapping

import numpy as np

from vaxtwin.core.errors import InputError
from vaxtwin.core.model import Array, Job, Model, Outcome, Runner
from vaxtwin.core.objectives import PEAKS
from vaxtwin.core.plans import Plan
from vaxtwin.scenario.built import ScenarioModel

# One unit of work is a simulated infection for every person. No decision rests on the clock.
SET_UP = 300  # Starting a replicate costs about as much as this many infections.
WORLD_SET_UP = 3000  # Each world has its own tables, so its replicates are not run together.
FEWEST_PEOPLE = 100_000  # Smaller populations are noisier and cheap, so they get the work of this many.
UNCOUNTED = 0.05  # a replicate of a model that does not count infections


def has_worlds(model: Model) -> bool:
    return isinstance(model, ScenarioModel) and model.worlds is not None


def work_of(model: Model, outcome: Outcome) -> Array:
    """The work of each replicate."""
    if "infections" not in outcome.totals:
        return np.full(outcome.replicates, UNCOUNTED)
    set_up = WORLD_SET_UP if has_worlds(model) else SET_UP
    return (outcome.totals["infections"] + set_up) / max(sum(model.space.sizes), FEWEST_PEOPLE)


def totals_of(model: Model, outcome: Outcome, objective: str) -> Array:
    """An objective's value in each replicate, or an error for the author of a model that gave none."""
    if objective not in outcome.totals:
        raise InputError(f"The model {model.name} lists {objective!r}, but its outcome has no such total.")
    values = outcome.totals[objective]
    if not np.isfinite(values).all():
        raise InputError(f"The model {model.name} gave a value of {objective!r} that is not a finite number.")
    return values


def plan_key(plan: Plan | None) -> bytes:
    return b"" if plan is None else plan.tobytes()


class Trials:
    """Every plan's outcome on the first replicates of one seed. None is the scenario's own vaccination.

    After a fit to counts, outcomes leave out the past, which all plans share.
    """

    def __init__(self, model: Model, runner: Runner, seed: int, *, daily: bool = False) -> None:
        self.model, self._runner, self._seed, self._daily = model, runner, seed, daily
        self._outcomes: dict[bytes, Outcome] = {}
        self._plans: dict[bytes, Plan] = {}
        self._work: dict[bytes, Array] = {}
        earlier = model.so_far() if isinstance(model, ScenarioModel) else None
        self._past = Trials(earlier, runner, seed) if earlier else None
        self.work = 0.0

    @property
    def plans(self) -> list[Plan]:
        return list(self._plans.values())

    def run(self, plans: Iterable[Plan | None], replicates: int) -> None:
        """Bring each plan up to this many replicates, all in one batch."""
        self.run_each([(plan, replicates) for plan in plans])

    def run_each(self, wanted: Iterable[tuple[Plan | None, int]]) -> None:
        jobs: dict[bytes, Job] = {}
        for plan, count in wanted:
            missing, key = range(self.count(plan), count if self.model.stochastic else 1), plan_key(plan)
            if len(missing) > (len(jobs[key].replicates) if key in jobs else 0):
                jobs[key] = Job(plan, self._seed, missing, self._daily)
        if not jobs:
            return
        outcomes = self._runner(self.model, list(jobs.values()))
        nobody = np.zeros(len(self.model.space.groups))
        if self._past:
            self._past.run([nobody], max(job.replicates.stop for job in jobs.values()))
        for (key, job), outcome in zip(jobs.items(), outcomes, strict=True):
            if outcome.replicates != len(job.replicates):
                raise InputError(
                    f"The model {self.model.name} was asked for {len(job.replicates)} replicates, but gave "
                    f"{outcome.replicates}. Its totals need one value for each of job.replicates."
                )
            spent = work_of(self.model, outcome)
            self.work += float(spent.sum())
            self._work[key] = np.r_[self._work.get(key, ()), spent]
            if self._past:
                outcome = _since(outcome, self._past.outcome(nobody), job.replicates)
            if job.plan is not None:
                self._plans[key] = job.plan
            earlier = self._outcomes.get(key)
            self._outcomes[key] = outcome if earlier is None else Outcome.join([earlier, outcome])

    def count(self, plan: Plan | None) -> int:
        outcome = self._outcomes.get(plan_key(plan))
        return 0 if outcome is None else outcome.replicates

    def outcome(self, plan: Plan | None) -> Outcome:
        return self._outcomes[plan_key(plan)]

    def values(self, plan: Plan | None, objective: str) -> Array:
        return totals_of(self.model, self.outcome(plan), objective)

    def pace(self, plan: Plan | None) -> float:
        """The mean work of the plan's replicates so far."""
        return float(self._work[plan_key(plan)].mean())


def _since(whole: Outcome, past: Outcome, replicates: range) -> Outcome:
    def less(own: Mapping[str, Array], before: Mapping[str, Array]) -> dict[str, Array]:
        sums = before.keys() - PEAKS
        return {name: row - before[name][replicates] if name in sums else row for name, row in own.items()}

    return Outcome(less(whole.totals, past.totals), less(whole.by_group, past.by_group), whole.daily)
