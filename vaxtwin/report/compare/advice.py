"""The advice in plain words. It claims a difference only where the paired tests show one."""

import math
from collections.abc import Iterator, Sequence

from vaxtwin.report import words
from vaxtwin.report.compare.tables import ComparisonTables, differs
from vaxtwin.report.names import (
    AGENTS,
    CLEAR_GAIN,
    MODELS,
    NO_VACCINE,
    OBJECTIVES,
    OWN,
    PRO_RATA,
    TWIN,
    amount,
    interval,
    is_made_up,
    lead_objective,
    plan_in_words,
    plan_title,
)
from vaxtwin.report.page import Block, Bullets, Callout, Cell, Facts

CLOSE = 0.05  # One plan is advised for all aims if it is within this share of the best on each.
RARE = 0.05  # a chance of a large outbreak


def advice_text(comparison: ComparisonTables) -> str:
    lines: list[str] = []
    for block in advice_blocks(comparison):
        if isinstance(block, Callout):
            lines.append(f"{block.headline} {block.text}".strip())
        elif isinstance(block, Bullets):
            lines += [f"- {item}" for item in block.items]
    return "\n".join(lines)


def advice_blocks(comparison: ComparisonTables) -> list[Block]:
    cautions = Bullets([*_cautions(comparison)])
    if comparison.supply < 1:
        text = f"Without it, expect {_burden(comparison, NO_VACCINE)}."
        return [Callout("There is no vaccine to allocate.", text, "warn"), cautions]
    if not any(_helps(comparison, objective) for objective in comparison.objectives):
        text = (
            "No plan did measurably better than giving none, which leads to "
            f"{_burden(comparison, NO_VACCINE)}. " + _why_vaccine_is_idle(comparison)
        )
        return [
            Callout("In this scenario, vaccine brings no gain that the runs can show.", text, "warn"),
            cautions,
        ]

    best = {objective: best_plan(comparison, objective) for objective in comparison.objectives}
    advised = min(best.values(), key=lambda plan: _worst_loss(comparison, plan, best))
    if _worst_loss(comparison, advised, best) <= CLOSE:
        opening = _one_plan(comparison, advised, best)
    else:
        opening = _plan_for_each_aim(comparison, best)
    points = [*_certainty(comparison, advised), *_rules(comparison, advised), *_twins(comparison)]
    return [*opening, Bullets([*points, *cautions.items])]


def best_plan(comparison: ComparisonTables, objective: str) -> str:
    """The agents' plan, unless the judging showed another to be better."""
    rows = comparison.rows("values", objective=objective)
    better = [
        row for _, row in rows.iterrows() if differs(row) and row["difference"] < 0 and row["plan"] != OWN
    ]
    return min(better, key=lambda row: row["value"])["plan"] if better else f"{AGENTS}/{objective}"


def _value(comparison: ComparisonTables, plan: str, objective: str) -> float:
    return float(comparison.judged(plan, objective)["value"])


def _loss(comparison: ComparisonTables, plan: str, other: str, objective: str) -> float:
    value, least = _value(comparison, plan, objective), _value(comparison, other, objective)
    return value / least - 1 if least else math.inf if value else 0


def _worst_loss(comparison: ComparisonTables, plan: str, best: dict[str, str]) -> float:
    return max(_loss(comparison, plan, other, objective) for objective, other in best.items())


def _helps(comparison: ComparisonTables, objective: str) -> bool:
    """With a single replicate nothing is tested, and the plain difference has to do."""
    none = comparison.judged(NO_VACCINE, objective)
    return bool(none["difference"] > 0 and (differs(none) or math.isnan(none["p_holm"])))


def _why_vaccine_is_idle(comparison: ComparisonTables) -> str:
    scenario, cases = comparison.scenario, comparison.rows("fit", model=AGENTS)
    if not cases["cases"].any():
        return "Nobody falls ill: check the scenario’s first cases."
    if comparison.plans.loc[NO_VACCINE, "outbreak_chance"] < RARE:
        return "The outbreak stays small without vaccine."
    if scenario.delay != "pre" and scenario.delay > comparison.rows("models")["peak_day"].iloc[0]:
        return f"Vaccination starts on day {scenario.delay}, after the epidemic’s peak."
    return "The supply or the vaccine’s effect is small beside the noise, or doses cost more than they save."


