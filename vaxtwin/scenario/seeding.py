"""Infections that come from outside the population."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.core.labels import by_label
from vaxtwin.core.limits import MAX_PEOPLE
from vaxtwin.core.model import Array
from vaxtwin.scenario.calendar import When
from vaxtwin.scenario.value import Amount, Count, Day, Labelled, Value


def _by_area(given: object) -> object:
    table = by_label(given)
    return given if table is None else table


class Seeding(Value):
    """Infections brought in from outside."""

    anywhere: Annotated[Count, Field(le=MAX_PEOPLE)] = 10
    """People drawn from the whole population."""
    day: When = 0
    """The day or date of the first infections, and from which `daily` and `imported` count."""
    tract: tuple[Count, Count, Count] | None = None
    """State, county and tract code of the tract that `in_tract` seeds."""
    in_tract: Annotated[Count, Field(le=MAX_PEOPLE)] = 0
    """People drawn from that tract."""
    daily: bool = False
    """Seed those on every day, not on the first alone."""
    imported: Annotated[
        dict[str, Annotated[Amount, Field(le=MAX_PEOPLE)]],
        BeforeValidator(_by_area),
        AfterValidator(Labelled),
    ] = Field(default=Labelled())
    """Mean imported infections a day among the residents of each area, as `imported.Nairobi = 0.5`."""
    import_days: Day | None = None
    """Imports end after this many days."""

    @model_validator(mode="after")
    def _names_its_tract(self) -> Self:
        if self.in_tract and self.tract is None:
            raise FieldError(("tract",), "is missing: give the state, county and tract that in_tract seeds")
        return self

    def expected(self, days: int) -> Array:
        """The mean number on each day from the first infections on."""
        day = np.arange(days)
        importing = day < (days if self.import_days is None else self.import_days)
        placed = (self.anywhere + self.in_tract) * ((day == 0) | self.daily)
        return placed + float(sum(self.imported.values())) * importing
