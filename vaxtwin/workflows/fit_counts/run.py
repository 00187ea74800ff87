"""The fit to counts, as users call it."""

from collections.abc import Iterator

import numpy as np

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.day_zero import anchored
from vaxtwin.calibrate.observed import fit_worlds
from vaxtwin.calibrate.pooling import case_shares, check_counts, pooled
from vaxtwin.calibrate.projection import ByAge, fit_by_age
from vaxtwin.core.ages import in_bands
from vaxtwin.core.errors import InputError, suggest
from vaxtwin.core.model import Progress, derive_seed, no_progress
from vaxtwin.core.notices import notify
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.formats.counts.read import as_cases
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.checks import check_effort
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.results.folder import Out
from vaxtwin.runners.choice import Scheduler
from vaxtwin.scenario.fit import Fit
from vaxtwin.scenario.nation import nation_of
from vaxtwin.scenario.scenario import Scenario, check_scenario
from vaxtwin.scenario.table_source import TableLike
from vaxtwin.workflows.fit_counts.result import ObservedFit
from vaxtwin.workflows.models import reproduction_of
from vaxtwin.workflows.workflow import Workflow

FITTED_ON = ("abm", "ode")
UNEVEN_AGES = 3  # Two ages' reporting shares get a notice if they are clearly further apart than this.


def fit_observed(
    observed: "Cases | TableLike",
    scenario: Scenario | None = None,
    *,
    model: str = "abm",
    people: int | None = None,
    background: bool = True,
    effort: float = 1,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> ObservedFit:
    """Weigh simulated outbreaks by a table of counts, or by what `read_cases` made of one.

    R0, the start and the reporting share are fitted, and so is any `uncertain` value that bears on the
    counts. `people` is how many the counts are from, if not the scenario's population. `background` allows
    for other illness. `effort` multiplies the outbreaks. With `out`, the fitted scenario and a report are
    written there. Outbreaks are always the agents', whatever the `model`.
    """
    if model not in FITTED_ON:
        raise InputError(f"model: counts cannot be fitted on {model!r:.80}. {suggest(str(model), FITTED_ON)}")
    if people is not None and not 1 <= people < np.inf:
        raise InputError(f"people: should be at least 1, but is {people}")
    effort = check_effort(effort)
    with Workflow(ObservedFit, workers, scheduler, progress, out, overwrite) as flow:
        cases = as_cases(observed)
        check_counts(cases)
        scenario = check_scenario(scenario)
        scenario = scenario if seed is None else scenario.replace(seed=seed)
        notify(*_without_effect(scenario, model))
        assumed = []
        if people is None and (nation := nation_of(scenario.population)) and nation["scale"] != 1:
            people = nation["people"]
            assumed += [
                f"The counts are taken for those of all {nation['name']}. If not, fit them with `people`."
            ]
        settings = {"model": model, "people": people, "background": background, "effort": effort}
        work = flow.begin(scenario, settings | {"counts": _describe(cases)}, effort=effort, checkpoint=True)

        population = grouped(load_population(scenario), scenario)
        groups, people = population.groups, int(people or len(population))
        if cases.rate_per:
            notify(f"The rates are made counts among {people:,.0f} people with the scenario's ages.")
            by_band = [groups.sizes @ groups.mean(years) for years in in_bands(cases.bands)]
            cases = cases.among(np.multiply(by_band, people / len(population)))
        notify(*_remarks(cases))
        blank = Fit(
            counts=pooled(cases),
            people=people,
            background=background,
            effort=effort,
            seed=derive_seed(scenario.seed, "past"),
        )
        framed, first_day = anchored(scenario, blank.counts)
        found = fit_worlds(framed, blank, first_day, population, work)
        fit = found.scenario.fit or blank
        by_band = (
            found.cases @ case_shares(cases.bands, groups, scenario.disease) * (people / len(population))
        )
        by_age = fit_by_age(cases, fit, by_band)
        if fit.worlds:
            fit = fit.replace(
                notices=(*fit.notices, *_uneven_ages(cases, by_age), *_renumbered(fit), *assumed)
            )
        notify(*fit.notices)
        fitted = found.scenario.replace(fit=fit)
        pace = reproduction_of(AgentModel(fitted, population)) if fit.worlds else {"reproduction": None}
        return flow.finish(fitted, cases, "abm", people, found, by_age, by_band.sum(axis=2), pace)


def _without_effect(scenario: Scenario, model: str) -> Iterator[str]:
    is_fitted, r0 = scenario.fit is not None and scenario.fit.r0 == scenario.r0, f"{scenario.r0:g}"
    if "r0" not in (*scenario.open_keys, *scenario.uncertain) and not is_fitted:
        yield f"r0: is fitted anew. To hold it, give r0 = [{r0}, {r0}] under [uncertain]."
    if model != "abm":
        yield "`model`: has no effect. A world's past is an outbreak of the agents, so the fit is on them."


def _remarks(observed: Cases) -> Iterator[str]:
    totals = observed.counts.sum(axis=1)
    is_checked = bool(observed.readings)  # by the reader
    if not is_checked and not (np.diff(totals[~np.isnan(totals)]) < 0).any():
        yield "The counts never fall. If they are running totals, give the new cases of each period."
    if observed.margins is not None:
        yield "A suppressed count, such as <5, is fitted by the likelihood of its whole range."


def _renumbered(fit: Fit) -> Iterator[str]:
    start, day = fit.counts.start, fit.counts.first_day
    if isinstance(start, int) and start != day:
        yield f"Day {start} of the counts is day {day} of the fitted scenario and of all its results."


def _uneven_ages(observed: Cases, by_age: ByAge) -> Iterator[str]:
    """A plan goes by the model's mix of ages, and this is the one place where data can speak against it."""
    margin = np.exp(2 * by_age.error.clip(max=10))
    least, most = by_age.share / margin, np.where(by_age.error < 1, by_age.share * margin, np.inf)
    low, high = most.argmin(), least.argmax()
    if least[high] > UNEVEN_AGES * most[low]:
        yield (
            f"For each of the model's cases, {by_age.share[high] / by_age.share[low]:.0f} times as many "
            f"were counted at ages {observed.labels[high]} as at {observed.labels[low]}. If that is not "
            "down to who gets tested, the model has the wrong ages fall ill. Check susceptibility and "
            "prior_immunity before you follow a plan."
        )


def _describe(cases: Cases) -> Json:
    """What was read, for `run.json`. The counts themselves are in the folder's table."""
    return {
        "source": cases.source,
        "start": str(cases.start),
        "days": cases.days,
        "age_groups": list(cases.labels),
        "checksum": cases.checksum,
        "options": cases.options,
    }
