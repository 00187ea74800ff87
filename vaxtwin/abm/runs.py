"""Running the engine from Python, with workspaces that threads borrow in turn."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Self

import numpy as np

from vaxtwin.abm.describe import describe_people
from vaxtwin.abm.engine import run_replicates
from vaxtwin.abm.rules import AT_HIGH_RISK, NO_PLAN, PREGNANT, PlanTables
from vaxtwin.abm.saturation import require_unsaturated
from vaxtwin.abm.snapshots import SNAPSHOTS, Snapshot
from vaxtwin.abm.state import (
    COUNTS,
    SERIES,
    TALLY,
    Needs,
    Records,
    Workspace,
    needs_of,
    new_workspace,
    with_queue_room,
)
from vaxtwin.abm.trace import INFECTION, Trace
from vaxtwin.abm.translate import build_tables
from vaxtwin.core.model import Array
from vaxtwin.machine.memory import require_memory
from vaxtwin.populations.contacts.rates import PairRates
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import Past

NO_LOG = np.empty(0, INFECTION)
# A snapshot is worth keeping with so many infections, and one more for so many people.
LEAST_INFECTIONS, PEOPLE_AN_INFECTION = 3000, 200


class Engine:
    """One scenario's tables, on a population that is in its groups."""

    def __init__(
        self,
        scenario: Scenario,
        population: Population,
        rates: PairRates,
        beta: float,
        like: Self | None = None,
    ) -> None:
        """It shares the workspaces of an engine that it is `like`: one with the same people and days."""
        require_unsaturated(scenario, beta)
        self.population, self.beta = population, beta
        self.tables = build_tables(scenario, population, rates, beta)
        self._days, self._has_beds = scenario.days, scenario.disease.admission is not None
        self._idle: dict[Needs, list[Workspace]] = like._idle if like else {}
        self._name = object()  # in the keys of its snapshots

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_idle": {}}

    def stop_spreading_after(self, infections: int) -> None:
        """From the first morning with more than these, new infections infect nobody."""
        self.tables.rules["most_spreading"] = infections

    def follow(self, past: Past) -> None:
        rules = self.tables.rules
        rules["past_seed"], rules["past_replicate"], rules["today"] = past

    def stop_before(self, day: int) -> None:
        """Unlike a shorter scenario, this changes no draw."""
        self.tables.rules["days"] = self._days = min(day, self._days)

    def count(
        self, plan: PlanTables, seed: int, replicates: range, *, daily: bool = False, sources: bool = False
    ) -> Records:
        with self._finished(plan, seed, replicates, daily=daily, sources=sources) as (records, _):
            return records._replace(daily=records.daily[:, :, :-1], admitted=records.admitted[:, :-1])

    def infections(self, seed: int, replicate: int) -> Array:
        """The INFECTION records of one replicate without a plan."""
        log = np.empty(len(self.population), INFECTION)
        with self._finished(NO_PLAN, seed, range(replicate, replicate + 1), log=log) as (_, work):
            return log[: work.now[0]["infections"]]

    def trace(self, plan: PlanTables, seed: int, replicate: int) -> Trace:
        log = np.zeros(len(self.population), INFECTION)
        with self._finished(plan, seed, range(replicate, replicate + 1), log=log) as (_, work):
            vaccine, categories = np.empty(log.size, np.int8), np.empty(log.size, np.uint8)
            describe_people(
                self.population.people, self.tables, plan, work.now, work.campaign, vaccine, categories
            )
            days = self.tables.capacity.size
            if plan is not NO_PLAN:
                doses = np.diff(plan.by_vaccine.sum(axis=(1, 3)), prepend=0).T
            elif work.campaign:
                doses = work.campaign.doses.copy()
            else:
                doses = np.zeros((days + 1, self.tables.vaccines.size), int)
            response_day = int(work.now[0]["response_day"])
            return Trace(
                population=self.population,
                beta=self.beta,
                infections=log[: work.now[0]["infections"]],
                response_day=response_day if response_day < self._days else None,
                vaccine=vaccine,
                doses=doses,
                antiviral_courses=work.measures.courses.copy() if work.measures else np.zeros(days, int),
                high_risk=categories & AT_HIGH_RISK != 0,
                pregnant=categories & PREGNANT != 0,
            )

    @contextmanager
    def _finished(
        self,
        plan: PlanTables,
        seed: int,
        replicates: range,
        *,
        daily: bool = False,
        sources: bool = False,
        log: Array = NO_LOG,
    ) -> Iterator[tuple[Records, Workspace]]:
        idle = self._idle.setdefault(needs_of(self.tables), [])
        try:
            work = idle.pop()
        except IndexError:
            work = new_workspace(self.population, self.tables)
        runs, rows, groups = len(replicates), self._days + 1, len(self.population.groups)
        while True:
            records = Records(
                tallies=np.zeros(runs, TALLY),
                by_cell=np.zeros((runs, COUNTS, self.tables.cells.size)),
                daily=np.empty((runs if daily else 1, SERIES, rows, groups), np.int32),
                admitted=np.zeros((runs, rows * self._has_beds, 1 + groups * daily)),
                sources=np.zeros((groups * sources, groups + 1), np.int64),
                log=log,
            )
            if self._fill(records, plan, seed, replicates, work):
                break
            queued = (work.queue.lengths.sum() + work.queue.due.size) * work.queue.due.itemsize
            require_memory(2 * queued, "Queuing this epidemic's contacts", "Lower R0, or use fewer people.")
            work = with_queue_room(work, 2 * work.queue.due.size)  # Keyed draws make the next try the same.
        yield records, work
        idle.append(work)

    def _fill(
        self, records: Records, plan: PlanTables, seed: int, replicates: range, work: Workspace
    ) -> bool:
        """Replicates that have a key in SNAPSHOTS go one by one. False means that the queue is too short."""
        numbers = np.arange(replicates.start, replicates.stop, replicates.step)
        shared = 0 if records.log.size else min(plan.shared_days, self._days)

        def run(own: slice, first_day: int = 0, end_day: int = self._days) -> bool:
            people, tables, part = self.population.people, self.tables, records.part(own)
            return run_replicates(people, tables, plan, seed, numbers[own], first_day, end_day, part, *work)

        def key(at: int) -> Hashable:
            replicate = None if shared <= self.tables.rules[0]["today"] else (seed, replicates[at])
            return self._name, shared, records.admitted.shape[1:], replicate

        def run_from_snapshot(at: int) -> bool:
            own = slice(at, at + 1)
            if snapshot := SNAPSHOTS.get(key(at)):
                return snapshot.restore(work, records.part(own)) and run(own, shared)
            if not run(own, 0, shared):
                return False
            SNAPSHOTS.keep(key(at), Snapshot.of(work, records.part(own)))
            return run(own, shared)

        if not shared:
            return run(slice(None))
        for is_known, group in groupby(range(numbers.size), lambda at: key(at) in SNAPSHOTS):
            places = list(group)
            if not (
                all(map(run_from_snapshot, places)) if is_known else run(slice(places[0], places[-1] + 1))
            ):
                return False
        least = LEAST_INFECTIONS + len(self.population) // PEOPLE_AN_INFECTION
        for at in np.flatnonzero(records.tallies["shared"] >= least).tolist():
            if key(at) not in SNAPSHOTS:
                SNAPSHOTS.keep(key(at))
        return True
