"""The base of every scenario value, and the field types that they share."""

import os
import re
from collections.abc import Callable, Mapping, Sized
from typing import TYPE_CHECKING, Annotated, ClassVar, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WrapValidator

from vaxtwin.core.errors import UnknownKeyError, suggest, under
from vaxtwin.core.groups import AGE_GROUPS, AGES
from vaxtwin.core.labels import in_order
from vaxtwin.core.limits import MAX_DAYS, MAX_EFFORT, MAX_R0, MAX_REPLICATES
from vaxtwin.scenario.wording import FlagError, first_problem

Item = TypeVar("Item")


def _one_for_each_age(given: object, check: Callable[[object], Sized]) -> Sized:
    values = check(in_order(given, AGE_GROUPS))
    if len(values) != AGES:
        raise ValueError(f"needs {AGES} values, for ages {', '.join(AGE_GROUPS)}, but has {len(values)}")
    return values


def _as_number(value: object) -> object:
    if isinstance(value, bool):
        raise FlagError
    if isinstance(value, str) and (percent := re.fullmatch(r"\s*(\d+(?:[.,]\d+)?)\s*%\s*", value)):
        return float(percent[1].replace(",", ".") + "e-2")
    return value


def _as_text(path: object) -> object:
    return os.fspath(path) if isinstance(path, os.PathLike) else path


NAMES_A_FILE = object()
FileName = Annotated[str, BeforeValidator(_as_text), NAMES_A_FILE]
"""A path, which a scenario file gives from its own folder."""

Number = BeforeValidator(_as_number)
ByAge = WrapValidator(_one_for_each_age)

Share = Annotated[float, Field(ge=0, le=1), Number]
Amount = Annotated[float, Field(ge=0), Number]
Count = Annotated[int, Field(ge=0, le=10**12), Number]
Day = Annotated[int, Field(ge=0, le=MAX_DAYS), Number]
Seed = Annotated[int, Field(ge=0, lt=2**63), Number]
R0 = Annotated[float, Field(gt=0, le=MAX_R0), Number]
Effort = Annotated[float, Field(gt=0, le=MAX_EFFORT), Number]
Replicates = Annotated[int, Field(ge=1, le=MAX_REPLICATES), Number]
AmountsByAge = Annotated[tuple[Amount, ...], ByAge]


class Labelled(dict[str, Item]):
    """A table within a frozen value."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class Value(BaseModel):
    """Frozen, and checked when it is made: a bad or unknown field raises `FieldError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    if not TYPE_CHECKING:  # Type checkers keep the signature that pydantic derives from the fields.

        def __init__(self, /, **fields: object) -> None:
            if unknown := [key for key in fields if key not in type(self).model_fields]:
                hint = suggest(unknown[0], type(self).model_fields)
                raise UnknownKeyError((unknown[0],), f"unknown key. {hint}", len(unknown))
            given = {key: value for key, value in fields.items() if value is not None}
            defaults = self._own_defaults(fields)
            try:
                super().__init__(**fields | defaults | given)
            except ValidationError as error:
                raise first_problem(error, type(self).model_fields, fields) from None
            self.__pydantic_fields_set__ -= defaults.keys() - given.keys()

    @classmethod
    def _own_defaults(cls, fields: Mapping[str, object]) -> Mapping[str, object]:
        """Defaults that depend on what was given, as on a preset. They do not count as given."""
        return {}

    def with_defaults(self, defaults: Mapping[str, object]) -> Self:
        """A copy with these defaults, or else the class's, for every key that was not given."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        copy = type(self)(**{**defaults, **given})
        copy.__pydantic_fields_set__ = set(given)
        return copy

    def apart_from(self, defaults: Self, *kept: str) -> Self:
        """A copy in which only what differs from these defaults counts as given."""
        return type(self)(
            **{key: value for key, value in self if value != getattr(defaults, key) or key in kept}
        )

    def replace(self, /, **changes: object) -> Self:
        """A checked copy with other values. A dictionary changes only the named fields of a nested value."""
        fields = {name: getattr(self, name) for name in self.model_fields_set}
        for name, change in changes.items():
            current = getattr(self, name, None)
            if isinstance(change, dict) and isinstance(current, Value) and current._is_changed_by(change):
                with under(name):
                    change = current.replace(**change)
            fields[name] = change
        return type(self)(**fields)

    def _is_changed_by(self, table: dict[str, object]) -> bool:
        """Or else replaced: a table with none of its keys is another form of the field that holds it."""
        return not table or not table.keys().isdisjoint(type(self).model_fields)

    def __repr_args__(self) -> list[tuple[str | None, object]]:
        return [(key, value) for key, value in self if self._says_something(key)]

    def _says_something(self, key: str) -> bool:
        """Whether leaving this key out would give another value."""
        return getattr(self, key) != type(self).model_fields[key].default


class OpenValue(Value):
    """A value with keys that a model may fill in its own way when they are left out.

    Giving such a key, even at its default, makes another value. Nowhere else does it matter what was given.
    """

    FILLABLE: ClassVar[tuple[str, ...]]

    @property
    def open_keys(self) -> tuple[str, ...]:
        """Those left for a model to fill in, sorted. One within a table is dotted, as `districts.people`."""
        own = [key for key in self.FILLABLE if not self._says_something(key)]
        inner = [f"{name}.{key}" for name, t in self if isinstance(t, OpenValue) for key in t.open_keys]
        return tuple(sorted(own + inner))

    def without(self, *keys: str) -> Self:
        """A copy that leaves out these keys, which may be dotted."""
        fields = {name: value for name, value in self if name in self.model_fields_set and name not in keys}
        for name, table in fields.items():
            if isinstance(table, OpenValue):
                inner = (key.removeprefix(f"{name}.") for key in keys if key.startswith(f"{name}."))
                fields[name] = table.without(*inner)
        return type(self)(**fields)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OpenValue) and super().__eq__(other) and self.open_keys == other.open_keys

    def __hash__(self) -> int:
        return hash((*self, self.open_keys))

    def _says_something(self, key: str) -> bool:
        if key in self.FILLABLE:
            return key in self.model_fields_set and getattr(self, key) is not None
        return super()._says_something(key)
