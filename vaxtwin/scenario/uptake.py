"""Uptake, by age or by the groups' labels."""

from collections.abc import Callable
from typing import Annotated

from pydantic import WrapValidator

from vaxtwin.core.labels import by_label
from vaxtwin.scenario.by_age import by_age_value
from vaxtwin.scenario.value import Labelled, Share


def _by_label(given: object, check: Callable[[object], object]) -> object:
    """Labels other than ages can be read only once the groups are known."""
    table = by_label(given)
    if table is None:
        return by_age_value(given, check)  # type: ignore[arg-type]
    return Labelled(check(table))  # type: ignore[call-overload]


Uptake = Annotated[tuple[Share, ...] | Share | dict[str, Share], WrapValidator(_by_label)]
