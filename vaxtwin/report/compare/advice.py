"""The advice in plain words."""

import math
from collections.abc import Iterator

from vaxtwin.core.groups import AGES
from vaxtwin.core.objectives import OBJECTIVES, PEAKS
from vaxtwin.core.orders import has_order
from vaxtwin.optimize.comparison.advice import CLOSE, Advice, TwinVerdict, WhyIdle
from vaxtwin.optimize.comparison.tables import (
    CLEAR_GAIN,
    DOUBT,
    FOR_ALL_R0,
    NO_VACCINE,
    OWN,
    PRO_RATA,
    TWIN,
    ComparisonTables,
)
from vaxtwin.report import words
from vaxtwin.report.blocks import Block, Bullets, Callout, Entry, Facts
from vaxtwin.report.calling import order_in_words
from vaxtwin.report.compare.disease import study_caution
from vaxtwin.report.compare.outlook import outlook_points
from vaxtwin.report.groups import group_noun
from vaxtwin.report.names import (
    MODEL_TITLES,
    amount,
    interval,
    is_made_up,
    nouns,
    plan_title,
    regret_in_words,
)
from vaxtwin.report.plan_words import main_takers, plan_in_words
from vaxtwin.report.uncertainty import first_doses, since, worlds_blocks

BURDEN = ("cases", "admissions", "peak_beds", "deaths", "qalys", "cost")
LONGEST_HEADLINE = 160  # characters
WHY_IDLE: dict[WhyIdle, str] = {
    "nobody ill": "Nobody falls ill: check the scenario’s first cases.",
    "small outbreak": "The outbreak stays small without vaccine.",
    "too late": "Vaccination starts {start}, after the epidemic’s peak.",
    "weak": "The supply or the vaccine’s effect is small beside the noise, or doses cost more than they "
    "save.",
}


def advice_blocks(comparison: ComparisonTables, advice: Advice) -> list[Block]:
    doubts = [Callout("", note, "warn") for note in comparison.rows("notes", about=DOUBT)["note"]]
    scenario = comparison.scenario
    counted = f"Cases, deaths and costs are those{since(scenario)}." * bool(scenario.counted_from)
    closing = " ".join(filter(None, [*worlds_blocks(scenario), counted, *cautions(comparison)]))
    if advice.idle:
        return [idle_callout(comparison, advice), closing]
    opening = _plan_for_each_aim(comparison, advice) if advice.aims else _one_plan(comparison, advice)
    points = [*outlook_points(comparison, advice), _certainty(comparison, advice), _rules(comparison, advice)]
    points += [containment_sentence(comparison), *(_twin(comparison, *each) for each in advice.twins.items())]
    return [*opening, *doubts, Bullets([point for point in points if point]), closing]


def idle_callout(comparison: ComparisonTables, advice: Advice, *, with_figures: bool = True) -> Callout:
    without = _without(comparison) if with_figures else ""
    if advice.idle in ("no vaccine", None):
        return Callout("There is no vaccine to allocate.", without, "warn")
    why = WHY_IDLE[advice.idle].format(start=first_doses(comparison.scenario))
    found = f"No plan did measurably better than no vaccine on {nouns(advice.best, 'or')}."
    return Callout(found, f"{why} {without}", "warn")


def headline(comparison: ComparisonTables, plan: str) -> str:
    """The instruction or, where that is long, who gets most."""
    groups, instruction = comparison.groups, _instruction(comparison, plan)
    is_long = (
        len(instruction) >= LONGEST_HEADLINE and len(groups) > AGES and not has_order(comparison.plan(plan))
    )
    if is_long and (takers := main_takers(groups, comparison.shares(plan))):
        return f"Give most doses to {takers}."
    return _sentence(instruction)


def possible_r0s(comparison: ComparisonTables) -> str:
    """Those that the plan for all values of R0 was made for."""
    return words.listed((f"{r0:g}" for r0 in comparison.rows("uncertain_r0")["r0"].unique()), "or")


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _without(comparison: ComparisonTables) -> str:
    where = " in the stand-in" * (comparison.scenario.scale != 1)
    return f"Without vaccine, expect {_burden(comparison, NO_VACCINE)}{where}{since(comparison.scenario)}."


