"""What the `sir` and `districts` models share: one outbreak, ages of their own, and costs if given."""

from abc import abstractmethod

import numpy as np

from vaxtwin.core.model import Array, Job, Outcome
from vaxtwin.core.objectives import OBJECTIVES, objective_values
from vaxtwin.core.plans import Plan
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.model_tables.common import CaseCosts

SUSCEPTIBLE, VACCINATED, FIRST_INFECTED = range(3)
"""The first compartments of both. Everyone who was ever infected is in the third or a later one."""

NO_COSTS = CaseCosts(dose=0, case=(0,), fatality=(0,), death=(0,), years_lost=(0,))


class OutbreakModel(ScenarioModel):
    infectious: int
    """The compartment whose peak counts."""

    def __init__(self, costs: CaseCosts | None) -> None:
        self.costs = costs
        self._unpriced = [name for name, objective in OBJECTIVES.items() if not objective.needs_costs]
        self._priced = [
            name for name, goal in OBJECTIVES.items() if costs and goal.needs_costs and not goal.needs
        ]
        self.objectives = (*self._unpriced, *self._priced)

    @abstractmethod
    def history(self, plan: Plan | None) -> tuple[Array, Array]:
        """[row, compartment, group], at the start and after each day that ran; and the doses by group."""

    def other_totals(self, history: Array) -> dict[str, Array]:
        return {}

    def run(self, job: Job) -> Outcome:
        history, doses = self.history(job.plan)
        infections, prevalence = history[-1, FIRST_INFECTED:].sum(axis=0), history[:, self.infectious]
        toll = (self.costs or NO_COSTS).toll(infections, prevalence.sum(axis=1).max(), doses.sum())
        totals = objective_values(toll, self._unpriced) | {"doses": toll.doses} | self.other_totals(history)
        totals |= objective_values(toll, self._priced)
        by_group = {"infections": infections[None], "doses": doses[None]}
        if self.costs:
            by_group["cases"] = self.costs.symptomatic_share * infections[None]
        if not job.daily:
            return Outcome(totals, by_group)
        new = np.diff(history[1:, FIRST_INFECTED:].sum(axis=1), axis=0, prepend=0).clip(0)
        after_the_end = ((0, self.scenario.days - len(new)), (0, 0))
        daily = {"infections": new, "prevalence": prevalence[1:]}
        daily = {name: np.pad(rows, after_the_end)[None] for name, rows in daily.items()}
        return Outcome(totals, by_group, daily)
