"""Measurements of vaxtwin, for `Version.call`. Kernels are compiled before any clock starts.

The first release imports this file too. So it imports only what both versions have, and takes a scenario as
plain settings.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

import vaxtwin as vt
from benchmarks.speed.probe import Timing, in_turn, repeated, timed
from vaxtwin.abm.model import AgentModel
from vaxtwin.populations.build import build_population
from vaxtwin.populations.layout import Population
from vaxtwin.populations.source import find_source

Settings = dict[str, Any]
Shares = Sequence[float] | None

CONTAINING_PLAN = (1, 1, 0.09, 0, 0)

EVERY_MEASURE = {
    "r0": 2.4,  # so that there is a large epidemic for the measures to work on
    "seeding": {"anywhere": 10, "daily": True},
    "seasonality": tuple(1 - 0.1 * np.sin(np.pi * np.arange(365) / 365)),
    "prior_immunity": {"share": (0, 0.05, 0.05, 0.1, 0.2), "protection": 0.5},
    "response": {"threshold": 0.01, "delay": 3},
    "isolation": {"compliance": 0.3},
    "liberal_leave": {"compliance": 0.3},
    "quarantine": {"compliance": 0.3},
    "school_closure": {"days": 21, "where": "by-tract-and-age"},
    "school_openings": [{"day": 5}],
    "antivirals": {"household_prophylaxis": True, "stock": 100_000, "daily_courses": 3000},
    "risk_groups": {"essential_workers": 0.1, "pregnant": (0, 0, 0.03, 0.02, 0), "high_risk": (0.2,) * 5},
    "daily_doses": 4000,
    "vaccines": [
        {"boost_day": 7, "stock": 20_000, "production": (2000,) * 365, "barred_pregnant": True},
        {"production": (2000,) * 365, "barred_infants": 1, "boosted_groups": ("0-4", "elementary")},
    ],
    "vaccination": {
        "before": "prime-random",
        "campaign": "by-tract",
        "ranks": {"essential_workers": 1, "pregnant": 1, "high_risk": (2,) * 5, "everyone": (3,) * 5},
        "later_ranks": {"everyone": (2, 1, 2, 2, 2)},
        "later_ranks_day": 60,
    },
}


def warm_up(settings: Settings, plan: Shares = None) -> None:
    AgentModel(vt.Scenario(**settings | {"population": "village"})).run(_job(plan))


def agents(settings: Settings, seeds: range, plan: Shares = None, replicates: int = 1) -> Timing:
    warm_up(settings, plan)
    return _timing(AgentModel(vt.Scenario(**settings)), seeds, plan, replicates)


def agents_newly_built(scenario: vt.Scenario, seeds: range) -> Timing:
    """Today's alone: read and build past every cache, and run."""

    def build(source: str) -> Population:
        return build_population(find_source(source).read(), 0)

    AgentModel(scenario.replace(population="village", seeding=vt.Seeding()), build("village")).run(_job(None))
    seconds, population = timed(build, scenario.population)
    return _timing(AgentModel(scenario, population), seeds)._replace(build_seconds=seconds)


def twin(settings: Settings) -> Timing:
    scenario, job = vt.Scenario(**settings), _job(CONTAINING_PLAN)
    model = vt.fit_twin(scenario).model(scenario)
    model.run(job)
    return repeated(
        lambda _: np.mean([model.run(job).totals["infections"] for _ in range(200)]), range(9), 200
    )


def threads(settings: Settings, plan: Shares, replicates: int, turns: int) -> list[tuple[float, ...]]:
    """The seconds of the bare engine, of `simulate` on one core, and of `simulate` on two."""
    scenario = vt.Scenario(**settings)
    model = AgentModel(scenario)

    def engine(seed: int) -> float:
        return timed(model.run, _job(plan, seed, replicates))[0]

    def simulate(seed: int, workers: int) -> float:
        return timed(
            lambda: vt.simulate(scenario, plan=plan, replicates=replicates, seed=seed, workers=workers)
        )[0]

    simulate(0, 2)
    return in_turn(turns, [engine, lambda seed: simulate(seed, 1), lambda seed: simulate(seed, 2)])


def totals(
    settings: Settings, plans: Sequence[Shares], seed: int, replicates: int
) -> list[dict[str, np.ndarray]]:
    """Each plan's totals, on the same replicates."""
    model = AgentModel(vt.Scenario(**settings))
    with vt.open_runner() as runner:
        outcomes = runner(model, [_job(plan, seed, replicates) for plan in plans])
    return [dict(outcome.totals) for outcome in outcomes]


def _timing(model: AgentModel, seeds: range, plan: Shares = None, replicates: int = 1) -> Timing:
    timing = repeated(
        lambda seed: model.run(_job(plan, seed, replicates)).mean("infections"), seeds, replicates
    )
    return timing._replace(people=len(model.population))


def _job(plan: Shares, seed: int = 0, replicates: int = 1) -> vt.Job:
    return vt.Job(None if plan is None else np.array(plan, float), seed, range(replicates))
