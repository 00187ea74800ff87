"""The base of our own models."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from vaxtwin.core.model import Job, Outcome, Reproduction, Work
from vaxtwin.core.plans import PlanSpace
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.worlds import Worlds


class ScenarioModel(ABC):
    """A `Model` that is built from a scenario, so that a results folder can say how to build it again."""

    name: str
    space: PlanSpace
    objectives: tuple[str, ...]
    stochastic = False
    scenario: Scenario
    """With the model's own defaults filled in."""
    notices: tuple[str, ...] = ()
    """What came up while it was built, for every result that rests on it."""
    worlds: Worlds | None = None
    """What its replicates differ in, beside their luck."""

    @property
    def settings(self) -> Mapping[str, object]:
        """What a results folder needs, beside the name and the scenario, to tell this model from another."""
        return {}

    def reproduction(self) -> Reproduction | None:
        """None where R0 has but one meaning. It may take a second, so ask only when it is to be shown."""
        return None

    def central(self) -> "ScenarioModel":
        """The model in one typical world, with the largest supply. It takes any of this model's plans."""
        return self

    def so_far(self) -> "ScenarioModel | None":
        """The model that stops where plans begin to be judged, if that is after day 0."""
        return None

    def ready(self, work: Work, searched: Sequence[str] = ()) -> "ScenarioModel":
        """The model after any slow preparation, such as a fit, which waits until all input is checked.

        `searched` are the objectives that it is wanted for, if they are known.
        """
        return self

    @abstractmethod
    def run(self, job: Job) -> Outcome: ...
