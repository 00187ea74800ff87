"""Judging plans on one model and the same fresh replicates, as many as each plan needs."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from vaxtwin.core.errors import InputError
from vaxtwin.core.model import Model, Outcome, Work, derive_seed
from vaxtwin.core.plans import Plan
from vaxtwin.optimize.checks import check_objectives
from vaxtwin.optimize.statistics import VALUE, Difference, Estimate, chance_of, difference_of, holm, mean_of
from vaxtwin.optimize.trials import Trials, has_worlds, plan_key

PRECISION = 0.05  # half of a 95% interval, as a share of the value
FIRST_REPLICATES = 20
FEWEST_REPLICATES = 6  # at a low effort
MOST_REPLICATES = 10_000
SHARED_WORK, WORK_A_PLAN = 100, 10  # the cap on all plans together, in the units of `trials.work_of`
TOP_UP = 1.25  # Past the cap, a plan is still raised to a count that is within this factor of its own.
LARGE_OUTBREAK = 0.05  # infections, as a share of people


Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True, eq=False, repr=False)
class Judged(Generic[Label]):
    """Each plan's outcome, by the caller's label. All plans share their random numbers."""

    plans: Mapping[Label, Plan]
    """The shares of the scenario's own vaccination are NaN."""
    outcomes: Mapping[Label, Outcome]
    objectives: tuple[str, ...]
    capped: tuple[Label, ...]
    """The plans that a cap stopped before all their intervals were as narrow as asked."""
    people: float
    stochastic: bool
    seed: int
    """The `Job.seed` of the replicates."""
    paces: Mapping[Label, float]
    """The mean work of one replicate."""

    def replicates(self, label: Label) -> int:
        return self.outcomes[label].replicates

    def estimate(self, label: Label, objective: str) -> Estimate:
        estimate = mean_of(self.outcomes[label].totals[objective])
        return estimate if self.stochastic else Estimate(*[estimate.value] * 3)

    def difference(self, label: Label, other: Label, objective: str) -> Difference:
        """The first plan's value minus the other's, by a paired test."""
        gap = difference_of(self.outcomes[label].totals[objective], self.outcomes[other].totals[objective])
        return gap if self.stochastic else Difference(gap.value, gap.value, gap.value, float(gap.value == 0))

    def outbreak_chance(self, label: Label, large: float = LARGE_OUTBREAK) -> Estimate:
        """The chance that more than this share of people is infected."""
        totals = self.outcomes[label].totals
        if "infections" not in totals:
            raise InputError("The chance of a large outbreak needs a model whose totals have infections.")
        chance = chance_of(totals["infections"] > large * self.people)
        return chance if self.stochastic else Estimate(*[chance.value] * 3)

    def table(self) -> pd.DataFrame:
        """One row a plan and objective: its value, 95% interval and replicates."""
        rows = [
            (label, name, *self.estimate(label, name), self.replicates(label), label in self.capped)
            for label in self.plans
            for name in self.objectives
        ]
        return pd.DataFrame(rows, columns=["plan", "objective", *VALUE, "replicates", "capped"])

    def tests(self, pairs: Iterable[tuple[Label, Label, str]]) -> pd.DataFrame:
        """Paired tests of (plan, other plan, objective), with Holm's correction over all of them."""
        rows = [(*pair, *self.difference(*pair)) for pair in pairs]
        columns = ["plan", "other", "objective", "difference", "difference_low", "difference_high", "p"]
        table = pd.DataFrame(rows, columns=columns)
        return table.assign(p_holm=holm(list(table["p"])))


