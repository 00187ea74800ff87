"""A fitted twin, with the evidence of how well it fits."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from vaxtwin.core.errors import InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.model import Array
from vaxtwin.core.notices import notify
from vaxtwin.core.units import WEEK
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.formats.writing import Json
from vaxtwin.ode.given_contacts import is_calibrated
from vaxtwin.ode.left_out import left_out_of_contacts, left_to_the_fit
from vaxtwin.ode.parameters import TwinParameters
from vaxtwin.ode.system import groups_of
from vaxtwin.ode.twin import Twin
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.model_tables.common import ModelTable
from vaxtwin.scenario.nation import country_of
from vaxtwin.scenario.population import population_name, region_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import Value

Method = Literal["baseline", "vaccine-aware"]
MODEL_NAMES: dict[Method, str] = {"baseline": "ode", "vaccine-aware": "ode-vaccine-aware"}

# These move the best plans away from those that a vaccine-aware twin has seen.
PLANNED = ("coverage", "delay", "daily_doses", "uptake", "vaccines")
# A twin follows a change in these by itself. Its rates stand for every other key, so a new one is safe.
FOLLOWED = ("name", "seed", "days", "start_date", "vaccination", "costs", "seasonality", "prior_immunity")
# And in these keys of the disease, which change what a case brings with it and not who is infected.
SEVERITY = (
    *("admission", "fatality", "death_rate", "death_rate_vaccinated", "high_risk_factor", "high_risk_share"),
    *("admission_delay_days", "stay_days", "case_qalys", "admission_qalys"),
)
OTHER_PLANS = (
    "This vaccine-aware twin was fitted to good plans for another supply, roll-out or vaccine. "
    "Its plans may be worse here: calibrate one for this scenario."
)

# Past this gap in an age's attack rate, a fit says that it is poor.
NOTABLE_GAP = 0.03


@dataclass(frozen=True, eq=False)
class PlanCheck:
    """One plan that the agents ran, beside the finished twin. Each mapping is by objective."""

    plan: Array
    replicates: int
    held_out: bool
    """Whether the twin was finished without seeing this plan's runs."""
    agents: Mapping[str, float]
    standard_error: Mapping[str, float]
    twin: Mapping[str, float]

    def error(self, objective: str) -> float:
        """The twin's error as a share of the agents' value, or of 1 where that is 0."""
        return (self.twin[objective] - self.agents[objective]) / (self.agents[objective] or 1)


