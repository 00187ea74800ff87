"""What a comparison can be asked, beside its scenario."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from vaxtwin.abm.model import AgentModel
from vaxtwin.core.errors import FieldError, suggest
from vaxtwin.core.labels import by_label
from vaxtwin.core.limits import MAX_GIVEN_PLANS
from vaxtwin.core.objectives import OBJECTIVES, STUDY_OBJECTIVES, objectives_with
from vaxtwin.scenario.rollout import space_of
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import R0, Effort, Number, Replicates, Share, Value


def _known_objectives(given: object) -> object:
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple):
        return names
    if not names:
        raise ValueError(f"none was given. Choose from: {', '.join(OBJECTIVES)}.")
    for name in names:
        if str(name) not in OBJECTIVES:
            raise ValueError(f"there is no objective {name!r:.80}. {suggest(str(name), OBJECTIVES)}")
    return tuple(dict.fromkeys(names))


def _a_pair(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(names) != 2:
        raise ValueError(f"needs two different objectives, such as cost and deaths, but has {len(names)}")
    return names


Objectives = Annotated[tuple[str, ...], BeforeValidator(_known_objectives)]
Shares = Annotated[tuple[Share, ...] | dict[str, Share], BeforeValidator(lambda plan: by_label(plan) or plan)]
"""A plan, before the groups are known."""


class CompareOptions(Value):
    objectives: Objectives = STUDY_OBJECTIVES
    """What to search for. Every plan is judged on the study's four as well, and on any of the hospital's."""
    effort: Effort = 1.0
    """Multiplies the work of searching and judging."""
    protocol: Literal["default", "study"] = "default"
    replicates: Replicates | None = None
    """Judge every plan on exactly this many. If not given, each gets what an interval of ±5% needs."""
    plans: Annotated[dict[str, Shares | str], Field(max_length=MAX_GIVEN_PLANS)] = Field(default={})
    """More plans to judge, by name: shares, or an order as text. Shares over the supply are scaled down."""
    vaccine_aware: bool = True
    """Fit and search the vaccine-aware twin too."""
    rules: bool = True
    """Judge the allocation rules too. No vaccine and pro rata are always judged."""
    curves: bool = True
    """Keep daily series, for the plans' epidemic curves and the report's first page."""
    ranges: bool = True
    """Find each share's range among the plans that cannot be told from the best."""
    supplies: Annotated[tuple[Share, ...], Field(max_length=101)] = ()
    """Coverages at which to find the best value too."""
    contain: Annotated[float, Field(gt=0, lt=1), Number] | None = None
    """Find the smallest supply that contains the outbreak with this probability."""
    trade_off: Annotated[Objectives, AfterValidator(_a_pair)] | None = None
    """Two objectives, between whose best plans to search."""
    r0_values: Annotated[tuple[R0, ...], Field(max_length=100)] = ()
    """Find the plans that are best on average, and in the worst case, over these values of R0."""

    def judged(self, agents: AgentModel) -> tuple[str, ...]:
        of_the_disease = [name for name in agents.objectives if OBJECTIVES[name].needs]
        return tuple(
            dict.fromkeys([*STUDY_OBJECTIVES, *of_the_disease, *self.objectives, *(self.trade_off or ())])
        )

    def require_objectives(self, scenario: Scenario) -> None:
        require_of_disease(scenario, "objectives", self.objectives)
        require_of_disease(scenario, "trade_off", self.trade_off or ())


def require_of_disease(scenario: Scenario, key: str, objectives: Iterable[str]) -> None:
    """Refuse an objective that the disease lacks. It needs no population, so it is quick."""
    known = objectives_with(scenario.costs.prices(scenario.disease))
    for name in objectives:
        if name not in known and (needs := OBJECTIVES[name].needs):
            problem = (
                f"{name} needs the disease's {needs[1]}, which the preset {scenario.disease.preset} lacks"
            )
            raise FieldError((key,), f"{problem}. Give that in the scenario, or choose another `disease`.")


def supplies_past_the_stock(agents: AgentModel, options: CompareOptions) -> list[str]:
    """The aids change `coverage` alone, so the vaccine's own doses may be what limits them."""
    served = space_of(agents.scenario.replace(coverage=1), agents.groups).supply / agents.space.people.sum()
    if served >= (1 if options.contain else max(options.supplies, default=0)):
        return []
    return [
        f"The vaccine's stock and production serve {served:.1%} of people, so no supply that was tried had "
        "more than that, whatever its label. Leave them out to try larger ones."
    ]
