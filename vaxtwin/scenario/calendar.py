"""Days and dates, and the changes in contacts that go by them."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, Strict, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.core.labels import is_pandas
from vaxtwin.scenario.value import Amount, Count, Day, Labelled, Value

CHANGED_SETTINGS = ("household", "school", "work", "community")


def _as_date(given: object) -> object:
    if isinstance(given, datetime) and given.time() == time():
        return given.date()
    if isinstance(given, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", given.strip()):
        with suppress(ValueError):
            return date.fromisoformat(given.strip())
    return given


Date = Annotated[date, Strict(), BeforeValidator(_as_date)]  # Else a number would be seconds since 1970.
When = Day | Date
"""A day of the run, or a date. Dates are kept, so that they stay put when day 0 moves."""


def as_days(given: object) -> object:
    """Keys become text, as a file has them."""
    if not (isinstance(given, Mapping) or is_pandas(given, "Series")):
        return given
    return {str(key).removesuffix(" 00:00:00"): value for key, value in given.items()}  # type: ignore[attr-defined]


def _has_days(table: dict[str, int]) -> Labelled[int]:
    for key in table:
        day_or_date(key)
    return Labelled(table)


ByDay = BeforeValidator(as_days)
CountsByDay = Annotated[dict[str, Count], AfterValidator(_has_days)]


def day_or_date(key: str) -> int | date:
    with suppress(ValueError):
        return int(key) if key.removeprefix("-").isdecimal() and len(key) < 8 else date.fromisoformat(key)
    raise ValueError(
        f"has the key {key!r:.60}, which is neither a day such as 14 nor a date such as 2027-01-18"
    )


def day_of(when: int | date | str, start: date | None, *place: str | int) -> int:
    """A date before `start` gives a negative day."""
    when = day_or_date(when) if isinstance(when, str) else when
    if isinstance(when, int):
        return when
    if start is None:
        raise FieldError(place, f"has the date {when}, so the scenario needs a start_date for day 0.")
    return (when - start).days


Factor = Annotated[Amount, Field(le=100)]


class ContactChange(Value):
    """Factors on contacts for some days, as in a holiday or a restriction. Changes that overlap multiply."""

    first: When = 0
    """Its first day or date."""
    last: When | None = None
    """Its last day or date. If not given, it holds to the end."""
    household: Factor = 1.0
    """The factor on contacts at home."""
    school: Factor = 1.0
    """The factor on contacts in schools, daycares and playgroups."""
    work: Factor = 1.0
    """The factor on contacts at work."""
    community: Factor = 1.0
    """The factor on all other contacts."""

    @model_validator(mode="after")
    def _ends_after_it_begins(self) -> Self:
        if type(self.first) is type(self.last):
            self.days(lambda when: when if isinstance(when, int) else when.toordinal())
        return self

    @property
    def factors(self) -> tuple[float, ...]:
        return self.household, self.school, self.work, self.community

    def days(self, day: Callable[[int | date], int]) -> slice:
        first = day(self.first)
        if self.last is None:
            return slice(max(first, 0), None)
        if day(self.last) < first:
            raise FieldError(("last",), f"is {self.last}, which is before first, {self.first}. Swap them.")
        return slice(max(first, 0), max(day(self.last) + 1, 0))
