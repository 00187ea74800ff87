"""The time axis of a table of cases: dates, numbered days, or weeks with or without a year."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from vaxtwin.core.errors import InputError
from vaxtwin.core.notices import notify
from vaxtwin.core.units import WEEK
from vaxtwin.formats.counts import weeks
from vaxtwin.formats.counts.options import CountOptions
from vaxtwin.formats.counts.time_column import (
    DAY_LABEL,
    DAY_WORDS,
    find_time_column,
    holds_dates,
    written_end,
)
from vaxtwin.formats.counts.years import refuse_late_week_53, with_years, year_column
from vaxtwin.formats.tables import dates
from vaxtwin.formats.tables.table import InputTable, fold, words

Moment = date | int | str
"""A date, a week such as `2009-W35`, or the number of a day or week where a table has no dates."""

ISO_DATES = weeks.Calendar("iso", "as in a column of dates")


@dataclass(frozen=True)
class Times:
    days: list[int]
    """The first day of each row: a date's ordinal, or the table's own number (times 7 for a week)."""
    columns: tuple[int, ...] = ()
    dated: bool = False
    period: int = 1
    numbered_weeks: bool = False
    calendar: weeks.Calendar = ISO_DATES
    """What a week of a year means here."""
    ends: int = 0
    """How many days after the first one the written date lies."""

    @property
    def unit(self) -> str:
        return "week" if self.period == WEEK else "day"

    def select(self, rows: Sequence[int]) -> "Times":
        return replace(self, days=[self.days[row] for row in rows])

    def reach(self, moment: str, name: str) -> tuple[int, int]:
        """The earliest and the latest first day of a period that one end of a window takes in."""
        text = moment.strip()
        if not self.dated:
            number = DAY_LABEL.sub("", str(weeks.week_number(text) or text))
            if not (number.isdecimal() and len(number) < 10):
                raise InputError(
                    f"{name}: the file has no dates, so give a number from it, not '{text:.60}'."
                )
            day = int(number) * (WEEK if self.numbered_weeks else 1)
            return day - self.period + 1, day
        week = weeks.year_and_week(text)
        if week and (weeks.is_spelt_week(text) or week[1] > 12 or self.numbered_weeks):  # not August 2009
            try:
                day = self.calendar.first_day(*week)
            except ValueError as error:
                raise InputError(f"{name}: {error} among {self.calendar.system.upper()} weeks.") from None
            day -= self.period // 2  # The week takes the periods whose middle it holds.
            return day, day + WEEK - 1
        found = set(dates.readings(text).values())
        if len(found) != 1:
            raise InputError(f"{name}: '{text:.60}' is not clearly a date. Write 2009-08-30 or 2009-W35.")
        day = found.pop().toordinal()
        return day - self.period + 1, day - self.ends

    def label(self, day: int) -> str:
        if self.dated:
            return str(date.fromordinal(day) + timedelta(self.ends))
        return str(day // WEEK if self.numbered_weeks else day)

    def describe(self, first: int, periods: int) -> str:
        """Such as "14 weeks, 2026-01-05 to 2026-04-12, dated by their first day, a Monday"."""
        count, last = f"{periods:,} {self.unit}{'s' * (periods > 1)}", first + (periods - 1) * self.period
        if not self.dated:
            return f"{count}, numbered {self.label(first)} to {self.label(last)}"
        end = date.fromordinal(min(last + self.period - 1, date.max.toordinal()))
        span = f"{count}, {date.fromordinal(first)} to {end}"
        if self.numbered_weeks:
            return f"{span} ({self.calendar.system.upper()} weeks, {self.calendar.reason}: see `week_system`)"
        if self.period == WEEK:
            which, day = "last" if self.ends else "first", date.fromordinal(first + self.ends)
            return f"{span} (each date is its week's {which} day, a {day:%A}: see `week_dates`)"
        return span


def read_times(table: InputTable, options: CountOptions) -> Times:
    """The times in the column that was named, or that looks the part. Without any, all rows are day 0."""
    column = table.named(options.time_column) if options.time_column else find_time_column(table)
    if column is None:
        return Times([0] * len(table))
    heading, cells = table.header[column], table.text(column)
    is_week = weeks.names_weeks(heading) or "week" in fold(heading) or weeks.week_number(cells[0]) is not None
    is_week = options.time_unit == "week" if options.time_unit else is_week
    as_week = {cell: weeks.year_and_week(cell) for cell in set(cells) if not dates.from_serial(cell)}
    pairs = [pair for cell in cells if (pair := as_week.get(cell))]
    if len(pairs) == len(cells) and (
        is_week or weeks.is_spelt_week(cells[0]) or max(w for _, w in pairs) > 12
    ):
        refuse_late_week_53(table, column, pairs)
        return _numbered_weeks(table, (column,), pairs, options)
    if weeks.is_spelt_week(cells[0]) and not dates.readings(cells[0]):
        row = next(row for row, cell in enumerate(cells) if not weeks.year_and_week(cell))
        raise table.error(row, f"'{cells[row]:.60}' is not a week. Write it like {cells[0]}.", column)
    if holds_dates(table, column) or "date" in fold(heading):
        return _dated(table, (column,), table.dates(column), options, is_week)
    bare = [str(weeks.week_number(cell) or DAY_LABEL.sub("", cell)) for cell in cells]
    numbers = _with_cells(table, column, bare).counts(column, high=10**6).tolist()
    year = year_column(table, options, column)
    if is_week:
        if found := with_years(table, column, year, numbers, options):
            return _numbered_weeks(table, (column,) if year is None else (column, year), found, options)
        return Times([number * WEEK for number in numbers], (column,), period=WEEK, numbered_weeks=True)
    month = table.find("month", "monat", "mes", "mois", "mese", "maand")
    if month == column:
        raise table.error(None, "holds months. Give daily or weekly counts.", column)
    if month is not None:
        if year is None:
            raise table.error(None, "has days and months, but no years. Add a column 'year'.")
        joined = list(map(".".join, zip(bare, table.text(month), table.text(year), strict=True)))
        return _dated(table, (column, month, year), _with_cells(table, column, joined).dates(column), options)
    times = _with_period(table, Times(numbers, (column,)))
    if not (
        options.time_unit or words(heading) & DAY_WORDS or DAY_LABEL.match(cells[0]) or times.period == WEEK
    ):
        problem = "does not say what its numbers count"
        if year is not None and max(numbers) <= 53:
            raise table.error(None, f"{problem}. Set `time_unit` to day or week.", column)
        problem += ", so they are taken for days. If they are weeks, set `time_unit` to week."
        notify(str(table.error(None, problem, column)))
    return times


def as_weeks(times: Times, dated_by_end: bool) -> Times:
    ends = (WEEK - 1) * dated_by_end
    return replace(times, days=[day - ends for day in times.days], period=WEEK, ends=ends)


def _dated(
    table: InputTable,
    columns: tuple[int, ...],
    days: list[date],
    options: CountOptions,
    is_week: bool = False,
) -> Times:
    calendar = weeks.stated_calendar(table, columns, options.week_system) or ISO_DATES
    times = Times([day.toordinal() for day in days], columns, dated=True, calendar=calendar)
    times = _with_period(table, times, is_week or bool(options.week_dates))
    if times.period != WEEK:
        return times
    if min(times.days) < WEEK:
        raise table.error(days.index(min(days)), f"{min(days)} is too early. Correct it.", columns[0])
    is_span = bool(dates.week_span(table.columns[columns[0]][0]))
    is_end = False if is_span else written_end(table.header[columns[0]], options.week_dates)
    if is_end is None and f"{days[0]:%w}" not in "01":  # Weeks start on Sundays or Mondays.
        notify(
            f"{table.source}: the dates are {days[0]:%A}s, and each week is taken to start on its date. If "
            "they are week-ending dates, set `week_dates` to end."
        )
    return as_weeks(times, bool(is_end))


def _numbered_weeks(
    table: InputTable, columns: tuple[int, ...], pairs: list[weeks.YearWeek], options: CountOptions
) -> Times:
    calendar = weeks.find_calendar(table, columns, pairs, options.week_system)
    days = [calendar.first_day(*pair) for pair in pairs]
    return Times(days, columns, dated=True, period=WEEK, numbered_weeks=True, calendar=calendar)


def _with_period(table: InputTable, times: Times, is_week: bool = False) -> Times:
    """The usual step between the rows. If they are said to be weeks, some may be missing."""
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(set(times.days))))
    usual = min(steps, key=lambda step: (-steps[step], step), default=WEEK if is_week else 1)
    period = WEEK if is_week and usual > 1 else usual
    if period not in (1, WEEK):
        problem = f"the rows are mostly {usual} days apart. Give daily or weekly counts, zeros included."
        raise table.error(None, problem, times.columns[0])
    weekday = Counter(day % period for day in times.days).most_common(1)[0][0]
    for row, day in enumerate(times.days):
        if day % period != weekday:
            problem = f"{times.label(day)} is not a whole number of weeks from the other rows. Correct it."
            raise table.error(row, problem, times.columns[0])
    return replace(times, period=period)


def _with_cells(table: InputTable, column: int, cells: list[str]) -> InputTable:
    return replace(table, columns=(*table.columns[:column], cells, *table.columns[column + 1 :]))
