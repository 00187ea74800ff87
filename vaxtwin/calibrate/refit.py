"""Stored worlds hold only while the scenario and the engine give them the same past."""

from datetime import date, timedelta

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.observed import fit_worlds
from vaxtwin.calibrate.priors import priors_checksum
from vaxtwin.core.errors import FieldError
from vaxtwin.core.model import Job, Work
from vaxtwin.core.notices import collecting, notify
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.scenario.fit import INFECTIONS, Fit
from vaxtwin.scenario.scenario import Scenario

CHECKED = range(4)  # replicates


def up_to_date(scenario: Scenario, work: Work) -> Scenario:
    """The scenario, fitted to its counts again if its worlds no longer hold."""
    if (fit := scenario.fit) is None or worlds_hold(scenario, work):
        return scenario
    is_given = _gives_its_own_r0(scenario, fit)
    why = (
        "How fast it spreads is now given, and was held"
        if is_given
        else "The scenario or vaxtwin had changed"
    )
    notify(f"The worlds were fitted to {fit.counts.source} again. {why}.")
    holds_r0 = is_given or "r0" not in (*fit.worlds, *scenario.uncertain)
    blank, population = fit.replace(worlds={}, notices=()), grouped(load_population(scenario), scenario)
    again = fit_worlds(
        scenario.replace(fit=None), blank, fit.counts.first_day, population, work, hold_r0=holds_r0
    )
    return with_deliveries(again.scenario)


def worlds_hold(scenario: Scenario, work: Work) -> bool:
    if (fit := scenario.fit) is None or not fit.worlds:
        return True
    if scenario.days <= scenario.today:
        raise FieldError(("days",), f"ends before the counts do, on day {scenario.today - 1}. Raise it.")
    if isinstance(first := fit.counts.start, date):
        day_zero = first - timedelta(fit.counts.first_day)
        if scenario.start_date != day_zero:
            raise FieldError(("start_date",), f"must stay {day_zero}, which the fit to counts has set.")
    is_changed = _gives_its_own_r0(scenario, fit) or fit.priors != priors_checksum(scenario)
    return not is_changed and _has_its_past(scenario, work)


def _gives_its_own_r0(scenario: Scenario, fit: Fit) -> bool:
    outranked = "r0" in fit.worlds and bool(scenario.doubling_days or scenario.beta is not None)
    return (scenario.r0 != fit.r0 or outranked) and "r0" not in scenario.uncertain


def _has_its_past(scenario: Scenario, work: Work) -> bool:
    with collecting(apart=True):
        agents = AgentModel(scenario, until=scenario.today)
    assert agents.worlds
    stored = agents.worlds.columns[INFECTIONS][agents.worlds.numbers(0, CHECKED)]
    return bool((work.runner(agents, [Job(None, 0, CHECKED)])[0].totals["infections"] == stored).all())
