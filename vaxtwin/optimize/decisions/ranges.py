"""How much each group's share can change before a plan can be told from the best."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd

from vaxtwin.core.errors import InputError
from vaxtwin.core.labels import ByGroup
from vaxtwin.core.model import Array, Model, Work, derive_seed
from vaxtwin.core.plans import Plan
from vaxtwin.optimize.checks import check_objectives, check_share
from vaxtwin.optimize.contest import FIRST_LAP, LAP_GROWTH, Contest
from vaxtwin.optimize.coordinates import movable, transfer
from vaxtwin.optimize.statistics import difference_of
from vaxtwin.optimize.trials import Trials

FIRST_MOVE, GROWTH = 0.03, 3  # The first move is this share of the supply.
TOLERANCE = 0.01
WORK_A_PLAN = 0.6
FEWEST_REPLICATES = 4
PLAINLY = 2  # times the 95% interval, since many plans are looked at many times
MOST_NOISY_RAYS = 30  # all that five groups and the stock can have
PARTLY_SERVED = 4  # Such a group's doses are worth about the same either way, so it is the better partner.
STAGE = "Finding equally good plans"


@dataclass
class _Ray:
    """Doses handed from one group to another: `fine` cannot be told from the best plan, and `worse` can."""

    best: Contest
    giver: int
    taker: int
    end: float
    fine: float = 0
    worse: float = np.inf
    halvings: int = 0
    alike: list[Plan] = field(default_factory=list)

    @property
    def is_open(self) -> bool:
        return self.fine < self.end and self.halvings < (1 if self.best.trials.model.stochastic else 8)

    def note(self, move: float, plan: Plan, is_fine: bool) -> None:
        self.halvings += self.worse < np.inf
        if is_fine:
            self.fine = move
            self.alike.append(plan)
        else:
            self.worse = move

    def next_move(self, first: float) -> float:
        if self.worse < np.inf:
            return (self.fine + self.worse) / 2
        return min(max(first, GROWTH * self.fine), self.end)


def equally_good(
    model: Model, plans: Mapping[str, ByGroup], work: Work, tolerance: float = TOLERANCE
) -> pd.DataFrame:
    """Move doses between groups until a plan loses more than `tolerance`, and a paired test shows it."""
    if not isinstance(plans, Mapping):
        raise InputError(f"plans: should be a dictionary from objectives to plans, but is {plans!r:.80}")
    check_objectives(model, plans)
    tolerance = check_share("tolerance", tolerance)
    trials = Trials(model, work.runner, derive_seed(work.seed, "ranges"))
    contests = [Contest(trials, objective, model.space.check(plan)) for objective, plan in plans.items()]
    work.progress(STAGE, 0, None)
    for best in contests if model.stochastic else ():
        best.deepen(WORK_A_PLAN * work.effort, FEWEST_REPLICATES)
    every = going = [ray for best in contests for ray in _rays_from(best)]
    # Outward, so that the plans that are run are seldom much worse, and so costly. All go in one batch.
    while going := [ray for ray in going if ray.is_open]:
        work.progress(STAGE, len(every) - len(going), len(every))
        _try_next_moves(going, trials, tolerance)
    work.progress(STAGE, len(every), len(every))
    rows = []
    for best in contests:
        alike = np.array([best.plan, *(plan for ray in every if ray.best is best for plan in ray.alike)])
        columns = zip(model.space.groups, best.plan, alike.min(axis=0), alike.max(axis=0), strict=True)
        rows += [(best.objective, *row, best.replicates) for row in columns]
    return pd.DataFrame(rows, columns=["objective", "group", "best", "low", "high", "replicates"])


def _rays_from(best: Contest) -> list[_Ray]:
    model = best.trials.model
    held, room = movable(model.space, best.plan)
    ends = {pair: min(held[pair[0]], room[pair[1]]) for pair in permutations(range(held.size), 2)}
    rays = [_Ray(best, *pair, end) for pair, end in ends.items() if end > 0.002 * model.space.usable]
    return _one_each_way(rays, held, room) if model.stochastic and len(rays) > MOST_NOISY_RAYS else rays


def _try_next_moves(rays: list[_Ray], trials: Trials, tolerance: float) -> None:
    """A plan gets no more replicates once it plainly loses more than the tolerance."""
    space, lap = trials.model.space, FIRST_LAP
    moves = [(ray, ray.next_move(FIRST_MOVE * space.usable)) for ray in rays]
    running = [(ray, move, transfer(space, ray.best.plan, ray.giver, ray.taker, move)) for ray, move in moves]
    while running:
        trials.run_each((plan, min(lap, ray.best.replicates)) for ray, _, plan in running)
        undecided = []
        for ray, move, plan in running:
            best, allowed = ray.best, tolerance * abs(ray.best.value)
            loss = difference_of(best.values(plan)[:lap], best.values(best.plan)[:lap])
            if lap < best.replicates and loss.value - PLAINLY * (loss.value - loss.low) <= allowed:
                undecided.append((ray, move, plan))
            else:
                ray.note(move, plan, is_fine=loss.value <= allowed or loss.low <= 0)
        running, lap = undecided, lap * LAP_GROWTH


def _one_each_way(rays: list[_Ray], held: Array, room: Array) -> list[_Ray]:
    """For each group, one ray that lowers its share and one that raises it. All pairs would be too many."""
    is_partly_served = (held > 0.002 * held.sum()) & (room > 0.002 * held.sum())
    worth = np.where(is_partly_served, PARTLY_SERVED, 1.0)
    worth[-1] *= is_partly_served[-1]  # Where every dose is worth using, the stock is the last resort.
    lowering = {ray.giver: ray for ray in sorted(rays, key=lambda ray: ray.end * worth[ray.taker])}
    raising = {ray.taker: ray for ray in sorted(rays, key=lambda ray: ray.end * worth[ray.giver])}
    return [ray for ray in rays if ray is lowering[ray.giver] or ray is raising[ray.taker]]
