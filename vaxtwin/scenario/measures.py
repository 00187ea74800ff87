"""Measures (interventions) other than vaccination, and the response that starts them."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from vaxtwin.core.errors import FieldError
from vaxtwin.scenario.calendar import When
from vaxtwin.scenario.value import Count, Day, Share, Value


class Ascertainment(Value):
    """How cases become known."""

    share: Share = 0.8
    """Share of cases that become known."""
    delay: Day = 1
    """Days from onset until a case is known."""


class Response(Value):
    """When measures and the scenario's own campaign start: on a day, or past a threshold; else on day 0."""

    day: When | None = None
    """Start at the end of this day or date."""
    threshold: Share | None = None
    """Start once the ascertained cases so far exceed this share of the population."""
    delay: Day = 1
    """Days from passing the threshold until the start."""

    @model_validator(mode="after")
    def _has_one_trigger(self) -> Self:
        if self.day is not None and self.threshold is not None:
            raise FieldError(("threshold",), "cannot stand beside day: keep one of the two")
        return self


class Measure(Value):
    """An intervention that the agents simulate, and for which the twin's equations have no term."""

    NOUN: ClassVar[str]
    """What a message calls it."""


class Isolation(Measure):
    """Cases go home at the end of the day after onset, at the latest."""

    NOUN = "isolation"
    compliance: Share
    """Share of cases that do so."""


class LiberalLeave(Measure):
    """Isolation for employed cases."""

    NOUN = "liberal leave"
    compliance: Share
    """Share of them that do so."""


class Quarantine(Measure):
    """The housemates of an ascertained case stay at home."""

    NOUN = "household quarantine"
    compliance: Share
    """Share of housemates that do so."""
    days: Day = 7
    """How long they stay there."""


class SchoolClosure(Measure):
    """Schools and daycares close once, for some days. Playgroups stay open."""

    NOUN = "school closure"
    days: Day
    """How long they stay closed."""
    where: Literal["everywhere", "by-tract-and-age"] = "everywhere"
    """`by-tract-and-age` closes one kind of school in a tract once one of its pupils is ascertained."""


class SchoolOpening(Measure):
    """Schools and daycares are closed until a day."""

    NOUN = "school opening days"
    day: When
    """The day or date on which they open."""
    state: Count | None = None
    """The state code that this holds for. Without one it holds wherever no other opening does."""


class Antivirals(Measure):
    """Courses for ascertained cases and, if asked, their households."""

    NOUN = "antivirals"
    household_prophylaxis: bool = False
    """Give a course to each housemate of an ascertained case too."""
    prophylaxis_cases: Count | None = None
    """Do so for this many cases only."""
    stock: Count | None = None
    """Courses in all; unlimited if not given."""
    daily_courses: Count | None = None
    """Most courses handed out in a day."""
    against_infection: Share = 0.3
    """Efficacy against becoming infected."""
    against_infecting: Share = 0.62
    """Efficacy against infecting others."""
    against_illness: Share = 0.6
    """Efficacy against becoming a case, once infected."""
    pills: Annotated[Day, Field(ge=2)] = 10
    """Pills in a course: two a day treat a case, one a day protects a housemate."""
    stop_share: Share = 0.05
    """Share of courses given up after two pills."""
