"""A scenario as one of the smaller models sees it: every key either acts on the model or is refused."""

from collections.abc import Collection, Mapping

from vaxtwin.core.errors import FieldError
from vaxtwin.core.notices import notify
from vaxtwin.scenario.model_tables.common import ModelTable
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.vaccines import Vaccine

ALWAYS_READ = ("name", "seed")
POPULATION_KEYS = ("population", "population_seed", "places", "contact_rates")
OF_A_COUNTRY = ("costs", "travel")
ROLLOUT_KEYS = ("coverage", "delay", "daily_doses", "days", "start_date", "vaccines")

Defaults = Mapping[str, Mapping[str, float]]
"""A model's own values for a scenario's open keys, under the words that say where they come from."""


def refuse_unread(scenario: Scenario, model: str, reads: Collection[str]) -> None:
    """`reads` are the keys that act on the model, beside its own table. Every other must keep its default."""
    problem = f"has no meaning in the {model} model, which reads {', '.join(reads)} and its own table"
    given = set(Scenario.FILLABLE) - set(scenario.open_keys)
    plain = scenario.plain
    # The disease first, since a preset fills other keys in.
    for key, value in sorted(scenario, key=lambda item: item[0] != "disease"):
        if key in (*ALWAYS_READ, *reads) or isinstance(value, ModelTable):
            continue
        if value != (getattr(plain, key) if key in OF_A_COUNTRY else Scenario.model_fields[key].default):
            raise FieldError((key,), f"{problem}. Leave it out, or choose another model.")
        # A stored scenario spells out every key, so one that only repeats its default cannot be an error.
        if key in given and not getattr(scenario, model):
            notify(f"{key}: {problem}.")
    _require_perfect_vaccine(scenario, model)


def settle(scenario: Scenario, model: str, defaults: Defaults, also_filled: Collection[str] = ()) -> Scenario:
    """The scenario with the model's `defaults` for its open keys. A notice lists them, after `also_filled`.

    A settled scenario settles to itself, so it is the one to store.
    """
    vaccine = scenario.vaccines[0]
    if vaccine.stock is not None or vaccine.production:
        defaults = {"the vaccine's doses are the only limit": {"coverage": 1.0}, **defaults}
    settled, filled = scenario, list(also_filled)
    for source, values in defaults.items():
        taken = {key: value for key, value in values.items() if key in settled.open_keys}
        news = [
            f"{key} = {_rounded(value)}" for key, value in taken.items() if value != getattr(settled, key)
        ]
        filled += [f"{', '.join(news)} ({source})"] if news else []
        settled = settled.replace(**taken)
    if settled.plan_day != "pre" and settled.plan_day >= settled.days:
        raise FieldError(("delay",), f"lies past the {settled.days} days of the run. Lower it or raise days.")
    if filled:
        notify(
            f"The {model} model uses its own defaults for what the scenario leaves out: {'; '.join(filled)}."
        )
    return settled


def _rounded(value: float) -> str:
    return f"{value:,}" if isinstance(value, int) else f"{value:.3g}"


def _require_perfect_vaccine(scenario: Scenario, model: str) -> None:
    if len(scenario.vaccines) > 1:
        raise FieldError(("vaccines",), f"the {model} model has one vaccine only. Keep the first.")
    for key, field in Vaccine.model_fields.items():
        if key not in ("stock", "production") and getattr(scenario.vaccines[0], key) != field.default:
            raise FieldError(
                ("vaccines", 0, key),
                f"has no meaning in the {model} model, where one dose protects fully and at once. "
                "Give only stock and production.",
            )