def _count(value: float) -> str:
    """Rounded as far as a mean over random epidemics deserves."""
    return words.number(float(f"{value:.3g}"), 2)


def _burden(comparison: ComparisonTables, plan: str) -> str:
    cases, deaths, cost = (_value(comparison, plan, name) for name in ("cases", "deaths", "cost"))
    return f"about {_count(cases)} cases, {_count(deaths)} deaths and a cost of {words.money(cost)}"


def _supply(comparison: ComparisonTables) -> str:
    share = words.percent(comparison.supply / comparison.people.sum())
    return f"There is vaccine for {math.floor(comparison.supply):,} people, {share} of the population."


def _nouns(objectives: Sequence[str], conjunction: str = "and") -> str:
    return words.listed((OBJECTIVES[objective].noun for objective in objectives), conjunction)


def _one_plan(comparison: ComparisonTables, plan: str, best: dict[str, str]) -> list[Block]:
    loss = _worst_loss(comparison, plan, best)
    standing = "is the best" if loss <= 0 else f"comes within {math.ceil(100 * loss)}% of the best"
    each = "each of " if len(best) > 1 else ""
    text = f"{_supply(comparison)} This plan {standing} that was found for {each}{_nouns(list(best))}."
    vaccinated = float((comparison.people * comparison.shares(plan)).sum())
    if vaccinated < 0.98 * comparison.supply:
        text += f" It needs only {words.percent(vaccinated / comparison.supply)} of the supply."
    cells = {}
    for objective in ("cases", "deaths", "cost"):
        write = words.money if objective == "cost" else _count
        value, without = (write(_value(comparison, name, objective)) for name in (plan, NO_VACCINE))
        cells[f"Expected {objective}"] = Cell(value, f"{without} without vaccine")
    chance, without = (chance_in_words(comparison, name) for name in (plan, NO_VACCINE))
    cells["Chance of a large outbreak"] = Cell(chance, f"{without} without vaccine")
    return [Callout(f"Vaccinate {plan_in_words(comparison.shares(plan))}.", text), Facts(cells)]


def chance_in_words(comparison: ComparisonTables, plan: str) -> str:
    """What was never seen is not impossible, so the ends are given as bounds."""
    chance, low, high = comparison.plans.loc[plan, ["outbreak_chance", "outbreak_low", "outbreak_high"]]
    if chance < 0.01:
        return f"under {math.ceil(100 * high)}%"
    return f"over {math.floor(100 * low)}%" if chance > 0.99 else words.percent(chance)


def _plan_for_each_aim(comparison: ComparisonTables, best: dict[str, str]) -> list[Block]:
    """Aims share a line if one plan is close to the best for all of them."""
    lines, left = [], dict(best)
    while left:
        served = {
            plan: [o for o in left if _loss(comparison, plan, left[o], o) <= CLOSE] for plan in left.values()
        }
        plan = max(served, key=lambda plan: len(served[plan]))
        aims = words.listed(OBJECTIVES[objective].aim for objective in served[plan])
        lines.append(
            f"For {aims}: vaccinate {plan_in_words(comparison.shares(plan))}. Expect "
            f"{_burden(comparison, plan)}."
        )
        left = {objective: other for objective, other in left.items() if objective not in served[plan]}
    text = (
        f"{_supply(comparison)} No plan that was found comes within {CLOSE:.0%} of the best on every aim. "
        f"Without vaccine, expect {_burden(comparison, NO_VACCINE)}."
    )
    return [
        Callout("The best plan depends on what matters most.", text),
        *(Callout("", line) for line in lines),
    ]


