"""What the scenario tables of the `siv`, `districts`, `sir` and `network` models have in common."""

from collections.abc import Sequence, Sized
from contextlib import suppress
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from vaxtwin.core.errors import FieldError, under
from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.core.labels import by_label, in_order, is_pandas, positions
from vaxtwin.core.limits import MAX_GROUPS
from vaxtwin.core.model import Array
from vaxtwin.core.notices import notify
from vaxtwin.core.objectives import STUDY_OBJECTIVES, Toll, objective_values
from vaxtwin.scenario.costs import price_table
from vaxtwin.scenario.model_tables.by_age import Amounts, OwnAmounts, OwnShares, in_ages
from vaxtwin.scenario.value import Amount, Number, Share, Value


def _all_different(labels: tuple[str, ...]) -> tuple[str, ...]:
    for place, label in enumerate(labels):
        if label in labels[:place]:
            raise ValueError(f"lists {label!r} twice: give each a name of its own")
    return labels


def _in_its_order(values: object, info: ValidationInfo) -> object:
    """A Series whose labels are the table's ages or names must have their order. Others cannot be matched."""
    if not (is_pandas(values, "Series") and (labels := list(by_label(values) or ()))):
        return values
    own = info.data or {}
    for groups in (own.get("ages", AGE_GROUPS), own.get("names", ())):
        with suppress(FieldError):
            order = positions(labels, groups)
            break
    else:
        shown = f"{', '.join(labels):.60}"
        notify(f"{info.field_name}: a Series is taken in its order ({shown}), not by its labels. Check it.")
        return values
    if order != sorted(order):
        raise ValueError(f"goes by order, but has another than {', '.join(groups):.100}. Sort it so")
    return values


Labels = Annotated[
    tuple[str, ...], Field(min_length=1, max_length=MAX_GROUPS), AfterValidator(_all_different)
]
InOrder = BeforeValidator(_in_its_order)
Matrix = Annotated[tuple[Annotated[Amounts, InOrder], ...], Field(min_length=1, max_length=MAX_GROUPS)]
Rate = Annotated[float, Field(gt=0, le=10), Number]


class ModelTable(Value):
    """The parameters of one model, under that model's name. Other models pass it by."""


class CaseCosts(Value):
    """Costs and deaths for a model whose ages are its own. Each list has one value for each of its ages."""

    dose: Amount
    """The cost of one dose."""
    case: OwnAmounts
    """The cost of one case."""
    fatality: OwnShares
    """Share of cases that die."""
    death: OwnAmounts
    """The cost of one death."""
    years_lost: OwnAmounts
    """Years of life lost with one death."""
    symptomatic_share: Share = 1.0
    """Share of infections that become cases."""

    def in_ages(self, ages: Sequence[str]) -> Self:
        """A copy with lists in the order of these ages."""
        with under("costs"):
            return in_ages(self, ages, "case", "fatality", "death", "years_lost")

    def toll(self, infections: Array, peak: float, doses: float) -> Toll:
        """From infections by group, where the groups run through the ages once or several times."""
        cases = self.symptomatic_share * infections.reshape(-1, len(self.case)).sum(axis=0, keepdims=True)
        prices = price_table(self.dose, self.case, self.fatality, self.death, self.years_lost)
        return Toll(cases, infections, np.asarray(peak), np.asarray(doses), prices)

    def burden(self, infections_by_age: ArrayLike, doses: float) -> dict[str, Array]:
        """Cost, cases, deaths and years of life lost."""
        labelled = [values for _, values in self if isinstance(values, dict)]
        ages = list(labelled[0] if labelled else by_label(infections_by_age) or ())
        costs = self.in_ages(ages) if ages else self
        infections = in_order(infections_by_age, ages, "infections_by_age")
        return objective_values(costs.toll(np.asarray(infections), np.nan, doses), STUDY_OBJECTIVES)


def require_count(place: tuple[str | int, ...], values: Sized, count: int, each: str) -> None:
    if len(values) != count:
        raise FieldError(place, f"needs {count} values, one for each {each}, but has {len(values)}")


def require_shape(key: str, matrix: Sequence[Sized], rows: tuple[int, str], columns: tuple[int, str]) -> None:
    """`rows` and `columns` each give a count and what is counted."""
    if len(matrix) != rows[0]:
        raise FieldError((key,), f"needs {rows[0]} rows, one for each {rows[1]}, but has {len(matrix)}")
    for number, row in enumerate(matrix):
        require_count((key, number), row, *columns)
