"""A scenario in time: on which day each thing happens, and the values that change by day."""

from datetime import date, timedelta
from typing import Literal

import numpy as np

from vaxtwin.core.errors import FieldError, under
from vaxtwin.core.limits import MAX_DAYS
from vaxtwin.core.model import Array
from vaxtwin.scenario.calendar import day_of
from vaxtwin.scenario.contacts import SETTINGS
from vaxtwin.scenario.keys import ScenarioKeys


class Timeline(ScenarioKeys):
    def day(self, when: int | date | str, *place: str | int) -> int:
        """A day or a date as a day, which may lie before day 0."""
        return day_of(when, self.start_date, *place)

    def day_in_run(self, when: int | date, *place: str | int) -> int:
        if not 0 <= (day := self.day(when, *place)) <= MAX_DAYS:
            side = "before" if day < 0 else f"more than {MAX_DAYS:,} days after"
            raise FieldError(place, f"is {when}, {side} the start_date {self.start_date}. Change either.")
        return day

    def when(self, day: int) -> str:
        """`2027-03-30`, or `day 85` without a calendar."""
        return str(self.start_date + timedelta(day)) if self.start_date else f"day {day}"

    @property
    def today(self) -> int:
        """The day after the last count that its worlds agree with; 0 without any."""
        return self.fit.counts.today if self.fit and self.fit.worlds else 0

    @property
    def counted_from(self) -> int:
        """The day from which plans are judged: today, if they all share the past."""
        is_later = "delay" in self.uncertain or (self.plan_day != "pre" and self.plan_day >= self.today - 1)
        return self.today if is_later and self.vaccination is None else 0

    @property
    def plan_day(self) -> int | Literal["pre"]:
        return "pre" if self.delay == "pre" else self.day_in_run(self.delay, "delay")

    @property
    def seeding_day(self) -> int:
        return self.day_in_run(self.seeding.day, "seeding", "day")

    @property
    def response_day(self) -> int | None:
        """None if it waits for a threshold."""
        response = self.response
        return (
            None if response.threshold is not None else self.day_in_run(response.day or 0, "response", "day")
        )

    @property
    def later_ranks_day(self) -> int | None:
        when = self.vaccination.later_ranks_day if self.vaccination else None
        return None if when is None else self.day_in_run(when, "vaccination", "later_ranks_day")

    @property
    def opening_days(self) -> dict[int | None, int]:
        """Of schools, by state."""
        return {
            each.state: self.day_in_run(each.day, "school_openings", "day") for each in self.school_openings
        }

    def capacity(self) -> Array:
        """The most doses on each day of the run, among the simulated people."""
        given = self.daily_doses
        if given is None:
            return np.full(self.days, np.inf)
        doses = np.zeros(self.days)
        steps = given.items() if isinstance(given, dict) else [("0", given)]
        for day, count in sorted((self.day(when, "daily_doses"), count) for when, count in steps):
            doses[max(day, 0) :] = count
        return doses if self.scale == 1 else np.diff(np.floor(doses.cumsum() / self.scale), prepend=0)

    def contact_factors(self) -> Array:
        """[day, setting], for every day that a run could have, so that its length changes no draw."""
        factors = np.ones((MAX_DAYS if self.contact_changes else self.days, len(SETTINGS)))
        for number, change in enumerate(self.contact_changes):
            with under("contact_changes", number):
                factors[change.days(self.day)] *= change.factors
        return factors

    @property
    def highest_factor(self) -> float:
        """A bound on what the season and the contact changes do to any contact."""
        return max(1, *self.season()) * max(1, float(self.contact_factors().max()))

    def season(self) -> tuple[float, ...]:
        """The seasonality factor of every day of the run."""
        return (*self.seasonality, *[1.0] * self.days)[: self.days]
