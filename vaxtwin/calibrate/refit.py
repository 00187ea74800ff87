"""Stored worlds hold only while the scenario and the engine give them the same past."""

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.observed import fit_worlds
from vaxtwin.calibrate.priors import priors_checksum
from vaxtwin.core.errors import FieldError
from vaxtwin.core.model import Job, Work
from vaxtwin.core.notices import collecting, notify
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.populations.load import load_population
from vaxtwin.scenario.fit import INFECTIONS
from vaxtwin.scenario.scenario import Scenario

CHECKED = range(4)  # replicates


def up_to_date(scenario: Scenario, work: Work) -> Scenario:
    """The scenario, fitted to its counts again if its worlds no longer hold."""
    fit = scenario.fit
    if fit is None or not fit.worlds:
        return scenario
    if scenario.days <= scenario.today:
        raise FieldError(("days",), f"ends before the counts do, on day {scenario.today - 1}. Raise it.")
    is_set = scenario.r0 != fit.r0 or (
        "r0" in fit.worlds and (scenario.doubling_days or scenario.beta is not None)
    )
    holds_r0 = bool(is_set or "r0" not in fit.worlds) and "r0" not in scenario.uncertain
    if (
        not (is_set and holds_r0)
        and fit.priors == priors_checksum(scenario)
        and _has_its_past(scenario, work)
    ):
        return scenario
    why = (
        "How fast it spreads is now given, and was held"
        if is_set and holds_r0
        else "The scenario or vaxtwin had changed since the fit"
    )
    notify(f"The worlds were fitted to {fit.counts.source} again. {why}.")
    blank = fit.replace(worlds={}, notices=())
    population = load_population(scenario)
    again = fit_worlds(
        scenario.replace(fit=None), blank, fit.counts.first_day, population, work, hold_r0=holds_r0
    )
    return with_deliveries(again.scenario)


def _has_its_past(scenario: Scenario, work: Work) -> bool:
    with collecting(apart=True):
        agents = AgentModel(scenario, until=scenario.today)
    assert agents.worlds
    stored = agents.worlds.columns[INFECTIONS][agents.worlds.numbers(0, CHECKED)]
    return bool((work.runner(agents, [Job(None, 0, CHECKED)])[0].totals["infections"] == stored).all())
