"""Days and dates, and tables that go by them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, time
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Strict

from vaxtwin.core.errors import FieldError
from vaxtwin.core.labels import is_pandas
from vaxtwin.scenario.value import Count, Day, Labelled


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
