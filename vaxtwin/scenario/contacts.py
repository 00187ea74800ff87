"""How often people meet: FluTE's rates for each pair (Chao et al. 2010), or a survey's contacts a day."""

from collections.abc import Callable
from datetime import date
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.scenario.by_age import AgeAmounts, AgeShares
from vaxtwin.scenario.calendar import When
from vaxtwin.scenario.value import Amount, Share, Value

Setting = Literal["household", "school", "work", "community"]
SETTINGS: tuple[str, ...] = get_args(Setting)
Factor = Annotated[Amount, Field(le=100)]


class ContactRates(Value):
    """Chance of infection for one pair in one epoch, at infectiousness 1. Ages are the susceptible's.

    Where the scenario has `contacts`, a rate that is changed multiplies them: half its default halves them.
    """

    household_from_child: AgeShares = (0.8, 0.8, 0.37, 0.37, 0.37)
    """At home, from someone under 19."""
    household_from_adult: AgeShares = (0.25, 0.25, 0.37, 0.37, 0.37)
    """At home, from anyone older."""
    cluster_from_child: AgeShares = (0.08, 0.08, 0.037, 0.037, 0.037)
    """In a cluster of four households, from someone under 19."""
    cluster_from_adult: AgeShares = (0.025, 0.025, 0.037, 0.037, 0.037)
    """In such a cluster, from anyone older."""
    neighborhood: AgeShares = (4.35e-5, 1.305e-4, 3.48e-4, 3.48e-4, 6.96e-4)
    community: AgeShares = (1.09e-5, 3.26e-5, 8.7e-5, 8.7e-5, 1.74e-4)
    work: Share = 0.05
    high_school: Share = 0.0252
    middle_school: Share = 0.03
    elementary_school: Share = 0.0348
    daycare: Share = 0.12
    playgroup: Share = 0.28


class DailyContacts(Value):
    """Contacts a day outside the home, for the mean person of each age. Every preset but `study` has them.

    The defaults are the unweighted means of the POLYMOD survey's eight countries (Mossong et al. 2008).
    A country has its own.
    """

    school: AgeAmounts = (2.25, 7.43, 2.15, 0.69, 0.1)
    """Adults make theirs at work, and those of 65 and over elsewhere."""
    work: AgeAmounts = (0.05, 0.26, 3.44, 4.24, 0.49)
    """Children make theirs at school, and those of 65 and over elsewhere."""
    elsewhere: AgeAmounts = (3.5, 4.95, 5.39, 4.68, 4.12)
    wider_share: Share = 0.5
    """Share of the contacts elsewhere that are with anyone in one's province or state, or else anywhere."""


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
