"""Vaccines, and the scenario's own vaccination by ranked categories."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.scenario.by_age import AgeShares
from vaxtwin.scenario.calendar import ByDay, CountsByDay, When, as_days
from vaxtwin.scenario.table_source import TableField, TableSource
from vaxtwin.scenario.value import ByAge, Count, Day, Labelled, Number, Share, Value

BoostedGroup = Literal["0-4", "5-18", "19-29", "30-64", "65+", "elementary", "middle", "high"]
Rank = Annotated[int, Field(ge=0, le=255), Number]

# For a vaccine's `boosted_groups`.
EXTRA_DOSE_DAY = 21
PROTECTION_WITHOUT_EXTRA_DOSE = 0.7

INFANT_SHARE = 0.09923  # of those under 5 are under six months


class Regimen(NamedTuple):
    """Each dose's share of full efficacy on the days after it. The two add up, and last values hold."""

    first: NDArray[np.float64]
    second: NDArray[np.float64]
    boost_day: int  # 0: one dose only


GivenByLabel = Annotated[dict[str, Annotated[CountsByDay, ByDay]], AfterValidator(Labelled)]


def _as_doses(given: object) -> object:
    is_source = isinstance(given, dict) and not given.keys().isdisjoint(TableSource.model_fields)
    return TableSource(**given) if isinstance(given, dict) and is_source else as_days(given)


class Vaccine(Value):
    """One vaccine: what it does, who may have it, and how much there is."""

    against_infection: Share = 0.4
    """Efficacy against becoming infected."""
    against_infecting: Share = 0.4
    """Efficacy against infecting others."""
    against_illness: Share = 0.67
    """Efficacy against becoming a case, once infected."""
    against_severe: Share = 0.0
    """Efficacy against admission and death, among cases."""
    efficacy_by_age: AgeShares = (1, 1, 1, 1, 0.6)
    """Multiplies all four efficacies. Outside `study` it is 1 unless given."""
    action: Literal["leaky", "all-or-nothing"] = "leaky"
    """Against infection: everyone has a lower risk at each contact, or that share of people has none."""
    half_life_days: Annotated[float, Field(ge=1), Number] | None = None
    """Once built up, every efficacy halves in this many days. If not given, none wanes."""
    buildup: Annotated[tuple[Share, ...], Field(min_length=1, max_length=MAX_DAYS)] = (
        *(0, 0.001, 0.005, 0.015, 0.033, 0.061, 0.1, 0.152),
        *(0.218, 0.301, 0.401, 0.519, 0.658, 0.818, 1),
    )
    """Share of full efficacy on each day after the first dose. The last value holds."""
    boost_day: Day = 0
    """Days until a second dose is due, where the build-up waits for it; 0 for a one-dose vaccine."""
    boosted_groups: tuple[BoostedGroup, ...] = ()
    """Ages and schools in which a one-dose vaccine gives only 0.7 of its effect until a boost on day 21."""
    barred_by_age: AgeShares = (0, 0, 0, 0, 0)
    """Share of each age group that may not have this vaccine."""
    barred_infants: Share = 0
    """Share of infants under six months that may not have it."""
    barred_pregnant: bool = False
    """Whether the pregnant may not have it."""
    stock: Count | None = None
    """Doses at the start. If not given: none when there is production or a delivery, else unlimited."""
    production: Annotated[tuple[Count, ...], Field(max_length=MAX_DAYS)] = ()
    """Doses that arrive on each day from day 0."""
    deliveries: Annotated[CountsByDay | TableField | None, BeforeValidator(_as_doses)] = None
    """Doses by day or date, or a table of `date` or `day`, and `doses`. They set `coverage` unless given."""
    given: Annotated[GivenByLabel | TableField | None, BeforeValidator(_as_doses)] = None
    """First doses already given, as `{ "65+" = { 2027-01-04 = 900 } }` or a table. A plan covers the rest."""

    @model_validator(mode="after")
    def _boosts_within_its_buildup(self) -> Self:
        if self.boost_day >= len(self.buildup):
            raise FieldError(("boost_day",), f"must lie within the {len(self.buildup)} days of buildup")
        if self.deliveries is not None and self.production:
            raise FieldError(("deliveries",), "cannot stand beside production. Keep one.")
        return self

    @property
    def efficacies(self) -> tuple[float, float, float, float]:
        return self.against_infection, self.against_infecting, self.against_illness, self.against_severe

    def regimen(self, in_boosted_group: bool, days: int = 0) -> Regimen:
        """A waning one goes on for `days` after it has built up."""
        regimen = self._built_up(in_boosted_group)
        if self.half_life_days is None:
            return regimen
        full = self.days_to_full(in_boosted_group)
        day = np.arange(self.days_to_full(True)[0] + days + 1)
        first, second = (
            curve.take(day, mode="clip") * 0.5 ** (np.maximum(day - start, 0) / self.half_life_days)
            for curve, start in zip(regimen[:2], full, strict=True)
        )
        return Regimen(first, second, regimen.boost_day)

    def days_to_full(self, in_boosted_group: bool) -> tuple[int, int]:
        """From each dose, given on time. Doses before day 0 reach their full effect on that day."""
        after_second = len(self.buildup) - 1 - self.boost_day
        return self._built_up(in_boosted_group).boost_day + after_second, after_second

    def _built_up(self, in_boosted_group: bool) -> Regimen:
        curve = np.array(self.buildup, dtype=float)
        if self.boost_day:
            day = np.arange(curve.size)
            first = curve[np.minimum(day, self.boost_day)]
            second = curve[np.minimum(day + self.boost_day, curve.size - 1)] - curve[self.boost_day]
            return Regimen(first, second, self.boost_day)
        if in_boosted_group:
            first = PROTECTION_WITHOUT_EXTRA_DOSE * curve
            return Regimen(first, curve - first, EXTRA_DOSE_DAY)
        return Regimen(curve, np.zeros_like(curve), 0)

    @property
    def starting_stock(self) -> float:
        if self.stock is not None:
            return self.stock
        return 0 if self.production else np.inf

    def arrivals(self, days: int) -> NDArray[np.float64]:
        """Production on each of the first `days` days."""
        arrivals = np.zeros(days)
        arrivals[: len(self.production)] = self.production[:days]
        return arrivals


