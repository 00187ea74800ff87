"""The scenario and the model that a command's file and flags add up to."""

from collections.abc import Mapping
from pathlib import Path

import vaxtwin as vt
from vaxtwin.cli.flags import Changes
from vaxtwin.core.diseases import PRESETS
from vaxtwin.core.errors import FieldError, InputError, suggest
from vaxtwin.core.notices import notify

OF_THE_VACCINE = {"deliveries": "deliveries", "doses_given": "given"}


def scenario_from(file: Path | None, flags: Mapping[str, object]) -> "vt.Scenario":
    """The file's scenario, or the base case, changed by the flags that were given."""
    from vaxtwin.scenario.population import BUILT_IN

    if file is not None and str(file).partition(":")[0] in BUILT_IN and not file.exists():
        raise InputError(f"{file}: is a population, not a scenario. Write --population {file}")
    return with_flags(vt.Scenario() if file is None else vt.load_scenario(file), flags)


def scenario_and_model(
    file: Path | None, model: str | None, twin: Path | None, flags: Changes
) -> "tuple[vt.Scenario, str | vt.Model]":
    """The scenario, and the model that --model names or --twin holds."""
    if twin is None:
        return scenario_from(file, flags), model or "abm"
    fitted = vt.load_twin(twin)
    if model not in (None, "ode", fitted.name):
        raise InputError(
            f"--twin: {twin} holds the model {fitted.name}, not {model!r:.80}. Leave out --model."
        )
    scenario = scenario_from(file, flags) if file else with_flags(fitted.scenario, flags)
    return scenario, fitted.model(scenario)


def with_flags(scenario: "vt.Scenario", flags: Mapping[str, object]) -> "vt.Scenario":
    given = {name: value for name, value in flags.items() if value is not None}
    if str(given.get("population")).lower().endswith(".toml"):
        raise InputError(f"--population: {given['population']} is a scenario. Give it without the flag.")
    if "disease" in given:
        given["disease"] = name = str(given["disease"]).casefold()
        if name not in PRESETS:
            raise InputError(f"--disease: there is no preset {name!r:.80}. {_offer(name)}")
    if "r0" in given:
        given["beta"] = None  # In a study too, where the scenario that has a beta is another.
    if tables := {key: given.pop(flag) for flag, key in OF_THE_VACCINE.items() if flag in given}:
        if len(scenario.vaccines) > 1:
            raise InputError("The scenario has several vaccines, so give each its tables of doses there.")
        others = {"production": ()} if "deliveries" in tables else {}
        given["vaccines"] = [scenario.vaccines[0].replace(**tables, **others)]
    try:
        return scenario.replace(**given)
    except FieldError as error:
        if not error.path or error.path[0] not in given or error.path[0] == "disease":
            raise
        also = ". Give a day, a date or pre." if error.path[0] == "delay" else ""
        raise InputError(f"`{error.path[0]}`: {error.problem}{also}") from None


def _offer(name: str) -> str:
    """`flu` fits three presets, and none of them more than the others."""
    fitting = [preset for preset in PRESETS if name in preset]
    return f"Did you mean {' or '.join(map(repr, fitting))}?" if name and fitting else suggest(name, PRESETS)


def note_unused_supply(scenario: "vt.Scenario", plan: str | None, flags: Changes) -> None:
    """The supply and the delay are a plan's, so a run without one passes them by."""
    given = " and ".join(
        f"--{name}" for name in ("coverage", "delay", "deliveries") if flags.get(name) is not None
    )
    if given and plan is None:
        instead = "nobody is vaccinated" if scenario.vaccination is None else "the scenario vaccinates"
        notify(f"{given}: no effect without --plan, and {instead}.", keep=False)