def _expected(comparison: ComparisonTables, plan: str, objective: str) -> str:
    """Rounded as far as a mean over random epidemics deserves."""
    value = comparison.judged(plan, objective)["value"]
    if OBJECTIVES[objective].is_money:
        return words.money(value, comparison.currency)
    return words.number(float(f"{value:.3g}"), 2)


def _burden(comparison: ComparisonTables, plan: str) -> str:
    counts = [
        f"{_expected(comparison, plan, o)} {OBJECTIVES[o].noun}" for o in _told(comparison) if o != "cost"
    ]
    return "about " + words.listed([*counts, f"a cost of {_expected(comparison, plan, 'cost')}"])


def _told(comparison: ComparisonTables) -> list[str]:
    """A peak may lie in the past, which the other figures leave out."""
    past = PEAKS if comparison.scenario.counted_from else ()
    return [name for name in BURDEN if name in comparison.judged_on and name not in past]


def _supply(comparison: ComparisonTables) -> str:
    share = words.percent(comparison.supply / comparison.people.sum())
    whose = " of the stand-in’s" * (comparison.scenario.scale != 1)
    return f"There is vaccine for {math.floor(comparison.supply):,}{whose} people, {share} of the population."


def _instruction(comparison: ComparisonTables, plan: str) -> str:
    if has_order(comparison.plan(plan)):
        return f"call {order_in_words(comparison.schedule(plan))}"
    return f"vaccinate {plan_in_words(comparison.groups, comparison.shares(plan))}"


def _one_plan(comparison: ComparisonTables, advice: Advice) -> list[Block]:
    plan, aims, loss = advice.plan, nouns(advice.best), max(math.ceil(100 * advice.loss), 1)
    if plan == FOR_ALL_R0:
        text = (
            f"{_supply(comparison)} This plan is for {OBJECTIVES[advice.lead].aim} on average, if R0 may be "
            f"{possible_r0s(comparison)}. At the scenario’s own R0, it comes within {loss}% of the best "
            f"for {aims}."
        )
    elif len(advice.best) == 1:
        text = f"{_supply(comparison)} No plan that was tried did measurably better on {aims}."
    else:
        text = (
            f"{_supply(comparison)} This plan comes within {loss}% of the search’s best for each of {aims}."
        )
    if advice.supply_used < 1:
        text += f" It needs only {words.percent(advice.supply_used)} of the supply."
    both = [plan, NO_VACCINE]
    facts = {
        f"Expected {OBJECTIVES[o].noun}": [_expected(comparison, name, o) for name in both]
        for o in _told(comparison)
    }
    facts["Runs with a large outbreak"] = list(
        map(words.percent, comparison.plans.loc[both, "outbreak_chance"])
    )
    entries = {name: Entry(value, f"{without} without vaccine") for name, (value, without) in facts.items()}
    short, whole = headline(comparison, plan), _sentence(_instruction(comparison, plan))
    return [Callout(short, text if short == whole else f"{whole} {text}"), Facts(entries)]


def _plan_for_each_aim(comparison: ComparisonTables, advice: Advice) -> list[Block]:
    text = f"No aim’s best plan comes within {CLOSE:.0%} on all the others. {_without(comparison)}"
    lines = [
        f"For {words.listed(OBJECTIVES[objective].aim for objective in served)}: "
        f"{_instruction(comparison, plan)}. Expect {_burden(comparison, plan)}."
        for plan, served in advice.aims.items()
    ]
    return [
        Callout("The best plan depends on the aim.", f"{_supply(comparison)} {text}"),
        *(Callout("", line) for line in lines),
    ]


