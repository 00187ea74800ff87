"""The study's fit: the twin against the agents' mean daily cases by group, without vaccine."""

import numpy as np

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.measured import measured_twin
from vaxtwin.calibrate.rates import (
    REACH,
    Freedom,
    fit_from_grid,
    moved,
    unvaccinated_curve,
    with_unit_contacts,
)
from vaxtwin.calibrate.samples import by_speed
from vaxtwin.calibrate.twin_fit import TwinFit, chi_squares, pearson_residuals
from vaxtwin.core.model import Array, Job, Work, derive_seed
from vaxtwin.ode.given_contacts import given_contacts, is_calibrated, uncalibrated_twin
from vaxtwin.ode.parameters import TwinParameters
from vaxtwin.ode.twin import Twin
from vaxtwin.optimize.mads import NO_NOMAD, minimize

REPLICATES, FEWEST_REPLICATES = 100, 10
MADS_TRIALS = 2000
MADS_STEP = 0.02
CONTACT_SPREAD = 0.25  # Five curves barely identify fifteen rates, so each is drawn to its start.

# A replicate has died out if it has less than this share of the largest one's cases.
DIED_OUT = 0.1

STAGE = "Fitting the twin"


def fit_baseline(
    agents: AgentModel, work: Work, *, replicates: int | None = None, contacts_of: TwinFit | None = None
) -> TwinFit:
    """Fit contacts, one transmission rate and the first infections, for the least largest chi-square.

    The contacts of the scenario's `ode` table are kept as they are. So are the `contacts_of` another fit,
    which is how the study goes from one R0 to the next. Of many worlds, the typical one is fitted.
    """
    asked, agents = agents.scenario, agents.central()
    replicates = replicates or max(round(REPLICATES * min(work.effort, 1)), FEWEST_REPLICATES)
    scenario, seed = agents.scenario, fitting_seed(agents)
    kept = given_contacts(scenario, agents.groups)
    if kept is None and contacts_of and contacts_of.groups.labels == agents.groups.labels:
        kept = contacts_of.parameters.contacts
    calibrated = is_calibrated(scenario)
    twin = (
        measured_twin(agents, kept)
        if calibrated
        else uncalibrated_twin(scenario, agents.population, agents.rates)
    )

    work.progress(STAGE, 0, 2)
    (runs,) = work.runner(agents, [Job(np.zeros(len(twin.groups)), seed, range(replicates), daily=True)])
    observed = runs.daily["cases"].mean(axis=0)
    work.progress(STAGE, 1, 2)
    parameters, remarks = twin.parameters, _remarks(runs.totals["cases"], twin.people.sum())
    before_mads: float | None = float(chi_squares(observed, unvaccinated_cases(twin)).max())
    if calibrated and NO_NOMAD:
        remarks += (f"The twin is fitted by least squares alone, since {NO_NOMAD}.",)
    if calibrated and kept is not None:
        parameters, before_mads = _fit(twin, observed, Freedom(), seed)
    elif calibrated:
        parameters, before_mads = _fit(twin, observed, Freedom(contacts=CONTACT_SPREAD), seed)
        parameters = with_unit_contacts(parameters, twin.people)
    work.progress(STAGE, 2, 2)
    return TwinFit(
        method="baseline",
        scenario=asked,
        people=twin.people,
        parameters=parameters,
        curves={"abm": observed, "ode": unvaccinated_cases(twin.with_parameters(parameters))},
        agent_runs=replicates,
        chi_square_before_mads=before_mads,
        replicates_by_speed=by_speed(runs.daily["cases"]),
        remarks=remarks,
        grouping=twin.groups,
    )


def _fit(start: Twin, observed: Array, freedom: Freedom, seed: int) -> tuple[TwinParameters, float | None]:
    """The parameters after MADS, and the largest chi-square that least squares had left."""
    curve = unvaccinated_curve(start)
    point = fit_from_grid(lambda point: pearson_residuals(observed, curve(point)).ravel(), Freedom(), freedom)
    if NO_NOMAD:
        return moved(start, point).parameters, None

    def misfit(point: Array) -> tuple[float, float]:
        cases = curve(point)
        gaps = np.abs((cases - observed).sum(axis=0)) / np.maximum(start.people, 1)
        return float(chi_squares(observed, cases).max()), float(gaps.max())

    # The largest chi-square is a large age group's. Left free, MADS trims it by a few percent and pays with
    # the small groups' attack rates, which it puts out by up to 0.1. So the widest gap may not widen.
    before, widest_gap = misfit(point)
    reach = np.where(freedom.spread > 0, REACH, 0)
    best = minimize(
        lambda point: np.subtract(misfit(point), (0, widest_gap)),
        point,
        -reach,
        reach,
        max_trials=MADS_TRIALS,
        seed=seed,
        step=MADS_STEP,
        min_step=1e-3,
        constraints=1,
    )
    return moved(start, best.point).parameters, before


def unvaccinated_cases(twin: Twin) -> Array:
    """New cases as [day, group]."""
    return twin.new_cases(twin.states(twin.schedule(np.zeros(len(twin.groups)))))


def fitting_seed(agents: AgentModel) -> int:
    return derive_seed(agents.scenario.seed, "calibration")


def _remarks(cases: Array, people: float) -> tuple[str, ...]:
    if not cases.any():
        return ("The agents had no cases, so there was nothing to fit.",)
    died_out = np.count_nonzero(cases < DIED_OUT * cases.max())
    if cases.max() < 0.01 * people:
        return ("No outbreak reached 1% of people, so the curves say little about who infects whom.",)
    if died_out >= DIED_OUT * cases.size:
        return (
            f"{died_out} of {cases.size} outbreaks died out. The twin follows the mean of all of them, "
            "which is lower and wider than an outbreak that takes off.",
        )
    return ()
