"""Our fit: the twin learns from the agents on the very plans that it would recommend."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.baseline import fitting_seed, unvaccinated_cases
from vaxtwin.calibrate.measured import measured_twin, with_transmission_by_age
from vaxtwin.calibrate.rates import COORDINATES, Freedom, moved, refine, with_unit_contacts
from vaxtwin.calibrate.samples import Sample, Sampler
from vaxtwin.calibrate.twin_fit import PlanCheck, TwinFit
from vaxtwin.core.diseases import STUDY
from vaxtwin.core.model import Array, Job, Work, derive_seed
from vaxtwin.core.objectives import OBJECTIVES, PEAKS, STUDY_OBJECTIVES
from vaxtwin.core.orders import in_order_of
from vaxtwin.core.plans import Plan, PlanSpace
from vaxtwin.ode.twin import Twin
from vaxtwin.optimize.coordinates import movable, rounded, transfer
from vaxtwin.optimize.mads import require_nomad
from vaxtwin.optimize.planners import find_plans
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.groups import Groups
from vaxtwin.scenario.scenario import Scenario

FREEDOM = Freedom(
    transmission=1, first_infections=1, contacts=0.3, transmission_by_age=0.2, pace=0.5, efficacy=0.15
)
MOST_ROUNDS = 8
REFIT_STEPS = 15
SEARCH_EFFORT = 0.12
# With more groups than this, a round gets no more probes. The fit has no more parameters either.
MANY_GROUPS = 16
# The plans have settled when the twin expects no more than this share of gain from any untried one.
SETTLED = 0.002
# Once they have, or after this round, each group's share is probed by moving this share of the supply.
LATEST_PROBES, PROBE = 3, 0.07

# The relative error allowed on a plan's cases: this much on the best plans,
NEAR_TOLERANCE = 0.005
# and this much more for each factor of e by which a plan is worse. The twin cannot be right everywhere.
FAR_TOLERANCE = 0.05
# The mix of groups and the timing steer the fit, but only totals are searched, so they are allowed more.
MIX_TOLERANCE = 0.015
TIMING_TOLERANCE = (0.02, 0.05)  # on the mean and the spread of the days of onset

# Each held-out plan lies this share of the way from a recommended plan to a random one.
HELD_OUT = (0.05, 0.2, 1.0)

# The agents' peak is the mean of noisy peaks on different days, which no one curve should match exactly.
PEAK_TOLERANCE = 0.05

TINY = 1e-3  # people, to keep logarithms finite
STAGE = "Fitting the vaccine-aware twin"


def goals_to_learn(model: ScenarioModel, searched: Sequence[str] = ()) -> tuple[str, ...]:
    """For a twin that will be `searched` for these objectives, or for any. The study's learns its four."""
    if _is_the_studys(model.scenario):
        return (*(goal for goal in searched if OBJECTIVES[goal].needs), *STUDY_OBJECTIVES)
    return tuple(searched or (goal for goal in model.objectives if goal not in PEAKS))


def _is_the_studys(scenario: Scenario) -> bool:
    disease = scenario.disease
    return disease.preset == STUDY and not disease.has_periods and scenario.groups == Groups()


def fit_vaccine_aware(agents: AgentModel, baseline: TwinFit, goals: Sequence[str], work: Work) -> TwinFit:
    """Fit to no vaccine and pro rata. Then search the twin, run the agents on its plans, and fit again."""
    require_nomad("The vaccine-aware twin", "use the baseline twin")
    asked, agents = agents.scenario, agents.central()
    space, seed = agents.space, fitting_seed(agents)
    work.progress(STAGE, 0, MOST_ROUNDS + 1)
    start = with_transmission_by_age(measured_twin(agents), agents)
    sampler = Sampler(agents, baseline.replicates_by_speed, replace(work, seed=seed))
    untried = [
        np.zeros(len(space.groups)),
        *([rounded(space, np.ones(len(space.groups)))] if space.supply else []),
    ]
    point, advice, probed = np.zeros(COORDINATES), list(untried), False
    searching = Work(seed, SEARCH_EFFORT)
    for done in range(1, MOST_ROUNDS + 1):
        sampler.add(untried)
        point = _refit(start, sampler.samples, baseline.curves["abm"], goals, point)
        twin = moved(start, point)
        tried = [sample.plan for sample in sampler.samples]
        found = find_plans(twin, goals, searching, starts=[*tried, *advice])
        advice = [search.plan for search in found.values()]
        untried = _promising(twin, dict(zip(goals, advice, strict=True)), tried)
        if not probed and (not untried or done == LATEST_PROBES):
            untried, probed = [*untried, *_probes(space, advice[0])], True
        work.progress(STAGE, done, MOST_ROUNDS + 1)
        if not untried:
            break

    held_out = sampler.add(_held_out_plans(twin, advice, seed) if space.supply else [])
    work.progress(STAGE, MOST_ROUNDS + 1, MOST_ROUNDS + 1)
    unsettled = f"The vaccine-aware twin's plans had not settled after {MOST_ROUNDS} rounds."
    return TwinFit(
        method="vaccine-aware",
        scenario=asked,
        people=twin.people,
        parameters=with_unit_contacts(twin.parameters, twin.people),
        curves={"abm": baseline.curves["abm"], "ode": unvaccinated_cases(twin)},
        agent_runs=baseline.agent_runs + sampler.runs,
        checks=tuple(_check(twin, sample, goals, sample in held_out) for sample in sampler.samples),
        remarks=(*baseline.remarks, unsettled) if untried else baseline.remarks,
        grouping=twin.groups,
    )