class RiskGroups(Value):
    """Who belongs to the categories that a vaccination can rank."""

    essential_workers: Share = 0
    """Share of the employed."""
    pregnant: AgeShares = (0, 0, 0, 0, 0)
    """Share of each age group."""
    high_risk: AgeShares = (0, 0, 0, 0, 0)
    """Share of each age group. If not given, the disease's `high_risk_share`."""


class Ranks(Value):
    """Who goes first: 1 is first, 0 gives no rank. A person takes the best rank among their categories."""

    essential_workers: Rank = 0
    pregnant: Rank = 0
    infant_households: Rank = 0
    """Those who live with an infant under six months, the infant left out."""
    high_risk: Annotated[tuple[Rank, ...], ByAge] = (0, 0, 0, 0, 0)
    """By age."""
    everyone: Annotated[tuple[Rank, ...], ByAge] = (1, 1, 1, 1, 1)
    """By age."""


class Vaccination(Value):
    """The scenario's own vaccination. A plan, when one is given, takes its place."""

    before: Literal["none", "full", "prime-same", "prime-random"] = "none"
    """Doses before day 0: all of them, or the first only, to the campaign's people or to another draw."""
    campaign: Literal["none", "everywhere", "by-tract"] = "none"
    """From the response on: everywhere, or in each tract that has had an ascertained case."""
    willing: Share = 0.7
    """Share of people who accept a dose."""
    ranks: Ranks = Ranks()
    later_ranks: Ranks | None = None
    later_ranks_day: When | None = None
    """The day or date from which `later_ranks` holds."""

    @model_validator(mode="after")
    def _dates_its_later_ranks(self) -> Self:
        if (self.later_ranks is None) != (self.later_ranks_day is None):
            raise FieldError(("later_ranks_day",), "and later_ranks go together: give both or neither")
        return self
