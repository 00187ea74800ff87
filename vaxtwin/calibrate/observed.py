"""From observed counts to a scenario with worlds that agree with them."""

from dataclasses import dataclass

import numpy as np

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.adequacy import misfit, unexplained
from vaxtwin.calibrate.day_zero import earliest_day, moved_back, with_paths
from vaxtwin.calibrate.evidence import Evidence
from vaxtwin.calibrate.fit_doubts import fit_doubts
from vaxtwin.calibrate.outbreaks import Outbreaks
from vaxtwin.calibrate.priors import LEAD, all_priors, priors_checksum
from vaxtwin.calibrate.weighing import Weighed, rounded, weigh
from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.model import Array, Job, Work, derive_seed
from vaxtwin.formats.deliveries import with_deliveries, with_tables_read
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.fit import BACKGROUND, INFECTIONS, START, Fit
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.unknown import REPORTING_SHARE
from vaxtwin.scenario.worlds import Worlds


@dataclass(frozen=True, eq=False)
class WorldsFit:
    scenario: Scenario
    """With its `fit`."""
    weighed: Weighed
    problem: str | None
    """How the counts differ from all that the model makes. There are then no worlds."""
    cases: Array
    """[world, day, group], with no more vaccine, in the order of the fit's worlds."""


def fit_worlds(
    scenario: Scenario, fit: Fit, first_day: int, population: Population, work: Work, *, hold_r0: bool = False
) -> WorldsFit:
    """`fit` has the counts and no worlds yet. They begin on `first_day` of a scenario that has no fit."""
    _require_fittable(scenario)
    if not hold_r0 and (scenario.doubling_days or scenario.beta is not None):
        scenario = scenario.replace(doubling_days=None, beta=None)
    given, read = scenario, with_tables_read(scenario)

    def on_calendar(back: int) -> tuple[Scenario, Fit]:
        moved = moved_back(read, back)
        return moved, fit.replace(counts={"first_day": first_day + back}, priors=priors_checksum(moved))

    # Outbreaks are sought with day 0 long before the counts. It then comes as near as the worlds allow.
    least = -min(earliest_day(read), first_day)
    most = max(least, LEAD - first_day)
    evidence, found = _weighed(*on_calendar(most), population, work, hold_r0)
    if problem := misfit(evidence, found, found.worlds[REPORTING_SHARE] * (not fit.has_too_few_people)):
        scenario, fit = on_calendar(least)
        told = f"The model cannot make the counts of {fit.counts.source}, so no R0 was taken from them."
        fit = fit.replace(
            notices=(f"{told} {problem}", "Nothing that is run on this scenario rests on the counts.")
        )
        no_cases = np.empty((0, 0, len(population.groups)))
        return WorldsFit(with_paths(scenario, read, given).replace(fit=fit), found, problem, no_cases)

    back = max(least, most - int(found.worlds[START].min()))
    scenario, fit = on_calendar(back)
    columns = found.worlds | {START: found.worlds[START] + back - most}
    if "r0" in columns:
        scenario = scenario.replace(
            r0=round(float(np.median(columns["r0"])), 3), uncertain=scenario.uncertain
        )
    fit, cases = _with_worlds(scenario, fit.replace(r0=scenario.r0), columns, population, work)
    notices = fit_doubts(fit, found, unexplained(evidence, found), "r0" not in scenario.uncertain)
    fit = fit.replace(notices=tuple(notices))
    return WorldsFit(with_paths(scenario, read, given).replace(fit=fit), found, None, cases)


def _require_fittable(scenario: Scenario) -> None:
    for key in scenario.uncertain.keys() & {"doubling_days", "beta"}:
        raise FieldError(("uncertain", key), "cannot be fitted to counts. Give a range for r0 in its place.")
    if not scenario.seeding.expected(1).any() and "seeding.anywhere" not in scenario.uncertain:
        raise InputError("seeding: the scenario gives no cases, so nothing can be fitted. Seed some people.")


def _weighed(
    scenario: Scenario, fit: Fit, population: Population, work: Work, hold_r0: bool
) -> tuple[Evidence, Weighed]:
    scenario = with_deliveries(scenario)
    priors = all_priors(scenario, fit, population, hold_r0=hold_r0)
    evidence = Evidence(
        fit.counts, fit.people / len(population), priors.pop(REPORTING_SHARE), background=fit.background
    )
    outbreaks = Outbreaks(scenario, fit, population, work.runner, priors.pop(START))
    return evidence, weigh(
        evidence, priors, outbreaks, Work(fit.seed, fit.effort, work.runner, work.progress)
    )


def _with_worlds(
    scenario: Scenario, fit: Fit, columns: dict[str, Array], population: Population, work: Work
) -> tuple[Fit, Array]:
    """Each world is run to the end, for its infections so far and its cases to come."""

    def having(columns: dict[str, Array]) -> Fit:
        return fit.replace(worlds={key: own.tolist() for key, own in columns.items()})

    count = len(columns[START])
    columns |= {key: rounded(columns[key], 4) for key in (REPORTING_SHARE, BACKGROUND)} | {
        INFECTIONS: np.zeros(count)
    }
    draft = with_deliveries(scenario.replace(fit=having(columns)))
    agents = AgentModel(draft, population, worlds=Worlds(draft, columns, in_turn=True))
    work.progress("Projecting", 0, None)
    (runs,) = work.runner(agents, [Job(None, derive_seed(fit.seed, "projection"), range(count), daily=True)])
    columns[INFECTIONS] = runs.daily["infections"][:, : fit.counts.today].sum(axis=(1, 2))
    order = np.argsort(columns[INFECTIONS], kind="stable")
    return having({key: own[order] for key, own in columns.items()}), runs.daily["cases"][order]
