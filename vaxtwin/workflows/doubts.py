"""When a question is such that its best plan should not be followed as it stands."""

from collections.abc import Iterator, Mapping

import numpy as np

from vaxtwin.abm.model import AgentModel
from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.core.model import Job, Work
from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.core.plans import Plan
from vaxtwin.core.units import WEEK
from vaxtwin.ode.twin import Twin
from vaxtwin.optimize.comparison.advice import CLOSE, RARE, UNFINISHED, WHOLE_SUPPLY
from vaxtwin.optimize.coordinates import unique
from vaxtwin.optimize.decisions.common import Quick
from vaxtwin.optimize.judge import LARGE_OUTBREAK, first_count, judging_seed
from vaxtwin.optimize.rules import rule_plans
from vaxtwin.report.names import regret_in_words
from vaxtwin.scenario.supply import courses_of

A_YEAR, LONGER = 365, 3


def doubts(model: AgentModel | Twin, plans: Mapping[str, Plan], work: Work) -> list[str]:
    """`plans` are the advised ones, by objective."""
    if model.space.supply < 1:
        return []
    count = first_count(work)
    tried, seed = unique([np.zeros(len(model.groups)), *plans.values()]), judging_seed(work)
    without, *others = work.runner(model, [Job(plan, seed, range(count), daily=True) for plan in tried])
    curves = [outcome.daily["cases"].sum(axis=2).mean(axis=0) for outcome in (without, *others)]
    goes_on = [curve[-WEEK:].mean() >= max(UNFINISHED * curve.max(), 1) for curve in curves]
    found = list(_too_short(model, plans, work)) if any(goes_on) else []
    is_large = without.totals["infections"] > LARGE_OUTBREAK * model.space.people.sum()
    if is_large.mean() < RARE and not goes_on[0]:
        share = without.mean("infections") / model.space.people.sum()
        found.append(
            f"There is no epidemic to stop: without vaccine, {100 * share:.2g}% of people are infected. "
            "Check R0, prior immunity and the first cases."
        )
        return found
    return [
        *found,
        *dict.fromkeys(text for goal, plan in plans.items() for text in _unused(model, goal, plan)),
    ]


def _too_short(model: AgentModel | Twin, plans: Mapping[str, Plan], work: Work) -> Iterator[str]:
    """Search a longer run with the same doses, briefly, and see whether the plans hold there."""
    scenario = model.scenario
    days = min(max(A_YEAR, LONGER * scenario.days), MAX_DAYS)
    vaccines = [v.replace(production=v.production[: scenario.days]) for v in scenario.vaccines]
    longer, quick = scenario.replace(days=days, vaccines=vaccines), Quick(**vars(work))
    work.progress("Trying a longer run", 0, None)
    model = (
        AgentModel(longer, model.population)
        if isinstance(model, AgentModel)
        else Twin(longer, model.groups, model.parameters, model.name)
    )
    best = quick.search(model, plans, [*plans.values(), *rule_plans(model, work).values()])
    labelled = {(run, goal): plan for run, own in enumerate((plans, best)) for goal, plan in own.items()}
    judged, losses = quick.judge(model, labelled, plans), {}
    for goal in plans:
        gap, least = judged.difference((0, goal), (1, goal), goal), judged.estimate((1, goal), goal).value
        if gap.low > 0 and gap.value > CLOSE * least:
            losses[goal] = gap.value / least if least else np.inf
    if losses:
        goal = max(losses, key=losses.__getitem__)
        loss = regret_in_words(goal, losses[goal])
        yield (
            f"The run of {scenario.days:,} days ends before the epidemic does, and a longer one changes the "
            f"plan: over {days:,} days, the plan for {OBJECTIVES[goal].noun} gives {loss}, "
            "against the best there. Raise days."
        )


def _unused(model: AgentModel | Twin, objective: str, plan: Plan) -> Iterator[str]:
    scenario, space = model.scenario, model.space
    courses = sum(courses_of(vaccine, scenario) for vaccine in scenario.vaccines)
    offered, everyone = courses if np.isfinite(courses) else space.supply, (space.people * space.most).sum()
    called, served = space.vaccinated(plan), model.schedule(plan).first[-1].sum()
    if served >= WHOLE_SUPPLY * offered - len(plan) or (model.worlds and model.worlds.vary_in_supply):
        return
    whose = ""
    if served < WHOLE_SUPPLY * called - len(plan):
        is_capped = scenario.daily_doses is not None or len(scenario.vaccines) == 1
        reason = (
            "the run ends before they can be given" if is_capped else "those who are left may not have them"
        )
    elif called >= WHOLE_SUPPLY * everyone:
        reason = "everyone who will and may have a dose gets one"
    elif called >= WHOLE_SUPPLY * space.supply:
        reason = f"the coverage allows no more than {100 * scenario.coverage:.4g}% of people"
    else:
        whose = f" under the plan for {OBJECTIVES[objective].noun}"
        reason = (
            "more would cost more than they save"
            if OBJECTIVES[objective].is_money
            else "more did no measurable good"
        )
    people = float(f"{scenario.scale * (offered - served):.2g}")
    yield f"Doses for about {people:,.0f} people are left unused{whose}: {reason}."