def _certainty(comparison: ComparisonTables, advice: Advice) -> str:
    value, noun = comparison.judged(advice.plan, advice.lead), OBJECTIVES[advice.lead].noun
    if math.isnan(value["ci95_low"]):
        return "Each plan was run only once, so nothing is known of how sure this is."
    which = f" under the best plan for {noun}" if advice.aims else ""
    bounds = interval(advice.lead, value["ci95_low"], value["ci95_high"], comparison.currency) or "no width"
    mean = amount(advice.lead, value["value"], comparison.currency)
    text = f"Expected {noun}{which}: {mean}, with a 95% interval of {bounds} for simulation error."
    if advice.alike:
        others = "one other plan" if advice.alike == 1 else f"{advice.alike} other plans"
        text += (
            f" Read the shares as approximate: on {noun}, {others} in this report cannot be told from the "
            "best."
        )
    return text


def containment_sentence(comparison: ComparisonTables) -> str:
    """Empty if the comparison did not look."""
    tried = comparison.rows("containment")
    if tried.empty:
        return ""
    wanted, smallest = f"{100 * comparison.settings['contain']:g}%", tried[tried["smallest"]]
    if smallest.empty:
        return f"No supply contains the outbreak with a chance of {wanted}, not even vaccine for everyone."
    coverage = smallest["coverage"].iloc[0]
    if not coverage:
        return f"The outbreak stays small with a chance of at least {wanted} even without vaccine."
    return (
        f"Containing the outbreak with a chance of {wanted} takes vaccine for about {coverage:.0%} of people."
    )


def _rules(comparison: ComparisonTables, advice: Advice) -> str:
    def does(plan: str) -> str:
        regret = comparison.judged(plan, advice.lead)["regret"]
        return {
            "same": "is the very plan that the search found",
            "not distinct": f"cannot be told from the search’s plan on {OBJECTIVES[advice.lead].noun}",
            "distinct": f"gives {regret_in_words(advice.lead, regret)}",
        }[advice.standings[plan]]

    text = f"The same share for every {group_noun(comparison.groups)} {does(PRO_RATA)}."
    if advice.aims and (worst := advice.pro_rata_worst) and worst != advice.lead:
        regret = regret_in_words(worst, comparison.judged(PRO_RATA, worst)["regret"])
        text += f" Against the best plan for {OBJECTIVES[worst].noun}, it gives {regret}."
    which = f" for {OBJECTIVES[advice.lead].noun}" if advice.aims else ""
    if advice.best_rule:
        text += (
            f" The best simple rule{which}, {plan_title(advice.best_rule).lower()}, {does(advice.best_rule)}."
        )
    if OWN in advice.standings:
        doses = comparison.plans.loc[OWN, "doses"]
        text += f" The scenario’s own vaccination, with {doses:,.0f} doses, {does(OWN)}."
    return text


def _twin(comparison: ComparisonTables, twin: str, verdict: TwinVerdict) -> str:
    name = "A simpler model, the SEIR twin," if twin == TWIN else f"The {MODEL_TITLES[twin].lower()}"
    if worst := verdict.worst:
        found = comparison.found(twin, worst)
        promised, value = (amount(worst, found[key], comparison.currency) for key in ("promised", "value"))
        return (
            f"{name} finds worse plans for {nouns(verdict.worse)}. Its plan for {OBJECTIVES[worst].noun} "
            f"gives {regret_in_words(worst, found['regret'])}: it promises {promised} and delivers {value}."
        )
    if verdict.behind:
        return f"{name} finds plans that did worse for {nouns(verdict.behind)}, but that may be chance."
    return f"{name} finds plans that did as well as the full simulation’s, to within {CLEAR_GAIN:.0%}."


def cautions(comparison: ComparisonTables) -> Iterator[str]:
    yield "All this comes from a simulation, and holds as far as its assumptions do."
    if is_made_up(comparison.scenario):
        yield "The population is made up: it is no real place."
    yield study_caution(comparison.scenario)
    effort = comparison.settings.get("effort", 1)
    if effort < 1:
        yield f"This was a quick run, at {effort:g} of the usual effort; a full one may find better plans."
