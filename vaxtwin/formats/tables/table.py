"""A table of text cells that knows its file and lines, and gives its columns as numbers, dates or ages."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.age_labels import age_band
from vaxtwin.core.errors import InputError, suggest
from vaxtwin.core.groups import AgeBand
from vaxtwin.core.notices import notify, read_back
from vaxtwin.formats.own_csv import unguard
from vaxtwin.formats.tables import dates, numbers
from vaxtwin.formats.tables.ages import became_a_date, why_not_an_age
from vaxtwin.formats.tables.cells import LARGEST_COUNT, Cells
from vaxtwin.formats.tables.margins import is_total
from vaxtwin.formats.tables.sums import find_sum_row
from vaxtwin.scenario.table_source import TableSource

Column = int | str
"""A column's place from 0, or its name."""


def fold(name: str) -> str:
    """A name without what people vary: letter case, spaces, underscores, hyphens and points."""
    return re.sub(r"[\s_.:\u200b-]+", "", name.casefold())


def words(name: str) -> set[str]:
    """The words of a name such as `Home area`, `home_area` or `HomeArea`, in small letters."""
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


@dataclass(frozen=True, eq=False)
class InputTable:
    """Every method that converts a column raises an `InputError` that names the first bad cell."""

    source: str
    header: tuple[str, ...]
    """The columns' names as written, or none."""
    columns: tuple[Sequence[str], ...]
    lines: Sequence[int]
    """The line of each row in the file."""
    header_line: int | None = None
    separator: str | None = None
    """None for a workbook."""
    asked: TableSource | None = None
    """The user's options for reading it."""
    left_out: tuple[str, ...] = ()
    """What in the file is not in this table, each such as "the total in line 9" or "the sheet 'Notes'"."""
    empty_sheets: tuple[str, ...] = ()
    """The sheets of its workbook that have no rows of data, though they may have a header or notes."""
    epoch: date = dates.SPREADSHEET_EPOCH
    """The day from which its workbook counts serial dates."""
    titles: tuple[str, ...] = ()
    """The lines above the header, which may give the unit of the numbers."""

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.columns)

    def named(self, name: str) -> int:
        """The column that a user means, by its heading or else its number from 1."""
        is_number = name.isdecimal() and 1 <= int(name) <= self.width and self.find(name) is None
        return int(name) - 1 if is_number else self.require(name)

    @property
    def added_over(self) -> list[int]:
        """The columns over which the user asked for rows to be added up."""
        if self.asked is None:
            return []
        several = [name for name, values in self.asked.where.items() if isinstance(values, tuple)]
        return [self.named(name) for name in (*self.asked.add_up, *several)]

    def read_back(self, *took: str, left_out: Iterable[str] = ()) -> None:
        """Every reader ends with this: what it took, in a sentence or two, and what else it left out."""
        rest = "; ".join([*self.left_out, *left_out])
        read_back(self.source, *took, rest and f"Left out: {rest}.")

    def find(self, *names: str) -> int | None:
        """The place of the column that has the first of these names, if any has."""
        for name in names:
            places = [place for place, own in enumerate(self.header) if fold(own) == fold(name)]
            if len(places) > 1:
                raise self.error(None, f"has two columns named '{name}'. Rename or remove one.")
            if places:
                return places[0]
        return None

    def find_word(self, *wanted: str) -> int | None:
        """The place of the column whose name holds one of these words, if just one does."""
        places = [place for place, name in enumerate(self.header) if words(name).intersection(wanted)]
        return places[0] if len(places) == 1 else None

    def require(self, *names: str) -> int:
        place = self.find(*names)
        if place is None:
            others = f" (or {', '.join(names[1:3])})" if names[1:] else ""
            has = suggest(names[0], filter(None, self.header)) if self.header else "Add a header row."
            if has.startswith("Choose"):
                own = ", ".join(f"'{name}'" for name in self.header if name)
                has = f"Check the name, or rename one of {own:.400}."
            if self.header_line and self.header_line > 1 and not has.startswith("Did"):
                has += " If the header is another row, name it with `header_row`."
            raise self.error(None, f"has no column '{names[0]}'{others}. {has}")
        return place

    def shown(self, columns: Iterable[int], between: str = ", ", most: int = 8) -> str:
        """Columns as a message names them."""
        header = self.header or ("",) * self.width
        names = [f"'{header[c]:.60}'" if header[c] else f"column {c + 1}" for c in columns]
        more = len(names) - most
        return f"{', '.join(names[:most])} and {more:,} more" if more > 0 else between.join(names)

    def error(self, row: int | None, problem: str, column: Column | None = None) -> InputError:
        """An error that names the file, the line of a row (or of the header, for None) and a column."""
        line = self.header_line if row is None else self.lines[row]
        place = [self.source]
        if line is not None:
            place.append(f"{self._unit} {line}")
        if column is not None:
            place.append(f"column {self.shown([self._place(column)]).removeprefix('column ')}")
        return InputError(f"{', '.join(place)}: {problem}")

    def select(self, rows: Iterable[int]) -> "InputTable":
        """The table of these rows alone."""
        kept = list(rows)
        columns = tuple([cells[row] for row in kept] for cells in self.columns)
        return replace(self, columns=columns, lines=[self.lines[row] for row in kept])

    def leaving_out(self, *what: str) -> "InputTable":
        return replace(self, left_out=(*self.left_out, *what))

    def rows_with(self, name: str, values: Sequence[str]) -> "InputTable":
        """The table of the rows that have one of these values in a column."""

        def key(text: str) -> str:
            return re.sub(r"^0+(?=\d)", "", fold(text))

        column = self.named(name)
        cells = self.text(column)
        keys = {cell: key(cell) for cell in set(cells)}
        kept: set[str] = set()
        for value in values:  # 1-4 and 14 have one key, so a value that is there as written goes first.
            alike = {value} if value in keys else {cell for cell in keys if keys[cell] == key(value)}
            if not alike:
                hint = suggest(value, dict.fromkeys(cells))
                raise self.error(None, f"no row has '{value:.60}' here. {hint:.300}", column)
            kept |= alike
        table = self.select(row for row, cell in enumerate(cells) if cell in kept)
        if len(table) == len(self):
            return table
        return table.leaving_out(
            f"{len(self) - len(table):,} row(s) whose {name} is not {' or '.join(values)}"
        )

    def without_sum_rows(self, columns: Iterable[Column]) -> "InputTable":
        """Without a row that is the sum of the others in these columns of counts, whatever its name."""
        if self.asked and self.asked.total_row is not None:
            return self
        counts = [np.where(low == high, low, np.nan) for low, high in map(self.bounds, columns)]
        found = find_sum_row(np.column_stack(counts)) if counts else None
        if found is None:
            return self
        row, line = found.row, self.lines[found.row]
        label = next((cells[row] for cells in self.columns if re.search(r"[^\W\d]", cells[row])), "")
        name = f"'{label:.60}'" if label else "this row"
        if not found.is_sure:
            problem = f"{name} equals the sum of the other rows, perhaps by chance, and is kept."
            notify(str(self.error(row, f"{problem} If it is their total, set `total_row` to {line}.")))
            return self
        problem = f"{name} is the sum of the other rows, and is left out as their total."
        notify(str(self.error(row, f"{problem} If it is none, set `total_row` to 0.")))
        others = self.select(other for other in range(len(self)) if other != row)
        return others.leaving_out(f"the sum of the other rows in {self._unit} {line}")

    def header_as_row(self) -> "InputTable":
        """For a table that has no header, so that its first row was taken for one."""
        columns = tuple([first, *cells] for first, cells in zip(self.header, self.columns, strict=True))
        return replace(self, header=(), columns=columns, lines=[self.header_line or 1, *self.lines])

    def text(self, column: Column) -> list[str]:
        return [unguard(cell) for cell in self.columns[self._place(column)]]

    def codes(self, column: Column) -> list[str]:
        """Keys for matching names or codes between tables: `007` is `7`, and letter case is ignored."""
        return self._cells(column).codes()

    def require_unique(
        self, keys: Iterable[Hashable], what: str, remedy: str = "Keep one row, or add the two up."
    ) -> None:
        """Refuse a row whose key an earlier row has. `what` is such as "area"."""
        first: dict[Hashable, int] = {}
        for row, key in enumerate(keys):
            if first.setdefault(key, row) != row:
                shown = " ".join(map(str, key)) if type(key) is tuple else key
                raise self.error(
                    row,
                    f"the {what} '{shown}' is listed twice, here and on line {self.lines[first[key]]}. "
                    + remedy,
                )

    def numbers(
        self,
        column: Column,
        *,
        low: float = -np.inf,
        high: float = np.inf,
        missing: bool = False,
        large: bool = False,
    ) -> NDArray[np.float64]:
        """`missing` allows cells without a value, as NaN. `large` says that `1,234` is likely a count."""
        return self._cells(column).numbers(low, high, missing=missing, large=large)

    def counts(self, column: Column, *, high: float = LARGEST_COUNT) -> NDArray[np.int64]:
        """Whole numbers from 0."""
        values = self.numbers(column, low=0, high=high, large=True)
        for row in np.flatnonzero(values % 1)[:1]:
            raise self.error(row, f"should be a whole number, but is {self.text(column)[row]}.", column)
        return values.astype(np.int64)

    def bounds(
        self, column: Column, *, low: float = 0, high: float = LARGEST_COUNT
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The least and the most that each count may be: 0 and 4 for `<5`, and NaN if it is missing."""
        return self._cells(column).bounds(low, high)

    def age_bands(self, column: Column) -> list[AgeBand]:
        bands = []
        for row, label in enumerate(self.text(column)):
            if (band := age_band(label)) is None:
                raise self.error(row, why_not_an_age(label), column)
            bands.append(band)
        return bands

    def columns_but_totals(self) -> list[int]:
        """The columns that are not headed as a total."""
        return [place for place in range(self.width) if not (self.header and is_total(self.header[place]))]

    def age_columns(self) -> list[int]:
        """The columns whose headings are age bands."""
        columns = [place for place, heading in enumerate(self.header) if age_band(heading)]
        for heading in filter(became_a_date, self.header if columns else ()):
            raise self.error(None, why_not_an_age(heading))
        return columns

    def dates(self, column: Column) -> list[date]:
        """Any date such as 25/03/2026 settles the order of day and month; so does a daily or weekly step."""
        return self._cells(column).dates(self.epoch)

    @property
    def _unit(self) -> str:
        return "line" if self.separator else "row"

    def _cells(self, column: Column) -> Cells:
        place = self._place(column)
        return Cells(
            self.columns[place], partial(self.error, column=place), self.separator, lambda: self._table_mark
        )

    def _place(self, column: Column) -> int:
        return self.require(column) if isinstance(column, str) else column

    @cached_property
    def _table_mark(self) -> str | None:
        return numbers.decimal_mark(chain.from_iterable(self.columns))
