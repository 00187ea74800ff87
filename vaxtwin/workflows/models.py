"""From what a caller gives as a model, a scenario and a seed, to the model that is run."""

from collections.abc import Sequence
from dataclasses import asdict
from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

from vaxtwin.core.errors import InputError, require_known
from vaxtwin.core.labels import ByGroup
from vaxtwin.core.model import Model, Progress, Runner, Scheduled, Work, no_progress
from vaxtwin.core.notices import notify, noting
from vaxtwin.core.orders import order_of
from vaxtwin.core.plan_text import Order
from vaxtwin.core.plans import Plan
from vaxtwin.core.timetable import timetable
from vaxtwin.formats.deliveries import with_deliveries
from vaxtwin.formats.writing import Json
from vaxtwin.runners.choice import Scheduler, open_runner
from vaxtwin.scenario.built import ScenarioModel
from vaxtwin.scenario.model_tables.common import ModelTable
from vaxtwin.scenario.scenario import Scenario, check_scenario
from vaxtwin.scenario.settle import ALWAYS_READ, POPULATION_KEYS
from vaxtwin.workflows.catalog import MODELS, SMALLER_MODELS

if TYPE_CHECKING:
    import networkx as nx


def build_model(
    name: str,
    scenario: Scenario | None = None,
    *,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    runner: Runner | None = None,
    progress: Progress = no_progress,
) -> Model:
    """The named model of a scenario. A twin is first fitted to runs of the agents."""
    with open_runner(workers, scheduler) as opened:
        chosen = choose_model(name, scenario, seed, Work(runner=runner or opened, progress=progress))
        return chosen.ready(Work(chosen.scenario.seed, runner=runner or opened, progress=progress))


def network_model(graph: "nx.Graph", scenario: Scenario | None = None) -> Model:
    """The network model on a networkx graph. A results folder records a checksum of it, not the graph."""
    return _built("network", prepared(scenario, None), graph)


class Chosen(NamedTuple):
    """A caller's model, and the scenario that it runs in."""

    model: Model
    scenario: Scenario
    """With the model's own defaults filled in."""

    @property
    def settings(self) -> dict[str, object]:
        """What a results folder records of the model."""
        own = self.model.settings if isinstance(self.model, ScenarioModel) else {}
        return {"model": self.model.name, **own}

    def ready(self, work: Work, searched: Sequence[str] = ()) -> Model:
        """The model after any slow preparation. Call it once all input is checked."""
        if not isinstance(self.model, ScenarioModel):
            return self.model
        model = self.model.ready(work, searched)
        model.notices = tuple(dict.fromkeys([*self.model.notices, *model.notices]))
        notify(*model.notices)
        return model


def choose_model(
    model: str | Model, scenario: Scenario | None, seed: int | None = None, work: Work | None = None
) -> Chosen:
    """One of our models by name, or any `Model`. Without a scenario: the model's own, or the base case."""
    if (scenario := check_scenario(scenario)).fit and model in SMALLER_MODELS:
        notify(f"The {model} model takes the fitted R0 alone. Its epidemic and its plans start on day 0.")
        scenario = scenario.replace(fit=None)
    scenario = prepared(scenario, seed, work, may_refit=isinstance(model, str))
    if isinstance(model, str):
        built = _built(model, scenario)
        return Chosen(built, built.scenario)
    if isinstance(model, ScenarioModel):
        notify(*model.notices)
        return Chosen(model, _lend(scenario, model))
    if not isinstance(model, Model):
        missing = next(
            name for name in ("name", "space", "objectives", "stochastic", "run") if name not in dir(model)
        )
        raise InputError(
            f"model: this {type(model).__name__} has no `{missing}`. "
            "Give the name of a model, a Model of your own, or a fitted twin's model()."
        )
    return Chosen(model, scenario)


def chosen_plan(model: Model, plan: ByGroup | None, order: Order | None) -> Plan | None:
    """A caller's plan, checked."""
    if plan is None and order is None:
        return None
    checked = model.space.check(plan) if order is None else model.space.called(order, plan)  # type: ignore[arg-type]
    notify(*model.space.remarks_on(checked))
    return checked


def calling_of(model: Model, plan: Plan | None) -> Json:
    """A summary's keys for a plan's order and its calling schedule."""
    if plan is None or not isinstance(model, Scheduled) or not isinstance(model, ScenarioModel):
        return {}
    return {
        "order": order_of(model.space.groups, plan),
        "schedule": timetable(model.space, plan, model.schedule(plan), model.scenario.start_date),
    }


def reproduction_of(model: Model) -> Json:
    """A summary's key for how fast the model's epidemic starts. It may take a second, so ask only to show."""
    found = model.reproduction() if isinstance(model, ScenarioModel) else None
    return {"reproduction": found and asdict(found)}


def prepared(
    scenario: Scenario | None, seed: int | None, work: Work | None = None, *, may_refit: bool = True
) -> Scenario:
    """A caller's scenario as it is run: with the seed asked for, its tables read and its worlds checked."""
    scenario = with_deliveries(check_scenario(scenario))
    if scenario.fit:
        from vaxtwin.calibrate.refit import up_to_date, worlds_hold

        if may_refit:
            scenario = up_to_date(scenario, work or Work())
        elif not worlds_hold(scenario, work or Work()):
            raise InputError(
                "The scenario no longer has the past that this model was made for. Make the model again."
            )
        notify(*scenario.fit.notices if scenario.fit else ())
    return scenario if seed is None else scenario.replace(seed=seed)


def _built(name: str, scenario: Scenario, *more: object) -> ScenarioModel:
    require_known("model", name, MODELS)
    with noting() as notices:
        model = resolve_name(MODELS[name])(scenario, *more)
    model.notices = tuple(notices)
    return model


def _lend(given: Scenario, model: ScenarioModel) -> Scenario:
    """A model that is already built keeps its scenario, so another can only lend it a seed and a name."""
    asked = {key: value for key, value in given if key in given.model_fields_set and value is not None}
    lent = {key: asked.pop(key) for key in ALWAYS_READ if key in asked}
    for key, value in asked.items():
        # The smaller models write files and populations into their tables.
        rewritten = isinstance(value, ModelTable) or (model.name == "districts" and key in POPULATION_KEYS)
        if value != (own := getattr(model.scenario, key)) and not rewritten:
            raise InputError(
                f"{key}: is {value!r:.80} in the scenario, but the model was built with {own!r:.80}. "
                "Build it for this scenario, or give no scenario."
            )
    return model.scenario.replace(**lent)