def _certainty(comparison: ComparisonTables, advised: str) -> Iterator[str]:
    objective = lead_objective(comparison.objectives)
    plan = best_plan(comparison, objective)
    value, noun = comparison.judged(plan, objective), OBJECTIVES[objective].noun
    bounds = interval(objective, value["ci95_low"], value["ci95_high"])
    if not bounds:
        yield "The runs were too few or too alike for an interval, so nothing is known of how sure this is."
        return
    text = (
        f"The best plan for {noun} gives {amount(objective, value['value'])} on average (95% interval "
        f"{bounds})."
    )
    rows = comparison.rows("values", objective=objective)
    alike = {
        tuple(comparison.shares(row["plan"]))
        for _, row in rows.iterrows()
        if not differs(row) and not comparison.same_plan(row["plan"], plan)
    }
    if alike and plan == f"{AGENTS}/{objective}":
        others = "one other plan" if len(alike) == 1 else f"{len(alike)} other plans"
        text += f" The runs cannot tell it from {others} in this report, so read its shares as approximate."
    yield text


def _times(ratio: float) -> str:
    return f"{words.number(ratio, 2)} times"


def _outcome(comparison: ComparisonTables, plan: str, objective: str) -> str:
    """`3.5 times the cost`, `12% more cases`, against the agents' plan."""
    regret, noun = comparison.judged(plan, objective)["regret"], OBJECTIVES[objective].noun
    if not math.isfinite(regret):
        return f"more {noun}"
    if regret >= 1:
        return f"{_times(1 + regret)} the {noun}"
    size = words.change(abs(regret)).lstrip("+")
    return f"{size} {'more' if regret > 0 else 'less' if objective == 'cost' else 'fewer'} {noun}"


def _against_best(comparison: ComparisonTables, plan: str, objective: str) -> str:
    if comparison.same_plan(plan, f"{AGENTS}/{objective}"):
        return "is the same plan"
    if not differs(comparison.judged(plan, objective)):
        return f"cannot be told from it on {OBJECTIVES[objective].noun}"
    return f"gives {_outcome(comparison, plan, objective)}"


def _rules(comparison: ComparisonTables, advised: str) -> Iterator[str]:
    objective = lead_objective(comparison.objectives)
    text = (
        "Beside the searched plan, the same share for every age "
        f"{_against_best(comparison, PRO_RATA, objective)}."
    )
    rules = comparison.named("rule")
    if rules:
        rule = min(rules, key=lambda rule: _value(comparison, rule, objective))
        text += (
            f" The best simple rule, {plan_title(rule).lower()}, "
            f"{_against_best(comparison, rule, objective)}."
        )
    if OWN in comparison.plans.index:
        doses = f"{comparison.plans.loc[OWN, 'doses']:,.0f} doses"
        text += f" The scenario’s own vaccination, with {doses}, {_against_best(comparison, OWN, objective)}."
    yield text


def _twins(comparison: ComparisonTables) -> Iterator[str]:
    for twin in comparison.twins:
        name = "The SEIR twin" if twin == TWIN else f"The {MODELS[twin].lower()}"
        rows = {o: comparison.judged(f"{twin}/{o}", o) for o in comparison.objectives}
        worse = [o for o, row in rows.items() if differs(row) and not row["regret"] <= CLEAR_GAIN]
        unsure = [o for o, row in rows.items() if o not in worse and not row["regret"] <= CLEAR_GAIN]
        if worse:
            worst = max(worse, key=lambda o: rows[o]["regret"])
            promised, delivered = (amount(worst, rows[worst][key]) for key in ("promised", "value"))
            yield (
                f"{name} misleads on {_nouns(worse)}. Its plan for {OBJECTIVES[worst].noun} promises "
                f"{promised} and delivers {delivered}: {_outcome(comparison, f'{twin}/{worst}', worst)}, "
                "beside the agents’ plan."
            )
        elif unsure:
            gap = words.percent(max(rows[o]["regret"] for o in unsure))
            yield f"{name}’s plans did up to {gap} worse than the agents’, but that may be chance."
        else:
            yield f"{name}’s plans did as well as the agents’, to within {CLEAR_GAIN:.0%}."


def _cautions(comparison: ComparisonTables) -> Iterator[str]:
    if is_made_up(comparison.scenario):
        yield (
            "The population is made up, with households like those of the United States. It is no real place."
        )
    effort = comparison.settings.get("effort", 1)
    if effort < 1:
        yield f"This was a quick run, at {effort:g} of the usual effort. A full one may find better plans."
    yield "These are results of a model. They hold as far as its assumptions do."
