"""What reports call the models, objectives and plans."""

import math
from collections.abc import Iterable

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.tables import (
    AGENTS,
    AWARE_TWIN,
    FOR_ALL_R0,
    GIVEN,
    NO_VACCINE,
    OWN,
    PRO_RATA,
    TWIN,
)
from vaxtwin.report import words
from vaxtwin.scenario.population import BUILT_IN, population_name
from vaxtwin.scenario.scenario import Scenario

MODEL_TITLES = {AGENTS: "Agents", TWIN: "Twin", AWARE_TWIN: "Vaccine-aware twin"}
PLANS = {
    NO_VACCINE: "No vaccine",
    PRO_RATA: "Pro rata",
    OWN: "The scenario’s own vaccination",
    FOR_ALL_R0: "Plan for all values of R0",
    "by-contacts": "Most contacts first",
    "by-attack-rate": "Highest attack rate first",
    "by-death-rate": "Highest death rate first",
    "marginal": "Marginal priority",
}


def is_made_up(scenario: Scenario) -> bool:
    return isinstance(scenario.population, str) and scenario.population.partition(":")[0] in BUILT_IN


def population_title(scenario: Scenario) -> str:
    name = population_name(scenario.population)
    return f"Made-up {name.partition(':')[0]}" if is_made_up(scenario) else name[:1].upper() + name[1:]


def amount(objective: str, value: float, currency: str) -> str:
    return words.money(value, currency) if OBJECTIVES[objective].is_money else words.number(value)


def interval(objective: str, low: float, high: float, currency: str) -> str:
    """No objective is ever negative, whatever Student's interval says."""
    ends = (amount(objective, end, currency) for end in (max(low, 0), high))
    return " to ".join(ends) if high > low else ""


def regret_in_short(regret: float) -> str:
    """+4.2%, or 27× once a plan gives twice as much or more."""
    return f"{words.number(1 + regret, 2)}×" if regret >= 1 else words.change(regret)


def regret_in_words(objective: str, regret: float) -> str:
    """`3.5 times the cost`, `12% more cases`."""
    noun = OBJECTIVES[objective].noun
    more, less = ("higher", "lower") if OBJECTIVES[objective].is_money else ("more", "fewer")
    if not math.isfinite(regret):
        return f"{more} {noun}"
    if regret >= 1:
        return f"{words.number(1 + regret, 2)} times the {noun}"
    return f"{words.change(abs(regret)).lstrip('+')} {more if regret > 0 else less} {noun}"


def nouns(objectives: Iterable[str], conjunction: str = "and") -> str:
    return words.listed((OBJECTIVES[objective].noun for objective in objectives), conjunction)


def axis_label(objective: str, currency: str) -> str:
    return words.currency_name(currency) if OBJECTIVES[objective].is_money else OBJECTIVES[objective].title


def possessive(model: str) -> str:
    return MODEL_TITLES[model] + ("’" if model == AGENTS else "’s")


def plan_title(name: str) -> str:
    model, _, objective = name.partition("/")
    if model in MODEL_TITLES:
        return f"{possessive(model)} plan for {OBJECTIVES[objective].noun}"
    if name.startswith(GIVEN):
        return name.removeprefix(GIVEN)
    return PLANS.get(name, name.replace("-", " ").capitalize())