def judge_plans(
    model: Model,
    plans: Mapping[Label, Plan | None],
    objectives: str | Iterable[str] | None,
    work: Work,
    *,
    replicates: int | None = None,
    precision: float = PRECISION,
    daily: bool = False,
) -> Judged[Label]:
    """Run each plan until its intervals are within `precision`, or a cap. None is the scenario's own."""
    names = check_objectives(model, objectives)
    distinct = list({plan_key(plan): plan for plan in plans.values()}.values())
    budget, seed = work.effort * (SHARED_WORK + WORK_A_PLAN * len(distinct)), judging_seed(work)
    adaptive, stage = model.stochastic and replicates is None, f"Judging on {model.name}"
    trials = Trials(model, work.runner, seed, daily=daily)

    def needed(plan: Plan | None) -> int:
        """The replicates that the widest interval asks for, and a tenth more to save a round."""
        estimates = [mean_of(trials.values(plan, name)) for name in names]
        width = max((e.high - e.value) / (precision * abs(e.value)) if e.value else 0 for e in estimates)
        return math.ceil(trials.count(plan) * (1.1 * width**2 if width > 1 else 1))

    work.progress(stage, 0, len(distinct))
    trials.run(distinct, replicates or first_count(work))
    if adaptive and has_worlds(model):
        # Worlds differ far more than plans do, so all plans get the same ones.
        affordable = budget / sum(map(trials.pace, distinct))
        trials.run(distinct, even_count(min(max(map(needed, distinct)), affordable, MOST_REPLICATES)))
    while adaptive and not has_worlds(model):
        wanted = [min(needed(plan), MOST_REPLICATES) for plan in distinct]
        more = _affordable(trials, distinct, _levelled(wanted), budget - trials.work)
        if not more:
            break
        work.progress(stage, len(distinct) - len(more), len(distinct))
        # In steps, because a few replicates say little about how many are needed.
        trials.run_each([(plan, min(count, 8 * trials.count(plan))) for plan, count in more])
    # The cap leaves near-equal counts, and one replicate without a partner can outweigh a paired difference.
    trials.run_each(zip(distinct, _levelled([trials.count(plan) for plan in distinct], TOP_UP), strict=True))
    work.progress(stage, len(distinct), len(distinct))

    outcomes = {label: trials.outcome(plan) for label, plan in plans.items()}
    capped = tuple(label for label, plan in plans.items() if adaptive and needed(plan) > trials.count(plan))
    unknown = np.full(len(model.space.groups), np.nan)
    shares = {label: unknown if plan is None else plan for label, plan in plans.items()}
    return Judged(
        shares,
        outcomes,
        names,
        capped,
        sum(model.space.sizes),
        model.stochastic,
        seed,
        {label: trials.pace(plan) for label, plan in plans.items()},
    )


def judging_seed(work: Work) -> int:
    return derive_seed(work.seed, "judge")


def first_count(work: Work) -> int:
    """The replicates that every plan gets."""
    return int(np.clip(FIRST_REPLICATES * work.effort, FEWEST_REPLICATES, FIRST_REPLICATES))


def even_count(replicates: float) -> int:
    """Blocks of 8 lie evenly among the worlds."""
    return 8 * int(replicates // 8)


def _levelled(counts: Sequence[int], factor: float = 2) -> list[int]:
    """Raise counts to a larger one that is near, so that similar plans share all their luck."""
    levelled, level = list(counts), math.inf
    for index in np.argsort(counts, kind="stable")[::-1]:
        if factor * counts[index] < level:
            level = counts[index]
        levelled[index] = int(level)
    return levelled


def _affordable(
    trials: Trials, plans: Sequence[Plan | None], counts: Sequence[int], work: float
) -> list[tuple[Plan | None, int]]:
    """Share out the work that is left: plans that need little get it all, the others equal parts."""
    needs = [(plan, count - trials.count(plan)) for plan, count in zip(plans, counts, strict=True)]
    needs = sorted((need for need in needs if need[1] > 0), key=lambda need: need[1] * trials.pace(need[0]))
    granted = []
    for turn, (plan, more) in enumerate(needs):
        more = min(more, int(work / (len(needs) - turn) / trials.pace(plan)))
        if more > 0:
            work -= more * trials.pace(plan)
            granted.append((plan, trials.count(plan) + more))
    return granted
