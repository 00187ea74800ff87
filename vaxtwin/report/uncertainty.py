"""What is uncertain, and from when plans are judged, in words."""

from datetime import date
from pathlib import Path

import numpy as np

from vaxtwin.report import words
from vaxtwin.scenario.distribution import Distribution
from vaxtwin.scenario.fit import INFECTIONS, START
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.unknown import REPORTING_SHARE, Unknown

NAMES = {
    "r0": "R0",
    START: "the start",
    INFECTIONS: "how many have been infected so far",
    REPORTING_SHARE: "the reporting share",
    "coverage": "the supply",
    "delay": "when vaccination starts",
    "doubling_days": "the doubling time",
}
FORMS = {
    "range": "likely {} to {}",
    "uniform": "{} to {}",
    "log_uniform": "{} to {}",
    "triangular": "{0} to {2}, most likely {1}",
    "normal": "{} with a standard deviation of {}",
    "beta": "Beta({}, {})",
}


def unknown_name(key: str) -> str:
    table, last = key.partition(".")[0], key.rpartition(".")[2]
    if table == "vaccines" and last.startswith("against_"):
        return f"the efficacy {last.replace('_', ' ').replace('severe', 'severe disease')}" + _which(key)
    return NAMES.get(key) or (f"the {last}{_which(key)}" if table == "vaccines" and last.isalpha() else key)


def _which(key: str) -> str:
    return "" if (number := int(key.split(".")[1])) == 0 else f" of vaccine {number + 1}"


def is_uncertain(scenario: Scenario) -> bool:
    return bool(scenario.today or scenario.uncertain.keys() - {REPORTING_SHARE})


def prior_in_words(prior: Distribution) -> str:
    ends = [str(end) if isinstance(end, date) else f"{end:,.6g}" for end in prior.numbers]
    text = FORMS[prior.form].format(*ends) if prior.form in FORMS else f"one of {len(ends)} values"
    return text + " times the scenario’s" * prior.times


def worlds_blocks(scenario: Scenario) -> list[str]:
    """Nothing if all is taken as known."""
    if not is_uncertain(scenario):
        return []
    fitted = scenario.fit.worlds if scenario.fit else {}
    drawn = [
        f"{unknown_name(key)} ({prior_in_words(prior)})"
        for key, prior in scenario.uncertain.items()
        if key not in (*fitted, REPORTING_SHARE)
    ]
    text = "Each run is one possible world"
    if scenario.fit and fitted:
        last = words.when(scenario.today - 1, scenario.start_date)
        text += f", with a past that agrees with {Path(scenario.fit.counts.source).name} up to {last}"
    if drawn:
        text += f", {'and' if fitted else 'with'} its own value of {words.listed(drawn)}"
    return [f"{text}."]


def first_doses(scenario: Scenario) -> str:
    """When a plan starts: `on 2 Mar 2026`, `before the outbreak`, or the middle 95% of an uncertain day."""
    if "delay" in scenario.uncertain:
        days = Unknown.of(scenario, "delay", scenario.uncertain["delay"]).quantiles(
            np.array([0.025, 0.975]), scenario.start_date
        )
        return "between " + " and ".join(
            words.when(max(day, scenario.today), scenario.start_date) for day in days
        )
    day = scenario.plan_day
    return "before the outbreak" if day == "pre" else f"on {words.when(day, scenario.start_date)}"


def since(scenario: Scenario) -> str:
    """` from 2 Mar 2026 on`, if plans are judged on what is still to come."""
    return (
        f" from {words.when(scenario.counted_from, scenario.start_date)} on" if scenario.counted_from else ""
    )
