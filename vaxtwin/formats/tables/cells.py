"""One column's cells as numbers, codes or dates, where the others settle what one alone leaves open."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.errors import InputError
from vaxtwin.core.notices import notify
from vaxtwin.formats.own_csv import unguard
from vaxtwin.formats.tables import dates, numbers

LARGEST_COUNT = 2**53  # up to which floats hold every whole number


@dataclass(frozen=True)
class Cells:
    cells: Sequence[str]
    error: Callable[[int, str], InputError]
    """From a row and its problem."""
    separator: str | None
    table_mark: Callable[[], str | None]
    """The decimal mark that the whole table shows, which is slow to find."""

    def numbers(self, low: float, high: float, *, missing: bool, large: bool) -> NDArray[np.float64]:
        values = _plain_counts(self.cells)
        if values is None:
            values = self._without_marks()._parse(missing, large)
        for row in np.flatnonzero((values < low) | (values > high) | np.isinf(values))[:1]:
            bounds = f"at least {low:g}" if values[row] < low else f"at most {min(high, 1e308):g}"
            if np.isfinite([low, high]).all() and high != LARGEST_COUNT:
                bounds = f"from {low:g} to {high:g}"
            raise self.error(row, f"should be {bounds}, but is {self.cells[row]:.60}.")
        return values

    def bounds(self, low: float, high: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        others = {cell for cell in self.cells if not cell.isdecimal()}
        ranges = {cell: ends for cell in others if (ends := numbers.count_range(cell))}
        exact = replace(self, cells=["" if cell in ranges else cell for cell in self.cells])
        least = exact.numbers(low, high, missing=True, large=True)
        most = least.copy()
        for row, cell in enumerate(self.cells if ranges else ()):
            if cell in ranges:
                least[row], most[row] = ranges[cell]
        return least, most

    def codes(self) -> list[str]:
        keys = {}
        for row, cell in enumerate(self.cells):
            if not cell:
                raise self.error(row, "is empty. Fill it in.")
            if cell not in keys:
                self._require_value(row)
                keys[cell] = self._key(unguard(cell), row)
        return [keys[cell] for cell in self.cells]

    def dates(self, epoch: date) -> list[date]:
        cells = list(map(unguard, self.cells))
        found = {cell: dates.readings(cell) for cell in set(cells)}
        orders = {dates.DAY_FIRST, dates.MONTH_FIRST}
        for row, cell in enumerate(cells):
            if serial := dates.from_serial(cell, epoch):
                found[cell] = dict.fromkeys(orders, serial)
            if not found[cell]:
                self._require_value(row)
                raise self.error(row, f"'{cell:.60}' is not a date. Write it like 2026-03-25.")
            if not orders & found[cell].keys():
                problem = f"'{cell}' is not {orders.pop()}, as the dates above it are."
                raise self.error(row, f"{problem} Write all like 2026-03-25.")
            orders &= found[cell].keys()
        series = {tuple(found[cell][order] for cell in cells) for order in orders}
        if len(series) > 1:
            series = set(filter(_is_daily_or_weekly, series))
        if len(series) != 1:
            row = next(row for row, cell in enumerate(cells) if len(set(found[cell].values())) > 1)
            one, other = (f"{day.day} {day:%B %Y}" for day in found[cells[row]].values())
            problem = f"'{cells[row]}' may be {one} or {other}, and no other date settles it."
            raise self.error(row, f"{problem} Write the dates like 2026-03-25.")
        return list(series.pop())

    def _require_value(self, row: int) -> None:
        if problem := numbers.NO_VALUE.get(self.cells[row]):
            raise self.error(row, problem)

    def _key(self, code: str, row: int) -> str:
        if scientific := re.fullmatch(r"([0-9])[.,]([0-9]+)E\+([0-9]+)", code):
            first, decimals, places = scientific[1], scientific[2], int(scientific[3])
            if places > len(decimals):
                remedy = "Format the column as text, and enter the codes again."
                raise self.error(row, f"a spreadsheet has rounded the code to {code}. {remedy}")
            code = code if decimals[places:].strip("0") else first + decimals[:places]
        digits = re.fullmatch(r"([0-9]+)(?:[.,]0+)?", code)
        return digits[1].lstrip("0") or "0" if digits else " ".join(code.casefold().split())

    def _without_marks(self) -> "Cells":
        cells = self.cells
        bare = {cell: numbers.unmarked(cell) for cell in cells if not cell[-1:].isdecimal()}
        bare = {cell: number for cell, number in bare.items() if number != cell and numbers.is_number(number)}
        if not bare:
            return self
        row, *others = (row for row, cell in enumerate(cells) if cell in bare)
        more = f", and so for {len(others):,} more" if others else ""
        problem = f"'{cells[row]}' is read as {bare[cells[row]]}{more}. Check what its footnote says."
        notify(str(self.error(row, problem)))
        return replace(self, cells=[bare.get(cell, cell) for cell in cells])

    def _parse(self, missing: bool, large: bool) -> NDArray[np.float64]:
        values = np.empty(len(self.cells))
        mark = None
        for row, cell in enumerate(self.cells):
            found = numbers.readings(cell)
            if len(set(found.values())) > 1:
                mark = mark or self._decimal_mark(row, large)
                values[row] = found[mark]
            elif found:
                values[row] = found.popitem()[1]
            elif missing and numbers.is_missing(cell):
                values[row] = np.nan
            elif cell:
                self._require_value(row)
                remedy = "Correct it, or leave it empty if it is not known." if missing else "Correct it."
                raise self.error(row, f"should be a number, but is '{cell:.60}'. {remedy}")
            else:
                raise self.error(row, "is empty. Fill in a number.")
        return values

    def _decimal_mark(self, row: int, large: bool) -> str:
        """What settles `1,234` or `1.234`: its column, the table, its being a count, then the separator."""
        cells = self.cells
        written, other = ".," if "." in cells[row] else ",."
        if mark := numbers.decimal_mark(cells):
            return mark
        if large and any(map(str.isdecimal, cells)):  # A format with three decimals would leave no 950.
            return other
        if mark := self.table_mark():
            return mark
        # Counts that all end in .000 may as well be small ones with three decimals.
        if large and self.separator != "," and not all(cell.endswith("000") for cell in cells if cell):
            return other
        if self.separator == "," or (written == "." and self.separator != ";" and not large):
            return "."
        found = numbers.readings(cells[row])
        raise self.error(
            row,
            f"'{cells[row]}' may be {found[written]:g} or {found[other]:g}, and no other number settles it. "
            "Save the numbers without thousands separators, and decimals with other than three places.",
        )


def _plain_counts(cells: Sequence[str]) -> NDArray[np.float64] | None:
    """The quick way, for cells that hold nothing but digits."""
    text = ",".join(cells)
    if not (all(cells) and text.encode().translate(None, b"0123456789") == b"," * (len(cells) - 1) and text):
        return None
    values = np.fromstring(text, np.int64, sep=",")
    return values.astype(float) if values.max() <= LARGEST_COUNT else None


def _is_daily_or_weekly(days: Iterable[date]) -> bool:
    steps = [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]
    return len(steps) > 1 and max(steps) <= 21 and min(steps) in (1, 7)
