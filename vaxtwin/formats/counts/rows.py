"""Which rows hold the periods: on which sheet, which way up, and within which window."""

import math
from collections.abc import Sequence
from dataclasses import replace

from vaxtwin.core.errors import InputError
from vaxtwin.core.notices import notify
from vaxtwin.core.units import WEEK
from vaxtwin.formats.counts.options import CountOptions
from vaxtwin.formats.counts.time_column import find_time_column, is_time, written_end
from vaxtwin.formats.counts.times import Times, as_weeks
from vaxtwin.formats.counts.weeks import names_weeks
from vaxtwin.formats.tables import dates
from vaxtwin.formats.tables.margins import is_total
from vaxtwin.formats.tables.numbers import is_missing, is_number
from vaxtwin.formats.tables.read import read_tables, take_sheet
from vaxtwin.formats.tables.table import InputTable
from vaxtwin.scenario.table_source import TableSource

FEWEST_WEEKS = 3  # for numbers on one weekday to be no chance


def table_of_counts(source: TableSource, time_column: str | None) -> InputTable:
    """The first sheet that has times, with those going down."""
    sheets = read_tables(source)
    timed = (name for name, table in sheets.items() if _has_times(table, time_column))
    return _upright(take_sheet(sheets, next(timed, next(iter(sheets)))))


def weekly_totals(
    table: InputTable, times: Times, counted: Sequence[int], options: CountOptions
) -> tuple[InputTable, Times]:
    """Daily rows that have numbers on one weekday only hold the totals of weeks."""
    if times.period == WEEK or options.time_unit == "day" or not times.columns:
        return table, times
    cells = list(zip(*(table.columns[column] for column in counted), strict=True))
    known = {day for day, row in zip(times.days, cells, strict=True) if not all(map(is_missing, row))}
    above_zero = {day for day, row in zip(times.days, cells, strict=True) if any(map(_is_some, row))}
    is_asked, column = bool(options.time_unit or options.week_dates), times.columns[0]
    if len({day % WEEK for day in above_zero}) != 1 or (len(above_zero) < FEWEST_WEEKS and not is_asked):
        if is_asked:
            raise table.error(None, "has counts on several weekdays, so they are not those of weeks.", column)
        return table, times
    weekday = min(above_zero) % WEEK
    if not is_asked and any(day % WEEK != weekday for day in known):
        if len(above_zero) == FEWEST_WEEKS:
            return table, times
        problem = "has cases on every seventh day only. Set `time_unit` to week if those are weekly totals"
        raise table.error(None, f"{problem}, or else to day.", column)
    rows = [row for row, day in enumerate(times.days) if day % WEEK == weekday]
    weekly = times.select(rows)
    # The rows before the first total, or after the last, show which days a total is of.
    spare = (min(weekly.days) - min(times.days), max(times.days) - max(weekly.days))
    is_end = written_end(table.header[column], options.week_dates)
    if is_end is None and (is_end := {(WEEK - 1, 0): True, (0, WEEK - 1): False}.get(spare)) is None:
        problem = "has a number every seventh day. Say with `week_dates` whether its week has its start or"
        raise table.error(None, f"{problem} its end there, or set `time_unit` to day.", column)
    if not is_asked:
        notify(
            f"{table.source}: has a number every seventh day, which is taken for the total of the week that "
            f"{'ends' if is_end else 'starts'} then. If it is one day's count, set `time_unit` to day."
        )
    table = table.select(rows).leaving_out(f"{len(table) - len(rows):,} rows between the weekly totals")
    return table, as_weeks(weekly, is_end)


def within(table: InputTable, times: Times, options: CountOptions, before: int = 0) -> list[int]:
    """The rows whose period reaches into the window, or is one of so many `before` it."""
    low = -math.inf if options.first is None else times.reach(options.first, "the window's start")[0]
    high = math.inf if options.last is None else times.reach(options.last, "the window's end")[1]
    if not any(low <= day <= high for day in times.days):
        span = f"{times.label(min(times.days))} to {times.label(max(times.days))}"
        raise InputError(f"{table.source}: has no rows in the window. Choose one within {span}.")
    return [row for row, day in enumerate(times.days) if low - before * times.period <= day <= high]


def _is_some(cell: str) -> bool:
    return bool(cell.strip("0.,")) and not is_missing(cell)


def _has_times(table: InputTable, name: str | None) -> bool:
    if not table.header:
        return False
    column = table.find(name) if name else find_time_column(table)
    return column is not None or any(map(is_time, table.header))


def _times_across(row: Sequence[str]) -> list[int]:
    across = [place for place, name in enumerate(row) if place and is_time(name)]
    return across if len(across) >= max(3, len(row) - 5) else []


def _upright(table: InputTable) -> InputTable:
    """The table with its times going down, if they go across."""
    asked = table.asked
    if not table.header and asked and asked.header_row == 0:
        return replace(table, header=tuple(f"column {place + 1}" for place in range(table.width)))
    first = table.header[0] if table.header else ""
    if not table.header or (is_number(first) and table.width == 2) or is_time(first):
        problem = "has no header. Add a first line such as 'date,cases', or set `header_row` to 0 and give"
        raise table.error(None, f"{problem} `time_column` and `columns` by their numbers.")
    if is_time(table.text(0)[0]):
        return table
    below = tuple(cells[0] for cells in table.columns)
    if len(table) > 1 and all(map(is_number, table.header[1:])) and _times_across(below):  # weeks above dates
        lower = table.select(range(1, len(table))).leaving_out(f"the upper header '{first:.40}'")
        table = replace(lower, header=below, header_line=table.lines[0])
    if not (across := _times_across(table.header)):
        return table
    corner = table.header[across[0] - 1]
    usual = "date" if dates.readings(table.header[across[0]]) else "time"
    labelling = [place for place in range(across[0]) if not is_total(table.header[place])] or [0]
    varying = [place for place in labelling if len(set(table.columns[place])) > 1] or labelling
    varying = [place for place in varying if not all(map(is_number, table.columns[place]))] or varying[:1]
    names = (" ".join(labels).strip() for labels in zip(*map(table.text, varying), strict=True))
    rows = ([table.columns[place][row] for place in across] for row in range(len(table)))
    return replace(
        table,
        source=f"{table.source} (turned on its side, so that its lines are the file's columns)",
        header=(corner if names_weeks(corner) else usual, *names),
        columns=([table.header[place] for place in across], *rows),
        lines=[place + 1 for place in across],
        header_line=1,
        asked=asked and asked.replace(where={}),
    )
