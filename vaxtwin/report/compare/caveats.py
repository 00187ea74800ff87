"""What whoever decides should bear in mind. The notices below the first page tell a modeller what to type."""

import re
from collections.abc import Iterator

import numpy as np

from vaxtwin.core.diseases import STUDY
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.tables import DOUBT, FOR_ALL_R0, ComparisonTables
from vaxtwin.report import words
from vaxtwin.report.compare.advice import cautions, possible_r0s
from vaxtwin.report.uncertainty import is_uncertain, unknown_name
from vaxtwin.scenario.caveats import vaccine_caveats
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.scenario.scenario import Scenario

ROOM = 1300  # characters
NAMES_A_KEY = re.compile(r"`|\[uncertain\]|[a-z]_[a-z]")


def main_caveats(comparison: ComparisonTables, nation: Json | None) -> list[str]:
    """As many as the first page has room for."""
    caveats = list(dict.fromkeys(filter(None, _caveats(comparison, nation))))
    fitting = int(np.searchsorted(np.cumsum([len(text) for text in caveats]), ROOM, "right")) or 1
    left = len(caveats) - fitting
    return [*caveats[:fitting], *[f"{left} more follow, among the notices and the advice."] * bool(left)]


def _caveats(comparison: ComparisonTables, nation: Json | None) -> Iterator[str]:
    """The weightiest first."""
    scenario = comparison.scenario
    of_vaccines = vaccine_caveats(scenario, scenario.vaccines)
    yield from map(_without_keys, scenario.fit.notices if scenario.fit else ())
    yield from comparison.rows("notes", about=DOUBT)["note"]
    yield from (_without_keys(note) for note in set_aside_by_plans(scenario) if note not in of_vaccines)
    if of_vaccines and scenario.disease.preset == STUDY:
        yield "What illness does to the vaccinated comes from fixed tables, whatever the vaccine’s efficacy."
    elif of_vaccines:
        yield "How well the vaccine protects rests on default values, which are an influenza vaccine’s."
    if FOR_ALL_R0 in comparison.plans.index:
        r0s = possible_r0s(comparison)
        yield f"The plan is best on average if R0 may be {r0s}. The figures are for the stated R0."
    if scenario.daily_doses is None and scenario.delay != "pre":
        yield "Doses are given on the day that they are at hand, since no limit on daily doses was set."
    yield _what_intervals_allow_for(scenario)
    if nation and nation["scale"] != 1:
        yield (
            f"These figures are scaled up from {comparison.people.sum():,} simulated people, and the rest of "
            "this report counts only those. Severity and costs are the disease’s, and do not follow the "
            "country."
        )
    yield " ".join(filter(None, cautions(comparison)))


def _without_keys(notice: str) -> str:
    """Less the sentences that name a key or an argument."""
    return " ".join(text for text in re.split(r"(?<=\.) (?=[A-Z])", notice) if not NAMES_A_KEY.search(text))


def _what_intervals_allow_for(scenario: Scenario) -> str:
    names = [name for key in scenario.uncertain if (name := unknown_name(key)) != key]
    if more := len(scenario.uncertain) - len(names):
        names.append(f"the range{'s' * (more > 1)} of {more} {'more ' * bool(names)}value{'s' * (more > 1)}")
    allowed = words.listed(["chance", *["what the counts leave open"] * bool(scenario.today), *names])
    known = "All else is" if is_uncertain(scenario) else "R0, the vaccine’s efficacy and the supply are"
    return (
        f"The intervals allow for {allowed}. {known} taken as known, and people do not change their "
        "behaviour of their own accord."
    )
