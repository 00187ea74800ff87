"""A twin before its fit. That is slow, so input is first checked against its plans and objectives."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.baseline import fit_baseline
from vaxtwin.calibrate.vaccine_aware import fit_vaccine_aware, goals_to_learn
from vaxtwin.core.model import Job, Outcome, Profile, Work
from vaxtwin.core.objectives import objectives_with
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.ode.given_contacts import is_calibrated, uncalibrated_twin
from vaxtwin.ode.twin import Twin
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.rollout import space_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import worlds_of


class UnfittedTwin(ScenarioModel):
    name = "ode"

    def __init__(self, scenario: Scenario) -> None:
        scenario = with_deliveries(scenario)
        self.scenario, self._population = scenario, grouped(load_population(scenario), scenario)
        self.groups = self._population.groups
        self.worlds = worlds_of(scenario)
        self.stochastic = self.worlds is not None
        self.space = self.worlds.space(self.groups) if self.worlds else space_of(scenario, self.groups)
        centre = self.worlds.centre if self.worlds else scenario
        self.objectives = objectives_with(scenario.costs.prices(centre.disease, self.groups))

    @cached_property
    def _agents(self) -> AgentModel:
        return AgentModel(self.scenario, self._population)

    def profile(self) -> Profile:
        return self._agents.profile()

    def run(self, job: Job) -> Outcome:
        return self.ready(Work()).run(job)

    def ready(self, work: Work, searched: Sequence[str] = ()) -> Twin:
        if is_calibrated(self.scenario):
            # A model is the same however much effort goes into searching it.
            return fit_baseline(self._agents, replace(work, effort=1)).model()
        has_contacts = self.scenario.ode is not None and self.scenario.ode.contacts is not None
        uses_rates = not has_contacts or self.scenario.contact_changes
        needs_rates = uses_rates and self.scenario.disease.household_attack_rate is not None
        return uncalibrated_twin(self.scenario, self._population, self._agents.rates if needs_rates else None)


class UnfittedAwareTwin(UnfittedTwin):
    name = "ode-vaccine-aware"

    def ready(self, work: Work, searched: Sequence[str] = ()) -> Twin:
        work = replace(work, effort=1)
        baseline = fit_baseline(self._agents, work)
        return fit_vaccine_aware(self._agents, baseline, goals_to_learn(self, searched), work).model()