@dataclass(frozen=True, eq=False, repr=False)
class TwinFit:
    method: Method
    scenario: Scenario
    people: Array
    parameters: TwinParameters
    curves: Mapping[str, Array]
    """For `abm` and `ode`: mean new cases without vaccine, as [day, group]."""
    agent_runs: int
    """All that the fit rests on. A vaccine-aware fit counts its baseline's too."""
    chi_square_before_mads: float | None = None
    """The largest chi-square that least squares left. Only the baseline fit ends with MADS."""
    replicates_by_speed: tuple[int, ...] = ()
    """The baseline's replicates from the first to take off to the last, for a later fit to choose from."""
    checks: tuple[PlanCheck, ...] = ()
    remarks: tuple[str, ...] = ()
    """What came up during the fit. `fit_notices` has these and more."""
    grouping: Grouping | None = None
    """Who the `people` are. None stands for the scenario's age bands, with US ages within each."""

    @property
    def groups(self) -> Grouping:
        """What `people`, `curves` and `parameters` go by."""
        return groups_of(self.scenario, self.grouping or self.people)

    @property
    def name(self) -> str:
        return MODEL_NAMES[self.method]

    def model(self, scenario: Scenario | None = None) -> Twin:
        """The twin, in its own scenario or in one with another supply, delay, vaccine, costs or season."""
        scenario = with_deliveries(scenario or self.scenario)
        changed = _unfollowed_changes(self.scenario, scenario)
        if changed:
            raise InputError(
                f"twin: it was fitted with another {changed[0]} "
                f"({_difference(getattr(self.scenario, changed[0]), getattr(scenario, changed[0]))}). "
                "Use the same value, or calibrate a twin for this scenario."
            )
        twin = Twin(scenario, self.groups, self.parameters, self.name)
        twin.notices = self.fit_notices
        if self.checks and any(getattr(scenario, name) != getattr(self.scenario, name) for name in PLANNED):
            notify(OTHER_PLANS)
            twin.notices += (OTHER_PLANS,)
        return twin

    @property
    def chi_square(self) -> Array:
        """By group."""
        return chi_squares(self.curves["abm"], self.curves["ode"])

    @property
    def mads_gain(self) -> float | None:
        """The share by which MADS lowered the largest chi-square."""
        before = self.chi_square_before_mads
        return None if before is None else float(1 - self.chi_square.max() / before if before else 0)

    @property
    def attack_rate(self) -> dict[str, Array]:
        """For `abm` and `ode`: cases over people, by group."""
        return {name: cases.sum(axis=0) / np.maximum(self.people, 1) for name, cases in self.curves.items()}

    @property
    def peak_day(self) -> dict[str, int]:
        """For `abm` and `ode`: the top of the centred 7-day average of mean new cases."""
        return {name: peak_day(cases) for name, cases in self.curves.items()}

    @property
    def held_out_error(self) -> dict[str, float]:
        """By objective: the mean size of the relative error on plans that the twin was not fitted to."""
        checks = [check for check in self.checks if check.held_out]
        objectives = checks[0].agents if checks else ()
        return {name: float(np.mean([abs(check.error(name)) for check in checks])) for name in objectives}

    @property
    def fit_notices(self) -> tuple[str, ...]:
        """What a reader should know before trusting this twin, as sentences."""
        fitted = self.method == "vaccine-aware" or is_calibrated(self.scenario)
        notes = [*left_to_the_fit(self.scenario, fitted=fitted), *self.remarks]
        notes += left_out_of_contacts(self.scenario) if self.method == "baseline" else []
        gap = np.abs(self.attack_rate["abm"] - self.attack_rate["ode"]).max()
        if gap > NOTABLE_GAP:
            kind = "age" if self.groups.are_ages else "group"
            notes.append(f"Without vaccine, the twin misses one {kind}'s attack rate by {gap:.3f}.")
        return tuple(notes)

    def summary(self) -> Json:
        """The figures of the fit, without its curves."""
        return {
            "fit": self.method,
            "groups": list(self.groups.labels),
            "chi_square": self.chi_square.tolist(),
            "attack_rate": {name: rates.tolist() for name, rates in self.attack_rate.items()},
            "peak_day": self.peak_day,
            "r0": self.model().r0,
            "contacts": self.parameters.contacts.tolist(),
            "mads_gain": self.mads_gain,
            "agent_runs": self.agent_runs,
            "held_out_error": self.held_out_error,
            "notes": list(self.fit_notices),
        }

    def __repr__(self) -> str:
        return f"<TwinFit {self.method}: largest chi-square {self.chi_square.max():,.1f}>"


def pearson_residuals(agents: Array, twin: Array) -> Array:
    """The twin's count is floored at 1, so that the empty days of a tail do not rule."""
    return (agents - twin) / np.sqrt(np.maximum(twin, 1))


def chi_squares(agents: Array, twin: Array) -> Array:
    return np.square(pearson_residuals(agents, twin)).sum(axis=0)


def peak_day(cases: Array) -> int:
    daily = np.pad(cases.sum(axis=1), WEEK // 2)
    return int(np.convolve(daily, np.ones(WEEK), "valid").argmax())


def _difference(fitted: object, asked: object) -> str:
    if isinstance(fitted, Value) and isinstance(asked, Value):
        for key, value in fitted:
            if key not in SEVERITY and value != getattr(asked, key, value):
                return f"{key} = {_difference(value, getattr(asked, key))}"
    return f"{fitted!r:.80}, not {asked!r:.80}"


def _identity(scenario: Scenario) -> tuple[object, ...]:
    """Files go by name alone: the same ones lie in another folder on another machine."""
    region = region_of(scenario.population)
    country = country_of(region) if region and region.country else None
    of_country = (country.code, region.year, region.people, region.employment) if region and country else ()
    return population_name(scenario.population), *of_country


def _unfollowed_changes(fitted: Scenario, asked: Scenario) -> list[str]:
    spreading = [{key: value for key, value in s.disease if key not in SEVERITY} for s in (fitted, asked)]
    # The twin's groups hold the people who were at high risk when it was fitted.
    risk_matters = asked.groups.high_risk or (by_year(asked.disease.high_risk_factor) != 1).any()
    same_risks = np.array_equal(by_year(fitted.risk_groups.high_risk), by_year(asked.risk_groups.high_risk))
    is_followed = dict.fromkeys((*FOLLOWED, *PLANNED), True) | {
        "disease": spreading[0] == spreading[1],
        "risk_groups": same_risks or not risk_matters,
        "population": fitted.population == asked.population or _identity(fitted) == _identity(asked),
    }
    changed = []
    for key, value in asked:
        before = getattr(fitted, key)
        of_another_model = key != "ode" and isinstance(value or before, ModelTable)
        if value != before and not is_followed.get(key) and not of_another_model:
            changed.append(key)
    return sorted(changed, key=lambda key: key != "disease")  # Another preset changes other keys too.
