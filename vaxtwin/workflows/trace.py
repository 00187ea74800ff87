"""One replicate of the agent model, person by person, as tidy tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from vaxtwin.abm.model import AgentModel
from vaxtwin.abm.trace import HOUSEHOLD_NIGHT, NOBODY, SEED, SETTINGS, Trace
from vaxtwin.core.errors import InputError
from vaxtwin.core.groups import AGE_GROUPS, AGES
from vaxtwin.core.labels import ByGroup
from vaxtwin.core.limits import MAX_REPLICATES
from vaxtwin.core.model import Array, Progress, no_progress
from vaxtwin.core.notices import notify
from vaxtwin.core.orders import plan_record
from vaxtwin.core.plan_text import Order
from vaxtwin.formats.own_csv import write_csv
from vaxtwin.formats.writing import Json
from vaxtwin.machine.memory import require_memory
from vaxtwin.populations.layout import NEIGHBORHOODS, ROLE_NAMES
from vaxtwin.report.outbreak import OutbreakView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Folder, Out
from vaxtwin.results.result import Result
from vaxtwin.results.stored import PEOPLE_FILE
from vaxtwin.runners.choice import Scheduler
from vaxtwin.scenario.rollout import set_aside_by_plans
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.models import chosen_plan, prepared, reproduction_of
from vaxtwin.workflows.workflow import Workflow

BYTES_A_TRACT_ROW = 100


def trace(
    scenario: Scenario | None = None,
    *,
    plan: ByGroup | None = None,
    order: Order | None = None,
    replicate: int = 0,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    out: Out = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
) -> "Outbreak":
    """Follow every infection of one replicate: the same one that `simulate` gives under that number.

    One replicate takes one core of this machine, whatever `workers` and `scheduler` offer.
    """
    if not isinstance(replicate, Integral) or not 0 <= int(replicate) < MAX_REPLICATES:
        raise InputError(
            f"replicate: should be a whole number from 0 to {MAX_REPLICATES - 1:,}, but is {replicate!r:.80}"
        )
    with Workflow(Outbreak, workers, scheduler, progress, out, overwrite) as flow:
        model = AgentModel(scenario := prepared(scenario, seed, flow.early_work))
        shares = chosen_plan(model, plan, order)
        if shares is not None:
            notify(*set_aside_by_plans(scenario))

        flow.begin(scenario, {**plan_record(model.space.groups, shares), "replicate": int(replicate)})
        progress("Simulating", 0, None)
        return flow.finish(scenario, model.trace(shares, scenario.seed, int(replicate)), model)


@dataclass(frozen=True, eq=False, repr=False)
class Outbreak(Result):
    """What `trace` gives. People, households and tracts are numbered from 0.

    `age_group` is one of the five mixing classes, and `group` one of the scenario's groups.
    """

    scenario: Scenario
    _trace: Trace
    _model: AgentModel

    command = "trace"
    _shown_by = OutbreakView

    @property
    def beta(self) -> float:
        return self._trace.beta

    @property
    def response_day(self) -> int | None:
        """The day on whose evening the response started, if it did."""
        return self._trace.response_day

    @property
    def totals(self) -> dict[str, int]:
        """People, days, infections, cases and doses."""
        log, days, doses = self._trace.infections, self.scenario.days, int(self._trace.doses.sum())
        counts = {"infections": log.size, "cases": int((log["onset"] < days).sum()), "doses": doses}
        return {"people": len(self._trace.population), "days": days, **counts}

    @cached_property
    def people(self) -> pd.DataFrame:
        """One row a person. `vaccine` is the number of the one they had by the end."""
        population, vaccine = self._trace.population, self._trace.vaccine
        records = population.people.records
        home, day = records["home_neighborhood"], records["day_neighborhood"]
        return _frame(
            person=np.arange(len(population)),
            age_group=_named(population.ages, AGE_GROUPS),
            household=np.cumsum(records["household_offset"] == 0) - 1,
            tract=population.people.community_tract[home // NEIGHBORHOODS],
            community=home // NEIGHBORHOODS,
            neighborhood=home % NEIGHBORHOODS,
            day_tract=population.people.community_tract[day // NEIGHBORHOODS],
            day_community=day // NEIGHBORHOODS,
            day_neighborhood=day % NEIGHBORHOODS,
            role=_named(population.roles, ROLE_NAMES),
            place=_optional(records["place"], records["place"] > 0),
            high_risk=self._trace.high_risk,
            pregnant=self._trace.pregnant,
            vaccine=_optional(vaccine, vaccine >= 0),
            group=_named(population.group_of, population.groups.labels),
        )

    @cached_property
    def tracts(self) -> pd.DataFrame:
        """One row a tract, with its codes, its name, and any coordinates."""
        population = self._trace.population
        codes, place, tract = population.tracts, population.coordinates, self.people["tract"].to_numpy()
        return _frame(
            tract=np.arange(codes.size),
            state_code=codes["state"],
            county_code=codes["county"],
            tract_code=codes["tract"],
            communities=np.diff(population.people.tract_start),
            residents=population.tract_residents,
            area=list(population.area_names),
            infections=np.bincount(tract[self._trace.infections["person"]], minlength=codes.size),
            **{} if place is None else {"latitude": place[:, 0], "longitude": place[:, 1]},
        )

    @cached_property
    def infections(self) -> pd.DataFrame:
        """Who infected whom, in the order of time. `onset` is empty without symptoms by the last day."""
        log, ages = self._trace.infections, self._trace.population.ages
        has_source, setting, groups = log["source"] != NOBODY, log["setting"], self.people["group"].array
        return _frame(
            person=log["person"],
            age_group=_named(ages[log["person"]], AGE_GROUPS),
            tract=self.people["tract"].to_numpy()[log["person"]],
            day=log["day"].astype(int),
            night=(setting >= HOUSEHOLD_NIGHT) & (setting < SEED),
            setting=_named(setting, SETTINGS),
            source=_optional(log["source"], has_source),
            source_age_group=_named(np.where(has_source, ages[log["source"]].astype(int), -1), AGE_GROUPS),
            onset=_optional(log["onset"], log["onset"] < self.scenario.days),
            vaccinated=log["vaccinated"],
            group=groups[log["person"]],
            source_group=groups.take(np.where(has_source, log["source"], -1), allow_fill=True),
        )

    @cached_property
    def daily(self) -> pd.DataFrame:
        """One row a day and age group: new infections, new cases, and the cases symptomatic that evening."""
        age = self.infections["age_group"].cat.codes.to_numpy()
        return self._series(age, AGES, age_group=_named(np.arange(AGES), AGE_GROUPS))

    @cached_property
    def by_group(self) -> pd.DataFrame:
        """The same for each day and group."""
        labels, group = self._model.groups.labels, self._trace.population.group_of
        return self._series(
            group[self._trace.infections["person"]], len(labels), group=_named(np.arange(len(labels)), labels)
        )

    @cached_property
    def by_tract(self) -> pd.DataFrame:
        """The same for each day, home tract and age group."""
        groups = len(self.tracts) * AGES
        require_memory(
            BYTES_A_TRACT_ROW * groups * self.scenario.days, "The table by tract", "Run fewer days."
        )
        tract, age = np.divmod(np.arange(groups), AGES)
        group = self.infections["tract"].to_numpy() * AGES + self.infections["age_group"].cat.codes.to_numpy()
        return self._series(group, groups, tract=tract, age_group=_named(age, AGE_GROUPS))

    @cached_property
    def by_setting(self) -> pd.DataFrame:
        """The same for each day and setting of infection."""
        setting = self.infections["setting"].cat
        count = len(setting.categories)
        return self._series(
            setting.codes.to_numpy(), count, setting=_named(np.arange(count), setting.categories)
        )

    @cached_property
    def doses(self) -> pd.DataFrame:
        """One row a day and vaccine. Day -1 holds the doses given beforehand."""
        row, vaccine = np.indices(self._trace.doses.shape).reshape(2, -1)
        return _frame(day=row - 1, vaccine=vaccine, doses=self._trace.doses.ravel())

    @cached_property
    def antivirals(self) -> pd.DataFrame:
        """The courses handed out on each day."""
        return _frame(day=np.arange(self.scenario.days), courses=self._trace.antiviral_courses)

    def _tables(self) -> Tables:
        names = ("infections", "daily", "by_group", "by_setting", "doses", "antivirals", "tracts")
        return {name: getattr(self, name) for name in names}

    def _summary(self) -> Json:
        parts = {part: list(labels) for part, labels in self._model.groups.parts.items()}
        return {**self.totals, "parts": parts, **reproduction_of(self._model)}

    def _write(self, folder: Folder) -> Mapping[str, object]:
        write_csv(folder.draft / PEOPLE_FILE, self.people)
        return super()._write(folder)

    def _series(self, group: Array, groups: int, /, **labels: Array | pd.Categorical) -> pd.DataFrame:
        """Daily counts for the group of each infection. `labels` name the groups."""
        days, log = self.scenario.days, self._trace.infections
        infected, onset = log["day"].astype(int), log["onset"].astype(int)

        def count(day: Array) -> Array:
            cell = (day * groups + group)[day < days]
            return np.bincount(cell, minlength=days * groups).reshape(days, groups)

        cases = count(onset)
        recovered = count(np.maximum(onset, log["recovery"]))
        day, row = np.indices(cases.shape).reshape(2, -1)
        return _frame(
            day=day,
            **{name: values[row] for name, values in labels.items()},
            infections=count(infected).ravel(),
            cases=cases.ravel(),
            prevalence=(cases - recovered).cumsum(axis=0).ravel(),
        )


def _frame(**columns: object) -> pd.DataFrame:
    return pd.DataFrame(columns)


def _named(codes: Array, names: Sequence[str]) -> pd.Categorical:
    """`names[code]` for each code, which is empty for -1. Names may repeat."""
    distinct = list(dict.fromkeys(names))
    recoded = np.array([*map(distinct.index, names), -1], np.int16)
    return pd.Categorical.from_codes(recoded[codes], distinct)


def _optional(values: Array, present: Array) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.astype(np.int32), ~present)
