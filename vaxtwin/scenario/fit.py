"""What a fit to counts leaves in a scenario: the counts, and the worlds that agree with them."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.core.model import Array
from vaxtwin.scenario.calendar import Date
from vaxtwin.scenario.unknown import REPORTING_SHARE
from vaxtwin.scenario.value import Amount, Count, Day, Effort, Labelled, Seed, Value

START = "seeding.day"
REPLICATE, INFECTIONS, BACKGROUND, DISPERSION = "replicate", "infections", "background", "dispersion"
OF_THE_FIT = (REPLICATE, INFECTIONS, REPORTING_SHARE, BACKGROUND, DISPERSION)
"""A world's columns that are not keys of the scenario."""

Series = Annotated[tuple[Amount, ...], Field(min_length=1, max_length=MAX_DAYS)]


class Counts(Value):
    """Reported cases of all the counted ages together."""

    source: str
    start: int | Date
    """What the file calls their first day."""
    first_day: Day
    """The same day in the scenario."""
    period: Annotated[Day, Field(ge=1)]
    ages: Annotated[tuple[str, ...], Field(min_length=1)]
    low: Series
    high: Series
    """The same as `low`, but where a count was suppressed."""
    seen: Series
    """The surveillance effort, times the share of cases that lies in the ages that have a count."""

    @model_validator(mode="after")
    def _are_equally_long(self) -> Self:
        if not len(self.low) == len(self.high) == len(self.seen):
            raise FieldError(("low",), "is not as long as high and seen. Fit the counts again.")
        return self

    @property
    def days(self) -> int:
        return len(self.low) * self.period

    @property
    def today(self) -> int:
        """The first day after them."""
        return self.first_day + self.days

    @property
    def totals(self) -> Array:
        """At an even effort. A missing count is NaN."""
        seen = np.array(self.seen)
        return np.add(self.low, self.high) / 2 / np.where(seen > 0, seen, np.nan)


class Fit(Value):
    """Written by a fit to counts. Remove it to run the scenario without its counts."""

    counts: Counts
    people: Annotated[Count, Field(ge=1)]
    """How many people the counts are from."""
    background: bool = True
    effort: Effort = 1.0
    seed: Seed = 0
    """With a world's replicate, it gives that world's past."""
    r0: Amount | None = None
    """The R0 that was written into the scenario. Any other there is the user's."""
    priors: str = ""
    """A checksum of those of `uncertain` that the worlds rest on."""
    notices: tuple[str, ...] = ()
    worlds: Annotated[
        dict[str, Annotated[tuple[Amount, ...], Field(max_length=10_000)]], AfterValidator(Labelled)
    ] = Field(default=Labelled())
    """By column, from the fewest infections so far to the most. Empty if the model cannot make the counts."""

    @model_validator(mode="after")
    def _has_whole_worlds(self) -> Self:
        lengths = set(map(len, self.worlds.values()))
        if self.worlds and (
            len(lengths) > 1 or 0 in lengths or not self.worlds.keys() >= {START, *OF_THE_FIT}
        ):
            raise FieldError(("worlds",), "lacks a column, or a part of one. Fit the counts again.")
        return self

    @property
    def has_too_few_people(self) -> bool:
        return sum(self.counts.low) > self.people

    def require_worlds(self) -> None:
        """A plan for an epidemic that is not the counted one would pass for advice."""
        if not self.worlds:
            remedy = "Mend the scenario and fit it again, or remove [fit] to plan without the counts."
            raise FieldError(("fit",), f"has no worlds to plan on. {' '.join(self.notices[:1])} {remedy}")

    def __repr_args__(self) -> list[tuple[str | None, object]]:
        return [("source", self.counts.source), ("worlds", len(self.worlds.get(REPLICATE, ())))]
