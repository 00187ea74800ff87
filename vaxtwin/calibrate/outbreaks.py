"""Running the outbreaks that a fit proposes, as far as the last count.

While nothing is tied to the calendar, one outbreak serves for every start. Otherwise each is run for one
start. Luck in the first weeks moves an outbreak by more than the counts allow, so the fit then proposes the
day on which it takes off, and a short run with the same luck finds the start that leads there.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.evidence import GRID
from vaxtwin.calibrate.pooling import counted_shares
from vaxtwin.calibrate.priors import LEAD
from vaxtwin.core.model import Array, Job, Outcome, Runner
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.fit import START, Fit
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import Worlds

TAKE_OFF = "take-off"
TAKEN_OFF, FEWEST_AT_TAKE_OFF = 0.01, 100  # infections: as a share of people, and at least
KNOWN_START = 14  # days; within fewer, the start is proposed as it is


class Batch(NamedTuple):
    so_far: Array
    """[outbreak, day]: cases of the counted ages before that day."""
    starts: Array
    infections: float
    """That were simulated."""


class Outbreaks:
    def __init__(
        self,
        scenario: Scenario,
        fit: Fit,
        population: Population,
        runner: Runner,
        start: Callable[[Array], Array],
    ) -> None:
        """`start` gives the quantiles of the start's prior."""
        self._scenario, self._fit, self._population, self._runner = scenario, fit, population, runner
        self.start_chances = np.bincount(start(GRID).astype(int)) / GRID.size
        """By day."""
        days = np.flatnonzero(self.start_chances)
        self._reach = LEAD if days[-1] - days[0] > KNOWN_START else 0
        self.shifts, self.priors = days, dict[str, Callable[[Array], Array]]()
        """The days by which an outbreak may be put off, and what must be proposed for its timing."""
        if _is_tied_to_the_calendar(scenario, fit.counts.today):
            self.shifts = np.zeros(1, int)
            self.priors[TAKE_OFF] = lambda chances: (
                days[0] + np.floor(chances * (days[-1] + self._reach + 1 - days[0]))
            )

    def run(self, values: dict[str, Array], replicates: range) -> Batch:
        values, starts = dict(values), np.zeros(len(replicates), int)
        if (take_off := values.pop(TAKE_OFF, None)) is not None:
            starts = (take_off - self._days_to_take_off(values | {START: starts}, replicates)).astype(int)
        agents, runs = self._runs(
            values | {START: starts.clip(0, self._fit.counts.today)}, replicates, self._fit.counts.today
        )
        cases = runs.daily["cases"] @ counted_shares(self._fit, agents.groups, agents.scenario.disease)
        return Batch(np.pad(cases.cumsum(axis=1), ((0, 0), (1, 0))), starts, runs.totals["infections"].sum())

    def _days_to_take_off(self, values: dict[str, Array], replicates: range) -> Array | int:
        if not self._reach:
            return 0
        enough = int(max(TAKEN_OFF * len(self._population), FEWEST_AT_TAKE_OFF))
        _, runs = self._runs(values, replicates, self._reach, enough)
        return (runs.daily["infections"].sum(axis=2).cumsum(axis=1) < enough).sum(axis=1)

    def _runs(
        self, values: dict[str, Array], replicates: range, until: int, most: int | None = None
    ) -> tuple[AgentModel, Outcome]:
        worlds = Worlds(self._scenario, values, in_turn=True)
        agents = AgentModel(self._scenario, self._population, worlds=worlds, until=until, most_spreading=most)
        return agents, self._runner(agents, [Job(None, self._fit.seed, replicates, daily=True)])[0]


def _is_tied_to_the_calendar(scenario: Scenario, today: int) -> bool:
    """Whether an outbreak's course before `today` depends on when it began."""
    changes = scenario.contact_changes
    return bool(
        scenario.measures
        or scenario.vaccination
        or set(scenario.seasonality[:today]) - {1}
        or any(vaccine.given for vaccine in scenario.vaccines)
        or any(scenario.day(change.first) < today for change in changes)
        or any(key.startswith("contact_changes") and key.endswith(".first") for key in scenario.uncertain)
    )
