"""A fitted twin as JSON. The values below are the format: a change to them needs a new format number."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from vaxtwin import __version__
from vaxtwin.calibrate.twin_fit import Method, PlanCheck, TwinFit
from vaxtwin.core.ages import YEARS
from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGES
from vaxtwin.core.limits import MAX_PEOPLE, MAX_REPLICATES
from vaxtwin.core.model import Array
from vaxtwin.core.orders import with_tiers
from vaxtwin.formats.migrations import migrated
from vaxtwin.formats.text import PathLike, read_text
from vaxtwin.formats.versions import FORMATS, require_readable
from vaxtwin.formats.writing import Json, write_json
from vaxtwin.ode.parameters import TwinParameters
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import Amount, AmountsByAge, ByAge, Count, Share, Value

KIND = "vaxtwin twin"
MAX_TWIN_BYTES = 50_000_000

Amounts = tuple[Amount, ...]


class _Group(Value):
    parts: dict[Literal["age", "risk", "job", "area"], str]
    """Its label in each."""
    first_age: Annotated[Count, Field(lt=YEARS)]
    make_up: Annotated[tuple[Amounts, ...], Field(min_length=2, max_length=2)]
    """At low risk and at high risk: its people in each year of age from the first, in any unit."""


class _Parameters(Value):
    contacts: tuple[Amounts, ...]
    transmission: Amounts
    first_infections: Amount
    pace: Annotated[float, Field(gt=0)]
    efficacy: Amount
    by_setting: (
        Annotated[tuple[Annotated[tuple[AmountsByAge, ...], ByAge], ...], Field(min_length=4, max_length=4)]
        | None
    ) = None


class _Check(Value):
    plan: tuple[Share, ...]
    tiers: tuple[Count, ...] | None = None
    replicates: Count
    held_out: bool
    agents: dict[str, Amount]
    standard_error: dict[str, Amount]
    twin: dict[str, Amount]


class _Twin(Value):
    method: Method
    scenario: Scenario
    open_keys: tuple[str, ...] = ()
    people: Amounts
    groups: tuple[_Group, ...] = ()
    """Format 1 has none: its groups are the five ages."""
    parameters: _Parameters
    curves: Annotated[dict[Literal["abm", "ode"], tuple[Amounts, ...]], Field(min_length=2)]
    agent_runs: Count
    chi_square_before_mads: Amount | None
    replicates_by_speed: tuple[Annotated[Count, Field(lt=MAX_REPLICATES)], ...]
    checks: tuple[_Check, ...]
    remarks: tuple[str, ...]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if not 1 <= sum(self.people) <= MAX_PEOPLE:
            raise FieldError(("people",), f"should add up to between 1 and {MAX_PEOPLE:,}")
        if any(len(curve) != self.scenario.days for curve in self.curves.values()):
            raise FieldError(("curves",), f"need a row for each of the {self.scenario.days} days")
        rows = [
            self.parameters.contacts,
            *self.parameters.contacts,
            self.parameters.transmission,
            self.people,
        ]
        rows += [*(row for curve in self.curves.values() for row in curve), *(c.plan for c in self.checks)]
        rows += [check.tiers for check in self.checks if check.tiers]
        if {len(row) for row in rows} != {len(self.groups) or AGES}:
            raise FieldError(("groups",), "are not as many as the people, parameters, curves and plans go by")
        objectives = {frozenset(by) for c in self.checks for by in (c.agents, c.standard_error, c.twin)}
        if len(objectives) > 1:
            raise FieldError(("checks",), "should all have the same objectives")
        return self


def write_twin(path: PathLike, fit: TwinFit) -> None:
    scenario = {"scenario": fit.scenario.model_dump(mode="json"), "open_keys": fit.scenario.open_keys}
    values = asdict(fit) | scenario | {"groups": _stored_groups(fit.groups)}
    values["checks"] = [asdict(check) | {"tiers": getattr(check.plan, "tiers", None)} for check in fit.checks]
    fields = {name: values[name] for name in _Twin.model_fields}
    write_json(path, {"kind": KIND, "format": FORMATS["twin"], "vaxtwin": __version__, **fields})


def read_twin(path: PathLike) -> TwinFit:
    record = _read_record(path)
    try:
        stored = _Twin(**{key: record[key] for key in _Twin.model_fields if key in record})
        fields = _fields(stored, "people")
        fields["scenario"] = migrated(
            Scenario.restored(record["scenario"], fields.pop("open_keys")), record["format"], quietly=True
        )
        fields["grouping"] = _grouping(fields.pop("groups"), fields["people"], stored.scenario)
        fields["parameters"] = TwinParameters(**_fields(stored.parameters, "contacts", "transmission"))
        fields["curves"] = {name: np.array(cases) for name, cases in stored.curves.items()}
        fields["checks"] = tuple(map(_check, stored.checks))
        fit = TwinFit(**fields)
        fit.model()
    except InputError as error:
        raise InputError(f"{path}: is damaged ({error}). Restore it, or calibrate again.") from None
    return fit


def _check(stored: _Check) -> PlanCheck:
    fields = _fields(stored)
    return PlanCheck(plan=with_tiers(fields.pop("plan"), fields.pop("tiers")), **fields)


def _stored_groups(groups: Grouping) -> list[Json]:
    return [
        {
            "parts": {name: labels[number] for name, labels in groups.parts.items()},
            "first_age": int(band.start),
            "make_up": groups.make_up[number, :, int(band.start) : int(min(band.stop, YEARS))],
        }
        for number, band in enumerate(groups.bands)
    ]


def _grouping(stored: Sequence[_Group], people: Array, scenario: Scenario) -> Grouping | None:
    if not stored:
        return None
    bands = {int(band.start): band for band in scenario.groups.bands}
    make_up = np.zeros((len(stored), 2, YEARS))
    for number, group in enumerate(stored):
        band = bands.get(group.first_age)
        years = make_up[number, :, group.first_age : int(min(band.stop, YEARS)) if band else 0]
        is_whole = all(len(row) == years.shape[1] for row in group.make_up) and any(map(any, group.make_up))
        if not is_whole or "age" not in group.parts or set(group.parts) != set(stored[0].parts):
            raise FieldError(("groups", number), "is not one of the scenario's groups")
        years[:] = group.make_up
    parts = {str(name): tuple(group.parts[name] for group in stored) for name in stored[0].parts}
    return Grouping(parts, tuple(bands[group.first_age] for group in stored), people, make_up)


def _fields(stored: Value, *arrays: str) -> Json:
    return {name: np.array(value) if name in arrays else value for name, value in stored}


def _read_record(path: PathLike) -> Json:
    text = read_text(path, limit=MAX_TWIN_BYTES)
    remedy = "Give the twin.json that `fit_twin` or `vaxtwin calibrate` wrote."
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not JSON, or is cut off ({error}). {remedy}") from None
    if (
        not isinstance(record, dict)
        or record.get("kind") != KIND
        or not isinstance(record.get("format"), int)
    ):
        raise InputError(f"{path}: is not a stored twin. {remedy}")
    require_readable("twin", record["format"], path)
    return record
