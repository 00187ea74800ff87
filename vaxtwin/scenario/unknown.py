"""One uncertain number: its place in a scenario, and the values that it may take."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self, TypeVar

import numpy as np
from pydantic.fields import FieldInfo

from vaxtwin.core.errors import FieldError, suggest, under
from vaxtwin.core.groups import AGE_GROUPS, AGES
from vaxtwin.core.model import Array
from vaxtwin.scenario import field_types
from vaxtwin.scenario.calendar import day_of
from vaxtwin.scenario.distribution import Distribution
from vaxtwin.scenario.period import Period
from vaxtwin.scenario.value import Share, Value

REPORTING_SHARE = "reporting_share"
"""No key of a scenario, but a fit to counts may have a prior for it."""
# All worlds have the same people, in the same groups, for the same days.
THE_SAME_IN_ALL = (
    *("population", "population_seed", "places", "groups", "risk_groups", "seed", "days", "start_date"),
    *("ode", "siv", "districts", "sir", "network", "uncertain", "fit"),
    *("high_risk_share", "given", "tract", "state"),  # within tables
)
AS_A_FACTOR = "{ range = [0.5, 2], times = true }"
JUST_INSIDE = 1e-9

Whole = TypeVar("Whole", bound=Value)


class _OfTheFit(Value):
    reporting_share: Share = 1


@dataclass(frozen=True)
class Unknown:
    key: str
    prior: Distribution
    field: FieldInfo

    @classmethod
    def of(cls, scenario: Value, key: str, prior: Distribution) -> Self:
        """Or an error that says why this key cannot have this distribution."""
        with under("uncertain", key):
            field, value = _place(_OfTheFit() if key == REPORTING_SHARE else scenario, key.split("."))
            unknown = cls(key, prior, field)
            unknown._check(value)
        return unknown

    @property
    def is_day(self) -> bool:
        return date in field_types.parts(self.field)

    def quantiles(self, chances: Array, start: date | None) -> Array:
        """Cut off at the key's own limits."""
        low, high = (0, np.inf) if self.prior.times else _limits(self.field)
        values = self.prior.quantiles(
            chances,
            lambda when: day_of(when, start, "uncertain", self.key),
            is_share=high <= 1,
            is_day=self.is_day,
        ).clip(low, high)
        return values.round() if _is_whole(self.field) and not self.prior.times else values

    def put(self, scenario: Whole, number: float) -> Whole:
        keys = self.key.split(".")
        if keys[2:] == ["deliveries"] and _place(scenario, keys)[1] is None:
            keys[2] = "production"  # which they have become
        try:
            return self._changed(scenario, keys, number)  # type: ignore[return-value]
        except FieldError as error:
            problem = f"can be {number:.4g}, which the scenario does not allow ({error}). Narrow it."
            raise FieldError(("uncertain", self.key), problem) from None

    def _changed(self, value: object, keys: list[str], number: float) -> object:
        if not keys:
            return self._new(value, number)
        key, *rest = keys
        if isinstance(value, Value):
            return value.replace(**{key: self._changed(getattr(value, key), rest, number)})
        items = _items(value)
        items[_item(items, key)] = self._changed(items[_item(items, key)], rest, number)
        return items if isinstance(value, Mapping) else tuple(items.values())

    def _new(self, value: object, number: float) -> object:
        if isinstance(value, Period):  # Its spread keeps its proportion.
            factor = number if self.prior.times else number / (value.mean or 1)
            return Period(
                mean=value.mean * factor or number * (not self.prior.times), sd=value.spread * factor
            )
        if isinstance(value, Mapping) and self.prior.times:
            return {label: self._new(item, number) for label, item in value.items()}
        if isinstance(value, tuple) and self.prior.times:
            return tuple(self._new(item, number) for item in value)
        if isinstance(value, int | float) and self.prior.times:
            number = float(np.clip(value * number, *_limits(self.field)))
        return round(number) if _is_whole(self.field) else number

    def _check(self, value: object) -> None:
        kinds, prior = field_types.parts(self.field), self.prior
        if not any(kind in kinds for kind in (int, float, Period)):
            raise FieldError((), "is not a number, and only numbers can be uncertain")
        if any(isinstance(end, date) for end in prior.ends) and (prior.times or not self.is_day):
            raise FieldError((), "has dates, but is not a day")
        if "deliveries" in self.key.split(".") and not (prior.times and self.key.endswith(".deliveries")):
            raise FieldError((), f"deliveries vary only all together. Give them a factor: {AS_A_FACTOR}.")
        if prior.times:
            if (value is None and not self.key.endswith(".deliveries")) or self.is_day:
                raise FieldError((), "is a factor, but the scenario has no amount here to multiply")
            low, high = 0.0, np.inf
        else:
            low, high = _limits(self.field)
            several = len(set(_items(value).values())) > 1 if isinstance(value, Mapping | tuple) else False
            if several or self.key.endswith(".production"):
                remedy = f"Name one of them, or give a factor: {AS_A_FACTOR}."
                raise FieldError((), f"stands for several numbers. {remedy}")
        for end in (end for end in prior.ends if not isinstance(end, date) and not low <= end <= high):
            limits = f"at least {low:,.6g}" if end < low else f"at most {high:,.6g}"
            raise FieldError((), f"reaches {end:g}, but the value is {limits}")


def _place(value: object, keys: list[str]) -> tuple[FieldInfo, object]:
    """The innermost field on the way, and the value at its end."""
    field = FieldInfo()
    for depth, key in enumerate(keys):
        if key in THE_SAME_IN_ALL:
            raise FieldError((), f"cannot be uncertain, since {key} is the same in every world")
        if value is None:
            raise FieldError((), f"lies within {'.'.join(keys[:depth])}, so give that in the scenario first")
        if isinstance(value, Value):
            fields = type(value).model_fields
            if key not in fields:
                raise FieldError((), f"the scenario has no key {key!r:.60} here. {suggest(key, fields)}")
            field, value = fields[key], getattr(value, key)
        elif isinstance(value, Mapping | tuple) or tuple in field_types.parts(field):
            value = (items := _items(value))[_item(items, key)]
        else:
            raise FieldError((), f"{'.'.join(keys[:depth])} is one value, and has no {key!r:.60}")
    return field, value


def _items(value: object) -> dict[str, object]:
    """One number by age stands for five."""
    if isinstance(value, Mapping):
        return dict(value)
    return {str(at): item for at, item in enumerate(value if isinstance(value, tuple) else (value,) * AGES)}


def _item(items: Mapping[str, object], key: str) -> str:
    if key not in items and key in AGE_GROUPS and list(items) == list(map(str, range(AGES))):
        return str(AGE_GROUPS.index(key))
    if key not in items:
        raise FieldError((), f"there is no {key!r:.60} here. Choose from: {', '.join(items):.200}.")
    return key


def _is_whole(field: FieldInfo) -> bool:
    return int in field_types.parts(field) and float not in field_types.parts(field)


def _limits(field: FieldInfo) -> tuple[float, float]:
    ge, gt, le, lt = field_types.bounds(field)
    lows, highs = [*ge, *(end + JUST_INSIDE for end in gt)], [*le, *(end - JUST_INSIDE for end in lt)]
    return max(lows, default=0), min(highs, default=np.inf)
