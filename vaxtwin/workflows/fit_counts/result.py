"""A finished fit to counts: its estimates, its worlds and its projection."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from vaxtwin.calibrate.estimates import FittedValue, estimate
from vaxtwin.calibrate.observed import WorldsFit
from vaxtwin.calibrate.projection import ByAge, by_period, reported, weeks_ahead
from vaxtwin.core.model import Array
from vaxtwin.core.units import WEEK
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.formats.scenario_file import scenario_text
from vaxtwin.formats.writing import Json, write_json, write_whole
from vaxtwin.report.observed import ObservedView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Folder
from vaxtwin.results.result import Result
from vaxtwin.results.stored import SCENARIO_FILE
from vaxtwin.scenario.fit import OF_THE_FIT, START, Fit
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.unknown import REPORTING_SHARE

LEVELS = {
    "median": 0.5,
    "low95": 0.025,
    "low90": 0.05,
    "low50": 0.25,
    "high50": 0.75,
    "high90": 0.95,
    "high95": 0.975,
}


@dataclass(frozen=True, eq=False, repr=False)
class ObservedFit(Result):
    """Worlds that agree with the counts, and what they say of the coming weeks.

    `r0`, `start` and `reporting_share` each have `value`, `low`, `high` and `identified`. If the model cannot
    make such counts, `problem` says how they differ, and those values are NaN.
    """

    scenario: Scenario
    """With the worlds, the dates and the notices, for any later work. Its `r0` is the worlds' median."""
    observed: Cases
    model: str
    people: int
    """How many people the counts are from."""
    _found: WorldsFit
    _by_age: ByAge
    _counted: Array
    """[world, day]: cases of the counted ages, among the people behind the counts."""
    _reproduction: Json

    command = "calibrate-observed"
    _shown_by = ObservedView

    @property
    def problem(self) -> str | None:
        return self._found.problem

    @property
    def r0(self) -> FittedValue:
        return estimate(self._fit, "r0")

    @property
    def start(self) -> FittedValue:
        """Dates, or the file's own day numbers."""
        found = estimate(self._fit, START)
        return found if self.problem else found.converted(self._day)

    @property
    def reporting_share(self) -> FittedValue:
        return estimate(self._fit, REPORTING_SHARE)

    @property
    def worlds(self) -> pd.DataFrame:
        """One row a world: its values, its infections so far, and its cases to come with no more vaccine."""
        table = pd.DataFrame(dict(self._fit.worlds))
        return table.assign(cases_to_come=self._found.cases[:, self._fit.counts.today :].sum(axis=(1, 2)))

    @property
    def counts(self) -> pd.DataFrame:
        """By period and age band: the count, the fit, where 95% of counts should lie, the background."""
        (periods, bands), by_age = self.observed.counts.shape, self._by_age
        low, high = by_age.interval()
        values = {"observed": self.observed.counts, "fitted": by_age.mean, "low": low, "high": high}
        values["background"] = by_age.other_illness
        if self.observed.margins is not None:
            values["observed_low"], values["observed_high"] = self.observed.bounds
        days = self._fit.counts.first_day + self.observed.period * np.arange(periods).repeat(bands)
        columns = {name: table.ravel() for name, table in values.items()}
        return pd.DataFrame({**self._times(days), "age_group": self.observed.labels * periods, **columns})

    @property
    def projection(self) -> pd.DataFrame:
        """The coming weeks' counts with no more vaccine: the median and three intervals."""
        draws = np.empty((1, 0)) if self.problem else weeks_ahead(self._fit, self._counted)
        days = self._fit.counts.today + WEEK * np.arange(draws.shape[1])
        return pd.DataFrame(
            self._times(days) | {name: np.quantile(draws, at, axis=0) for name, at in LEVELS.items()}
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """The same as `notices`."""
        return self.notices

    @property
    def _fit(self) -> Fit:
        assert self.scenario.fit
        return self.scenario.fit

    def _summary(self) -> Json:
        fit, by_age, weighed = self._fit, self._by_age, self._found.weighed

        def entry(found: FittedValue) -> Json:
            value, low, high, identified = found.converted(_storable)
            return {"value": value, "ci95": [low, high], "identified": identified}

        to_come = (
            None if self.problem else np.quantile(self.worlds["cases_to_come"], (0.5, 0.05, 0.95)).tolist()
        )
        return {
            "source": self.observed.source,
            "model": self.model,
            "problem": self.problem,
            "r0": entry(self.r0),
            "start": entry(self.start),
            "reporting_share": entry(self.reporting_share),
            "uncertain": {
                key: entry(estimate(fit, key)) for key in fit.worlds if key not in ("r0", START, *OF_THE_FIT)
            },
            "last_day": _storable(self._day(fit.counts.today - 1)),
            "cases_to_come": to_come and {"median": to_come[0], "middle_90": to_come[1:]},
            "people": self.people,
            "period_days": self.observed.period,
            "age_groups": list(self.observed.labels),
            "reporting_share_by_age": list(
                map(_storable, by_age.share.clip(max=max(1, self.reporting_share.high)).tolist())
            ),
            "background_by_age": list(map(_storable, by_age.background.tolist())),
            "dispersion": _storable(by_age.dispersion),
            "worlds": len(self._found.cases),
            "outbreaks": weighed.outbreaks,
            "effective_outbreaks": weighed.effective,
            **self._reproduction,
            "notes": list(self.notes),
        }

    def _tables(self) -> Tables:
        if self.problem:
            return {"counts": self.counts}
        return {
            "counts": self.counts,
            "course": self._course(),
            "projection": self.projection,
            "worlds": self.worlds,
        }

    def _course(self) -> pd.DataFrame:
        counts, worlds = self._fit.counts, {key: np.array(own) for key, own in self._fit.worlds.items()}
        mean = reported(worlds, by_period(self._counted, counts.first_day, counts.period, len(counts.low)))
        median, low, high = np.quantile(mean, (0.5, 0.05, 0.95), axis=0)
        days = counts.first_day + counts.period * np.arange(len(counts.low))
        return pd.DataFrame(
            {**self._times(days), "observed": counts.totals, "median": median, "low90": low, "high90": high}
        )

    def _write(self, folder: Folder) -> Mapping[str, object]:
        comment = f"Fitted to {self.observed.source!r}.\n\n{self.text(width=108)}"
        write_whole(folder.draft / SCENARIO_FILE, scenario_text(self.scenario, folder.path, comment))
        write_json(folder.draft / "fit.json", self.summary())
        return super()._write(folder)

    def _times(self, days: Array) -> dict[str, list[date | int]]:
        return {
            "date" if isinstance(self.observed.start, date) else "day": list(map(self._day, days.tolist()))
        }

    def _day(self, day: float) -> date | int:
        """A day of the scenario, as the file has it."""
        first, offset = self.observed.start, round(day) - self._fit.counts.first_day
        return first + timedelta(offset) if isinstance(first, date) else first + offset


def _storable(value: object) -> object:
    return str(value) if isinstance(value, date) else None if value != value else value