def _refit(start: Twin, samples: Sequence[Sample], curve: Array, goals: Sequence[str], point: Array) -> Array:
    """Fit every plan's totals, and the timing of the `curve` without vaccine, which is the first plan's."""
    runs = [sample.runs for sample in samples]
    values = np.array([[outcome.mean(goal) for goal in goals] for outcome in runs]) + TINY
    tolerances = NEAR_TOLERANCE + FAR_TOLERANCE * np.log(values / values.min(axis=0)).min(axis=1)
    # In the study's five ages, cases and infections by age settle its objectives. Elsewhere they may not.
    own = [goal for goal in goals if OBJECTIVES[goal].needs or not _is_the_studys(start.scenario)]
    scales = [_scales(sample, tolerance, own) for sample, tolerance in zip(samples, tolerances, strict=True)]
    cases, infections = np.array(
        [[one.by_group[name].mean(axis=0) for one in runs] for name in ("cases", "infections")]
    )
    totals = _totals(cases, infections, [[outcome.mean(goal) for goal in own] for outcome in runs])
    timing, doses = _timing(curve), [start.schedule(sample.plan) for sample in samples]

    def residuals(point: Array) -> Array:
        twin = moved(start, point)
        ends, reached = list[Array](), []
        for schedule in doses:
            states = twin.states(schedule)
            if not ends:
                unvaccinated = twin.new_cases(states)
            ends.append(states[-1].copy())
            reached.append(list(twin.values(states, schedule, own).values()) if own else [])
        by_group = twin.compartments.ever_ill(np.array(ends)), twin.compartments.ever_infected(np.array(ends))
        by_plan = (_totals(*by_group, reached) - totals) / scales
        return np.append(by_plan, (_timing(unvaccinated) - timing) / TIMING_TOLERANCE)

    # From the last fit and from the start, since either alone can stick.
    points = [point, np.zeros(COORDINATES)] if point.any() else [point]
    fits = [refine(residuals, point, FREEDOM, steps=REFIT_STEPS) for point in points]
    return min(fits, key=lambda fit: fit[1])[0]


def _totals(cases: Array, infections: Array, goals: ArrayLike) -> Array:
    """For each plan, logarithms of all cases, of groups' cases and infections over them, and of goals.

    Cases beside infections tell how many of the infected were vaccinated.
    """
    total = cases.sum(axis=1, keepdims=True) + TINY
    return np.log(
        np.hstack([total, (cases + TINY) / total, (infections + TINY) / total, np.add(goals, TINY)])
    )


def _timing(daily_cases: Array) -> Array:
    """Logarithms of the mean and the spread of the days of onset."""
    shares, days = daily_cases.sum(axis=1) / (daily_cases.sum() + TINY), np.arange(len(daily_cases))
    mean = (shares * days).sum()
    return np.log1p([mean, np.sqrt((shares * np.square(days - mean)).sum())])


def _scales(sample: Sample, tolerance: float, goals: Sequence[str]) -> Array:
    """The error to expect in each of a plan's totals."""
    runs = sample.runs

    def of_total(name: str, least: float) -> float:
        # Half the noise, since plans share their replicates.
        noise = sample.standard_error(name) / max(runs.mean(name), least)
        return float(np.hypot(tolerance + PEAK_TOLERANCE * (name in PEAKS), noise / 2))

    counts = np.concatenate([runs.by_group[name].sum(axis=0) for name in ("cases", "infections")])
    # Twice Poisson's noise, since cases come in clusters.
    of_shares = np.hypot(MIX_TOLERANCE + tolerance, 2 / np.sqrt(counts + 1))
    return np.array([of_total("cases", 1), *of_shares, *(of_total(goal, TINY) for goal in goals)])


def _promising(twin: Twin, advice: Mapping[str, Plan], tried: Sequence[Plan]) -> list[Plan]:
    """The advised plans from which the twin expects a gain on every plan that the agents have or will run."""
    known, untried = [twin.run(Job(plan)) for plan in tried], []
    for goal, plan in advice.items():
        outcome = twin.run(Job(plan))
        if outcome.mean(goal) < (1 - SETTLED) * min(other.mean(goal) for other in known):
            known.append(outcome)
            untried.append(plan)
    return untried


def _probes(space: PlanSpace, plan: Plan) -> list[Plan]:
    """Move doses to or from each group: a twin can be right about a plan and wrong about its neighbours."""
    can_give, can_take = movable(space, plan)
    pivot = int(np.minimum(can_give, can_take).argmax())
    moves = [
        max((min(can_give[a], can_take[b]), a, b) for a, b in ((group, pivot), (pivot, group)))
        for group in range(len(plan))
        if group != pivot
    ]
    largest = sorted(moves)[-MANY_GROUPS:]
    return [
        transfer(space, plan, giver, taker, min(room, PROBE * space.usable))
        for room, giver, taker in moves
        if room >= 1 and (room, giver, taker) in largest
    ]


def _held_out_plans(twin: Twin, advice: Sequence[Plan], seed: int) -> list[Plan]:
    generator, space = np.random.default_rng(derive_seed(seed, "held-out plans")), twin.space
    plans = []
    for share, plan in zip(HELD_OUT, cycle(advice)):
        doses = generator.dirichlet(np.ones(len(space.groups))) * space.supply
        random = np.minimum(doses / np.maximum(space.people, 1), 1)
        plans.append(rounded(space, in_order_of(plan, (1 - share) * plan + share * random)))
    return plans


def _check(twin: Twin, sample: Sample, goals: Sequence[str], held_out: bool) -> PlanCheck:
    runs, promised = sample.runs, twin.run(Job(sample.plan))
    return PlanCheck(
        plan=sample.plan,
        replicates=runs.replicates,
        held_out=held_out,
        agents={goal: runs.mean(goal) for goal in goals},
        standard_error={goal: sample.standard_error(goal) for goal in goals},
        twin={goal: promised.mean(goal) for goal in goals},
    )
