"""The time axis of a table of cases: dates, numbered days, or weeks with or without a year."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from vaxtwin.formats.tables import dates
from vaxtwin.formats.tables.table import Table, fold
from vaxtwin.scenario.errors import InputError

Moment = date | int | str
"""A date, a week such as `2009-W35`, or the number of a day or week where a table has no dates."""

DAY_NAMES = ("day", "days", "day number", "t", "time")
WEEK_NAMES = ("week", "mmwr week", "epi week", "iso week", "week number", "week no", "wk", "year week")
YEAR_NAMES = ("year", "mmwr year", "epi year", "iso year")
_YEAR_AND_WEEK = re.compile(r"(\d{4})[-/ ]?w?(\d\d?)", re.IGNORECASE)


@dataclass(frozen=True)
class Times:
    days: list[int]
    """The first day of each row: a date's ordinal, or the table's own number (times 7 for a week)."""
    columns: tuple[int, ...] = ()
    dated: bool = False
    weekly: bool = False
    """Whether the table says so. Dates a week apart are weekly too."""
    iso: bool = False
    ends: int = 0
    """How many days after the first one the written date lies."""

    def day_of(self, moment: Moment, name: str) -> int:
        """The day, on this axis, of one end of a window."""
        text = str(moment).strip()
        if not self.dated:
            if not text.isdecimal():
                raise InputError(
                    f"{name}: the file has no dates, so give a number from it, not '{text:.60}'."
                )
            return int(text) * (7 if self.weekly else 1)
        if week := _YEAR_AND_WEEK.fullmatch(text):
            try:
                return dates.week_start(int(week[1]), int(week[2]), iso=self.iso).toordinal()
            except ValueError as error:
                raise InputError(f"{name}: {error}. Check the week.") from None
        found = set(dates.readings(text).values())
        if len(found) != 1:
            raise InputError(f"{name}: '{text:.60}' is not clearly a date. Write 2009-08-30 or 2009-W35.")
        return found.pop().toordinal() - self.ends

    def label(self, day: int) -> str:
        if self.dated:
            return str(date.fromordinal(day) + timedelta(self.ends))
        return str(day // 7 if self.weekly else day)


def read_times(table: Table, name: str | None) -> Times:
    """The times in the column `name`, or in the one that looks the part. Without any, all rows are day 0."""
    column = table.require(name) if name else _find_column(table)
    if column is None:
        return Times([0] * len(table))
    heading, cells = fold(table.header[column]), table.text(column)
    is_week = "week" in heading or heading == "wk"
    if is_week and all(map(_YEAR_AND_WEEK.fullmatch, cells)) and not any(map(dates.from_serial, cells)):
        pairs = [(int(cell[:4]), int(re.sub(r"\D", "", cell[4:]))) for cell in cells]
        return _weeks(table, (column,), pairs, iso="iso" in heading or "W" in cells[0].upper())
    if _holds_dates(table, column) or "date" in heading:
        ends = 6 if is_week and "end" in heading else 0
        iso = bool(_YEAR_AND_WEEK.fullmatch(cells[0]))
        days = [day.toordinal() - ends for day in table.dates(column)]
        return Times(days, (column,), dated=True, weekly=is_week or iso, iso=iso, ends=ends)
    numbers = table.counts(column, high=10**6).tolist()
    year = table.find(*YEAR_NAMES)
    if is_week and year is not None:
        pairs = list(zip(table.counts(year, high=9000).tolist(), numbers, strict=True))
        return _weeks(table, (column, year), pairs, iso="iso" in heading)
    if not is_week and table.find("month") is not None:
        raise table.error(None, "has days and months in two columns. Join them into one column of dates.")
    for row in range(1, len(table)):
        if is_week and numbers[row - 1] in (52, 53) and numbers[row] == 1 and len(set(numbers)) < 52:
            raise table.error(row, "the weeks run into a new year. Add a column 'year'.", column)
    return Times([number * (7 if is_week else 1) for number in numbers], (column,), weekly=is_week)


def _find_column(table: Table) -> int | None:
    dated = [column for column in range(table.width) if _holds_dates(table, column)]
    dated = [column for column in dated if "age" not in fold(table.header[column])]
    named = [
        column for column in dated if re.search("date|dat[ua]|day|week|onset", fold(table.header[column]))
    ]
    if len(named) > 1 and not all("week" in fold(table.header[column]) for column in named):
        names = ", ".join(f"'{table.header[column]}'" for column in named)
        raise table.error(None, f"has several columns of dates: {names}. Pick one with --time-column.")
    if named:
        return named[0]
    column = table.find("date", *DAY_NAMES, *WEEK_NAMES)
    spelt = [column for column in dated if not table.text(column)[0].isdecimal()]
    return column if column is not None else next(iter(spelt), None)


def _holds_dates(table: Table, column: int) -> bool:
    first = table.text(column)[0]
    is_named = re.search("date|day|week", fold(table.header[column]))
    return bool(dates.readings(first) or (is_named and dates.from_serial(first)))


def _weeks(table: Table, columns: tuple[int, ...], pairs: list[tuple[int, int]], iso: bool) -> Times:
    """MMWR weeks and ISO weeks have their week 53 in different years, which can tell them apart."""
    errors = []
    for is_iso in (iso, not iso):
        days: list[int] = []
        try:
            days.extend(dates.week_start(year, week, iso=is_iso).toordinal() for year, week in pairs)
        except ValueError as error:
            errors.append(table.error(len(days), f"{error}. Check the year and the week.", columns[0]))
        else:
            return Times(days, columns, dated=True, weekly=True, iso=is_iso)
    raise errors[0]
