"""The people of a table by area and age, whether its ages and sexes are in columns or in rows."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from vaxtwin.core.age_labels import age_band
from vaxtwin.core.errors import InputError
from vaxtwin.core.model import Array
from vaxtwin.core.notices import notify
from vaxtwin.formats.region.age_columns import UNKNOWN, AgeColumns, ages_across, ages_down, with_upper_ends
from vaxtwin.formats.region.columns import (
    COLUMNS,
    FILLERS,
    PEOPLE,
    SHARE,
    added,
    ask_which,
    find_column,
    given_in_areas,
    is_row_numbers,
    is_share,
    is_time,
    number_columns,
    only_one,
    plain_words,
    with_headings,
)
from vaxtwin.formats.region.labels import Label, find_labels
from vaxtwin.formats.region.parts import (
    listed_twice,
    numbered,
    sex_column,
    without_named_totals,
    without_subtotals,
    without_sum_of,
)
from vaxtwin.formats.tables.ages import is_unknown_age, why_not_an_age
from vaxtwin.formats.tables.categories import MEN, OTHER_SEXES, WOMEN
from vaxtwin.formats.tables.table import InputTable

AMOUNTS = ("value", "count", "n", "number", "observation", "obs value", "estimate", "share", "percent")
ROUNDING = 0.02  # by which shares may miss the whole


class People(NamedTuple):
    table: InputTable
    """Without its totals."""
    area: Array
    """Of each row."""
    labels: list[Label]
    """With an entry an area."""
    residents: Array | None
    """Of each area, if the table gives them apart from the ages."""
    by_age: dict[str, Array]
    """For each band's label, and for `UNKNOWN`, the people or the share in each area."""
    columns: dict[str, list[int]]
    """Those that were read, by what they hold."""

    @property
    def sums(self) -> Array:
        return np.sum(list(self.by_age.values()), axis=0)

    @property
    def has_shares(self) -> bool:
        """Whether the ages are given as each area's shares, not as people."""
        sums = self.sums[self.sums > 0] if self.by_age else np.zeros(0)
        if not sums.size or (self.residents is not None and _near(self.sums, self.residents)):
            return False
        marked = all(
            is_share(self.table, c) for c in self.columns.get("people", self.columns.get("ages", ()))
        )
        return marked or _near(sums, 1) or _near(sums, 100)

    def of_areas(self, kept: Array) -> "People":
        """With the numbers of these areas alone."""
        by_age = {label: counts[kept] for label, counts in self.by_age.items()}
        return self._replace(
            residents=None if self.residents is None else self.residents[kept], by_age=by_age
        )

    @property
    def read_from(self) -> str:
        parts = (f"{role} from {self.table.shown(at, ' + ')}" for role, at in self.columns.items() if at)
        return ", ".join(parts)


def read_people(table: InputTable, *, of_areas: bool) -> People:
    """From a table `of_areas`, or else from one of ages, in which any areas must be headed as such."""
    table = with_headings(table)
    age = ages_down(table)
    counted = _people_columns(table, age)
    across = {} if age is not None else ages_across(table, needed=not (counted and of_areas))
    if age is None and not across and not of_areas:  # It must have ages, so point at what is wrong there.
        named = table.find(*COLUMNS["age"], "group name", "group")
        age = int(is_row_numbers(table, 0) and table.width > 2) if named is None else named
    parts = list(dict.fromkeys(c for c in (age, sex_column(table), *table.added_over) if c is not None))
    if age is not None:
        table = with_upper_ends(table, age)
        counted = counted or _amount_column(table, parts)
    if not counted and not across:
        raise _no_residents(table)
    aged = sorted(column for columns in across.values() for column in columns)
    numbers = [*counted, *aged]
    table, labels = _without_totals(
        table,
        parts,
        age,
        counted or aged,
        partial(find_labels, taken=numbers, unnamed=of_areas or bool(across)),
    )
    area, first = numbered(labels[0].keys if labels else _unlabelled(table, parts, numbers))

    read = {"areas": labels[0].columns if labels else [], "parts to add up": [c for c in parts if c != age]}
    if age is None:
        residents = np.bincount(area, added(table, counted)) if counted else None
        by_age = _across(table, across, counted, area)
        read |= {"residents": counted, "ages": aged}
    else:
        whole, counted = _whole_and_part(table, counted, area, first, [*parts, *read["areas"]])
        residents = added(table, whole)[first] if whole else None
        by_age = _down(table, age, added(table, counted), area)
        read |= {"residents": whole, "ages": [age], "people": counted}
    spellings = [label.of_rows(first) for label in labels if len(set(label.keys)) == first.size]
    return People(table, area, spellings, residents, by_age, read)


def _without_totals(
    table: InputTable,
    parts: list[int],
    age: int | None,
    counted: list[int],
    labels_of: Callable[[InputTable, list[int]], list[Label]],
) -> tuple[InputTable, list[Label]]:
    """The table without totals of its parts or of its areas, and the labels of the rows that are left."""
    table = without_named_totals(table, parts)
    for part in parts:
        # A band may well hold half of the people.
        if part != age or not all(
            age_band(cell) or is_unknown_age(cell) for cell in set(table.columns[part])
        ):
            table = without_sum_of(table, part, added(table, counted))
    if all(len(set(table.columns[part])) == 1 for part in parts):
        if not any(is_share(table, column) for column in counted):
            table = without_subtotals(table, range(len(table)), added(table, counted))
            table = table.without_sum_rows(counted)
        return table, labels_of(table, parts)
    labels = labels_of(table, parts)
    if not labels:
        return table, labels
    kept = without_subtotals(table, labels[0].keys, added(table, counted))
    if len(labels[0].columns) == 1:
        kept = without_sum_of(kept, labels[0].columns[0], added(kept, counted), [] if age is None else [age])
    return kept, labels if kept is table else labels_of(kept, parts)


def _people_columns(table: InputTable, age: int | None) -> list[int]:
    """The columns that add up to a row's people, if their headings tell."""
    given = given_in_areas(table)
    if "residents" in given:
        return given["residents"]
    if (column := find_column(table, "residents")) is not None:
        return [column]
    # Years aside, a number in a heading is an age.
    said = {
        place: plain_words(heading) - FILLERS
        for place, heading in enumerate(table.header)
        if place != age and all(len(number) == 4 for number in re.findall(r"\d+", heading))
    }
    counts = {place: some for place, some in said.items() if not is_share(table, place)}
    worded = [place for place, some in counts.items() if some and some <= PEOPLE]
    undated = [place for place in worded if not re.search(r"\d", table.header[place])]
    if len(undated) != 1 and (column := table.find("total")) is not None:  # It may be of households.
        return [column]
    if (column := only_one(table, worded, "residents")) is not None:
        return [column]
    return _sexes(table, counts) or (_sexes(table, said) if age is not None else [])


def _sexes(table: InputTable, said: dict[int, set[str]]) -> list[int]:
    """The columns of men and women, and of any others after them. `said` has the words of each heading."""
    sexes = []
    for sex in (MEN, WOMEN):
        places = [place for place, some in said.items() if some & sex and some <= sex | PEOPLE | SHARE]
        if (column := only_one(table, places, "residents")) is None:
            return []
        sexes.append(column)
    sexes.sort()
    while (rest := said.get(sexes[-1] + 1, set()) - PEOPLE - {"sex"}) and (
        rest <= OTHER_SEXES or is_unknown_age(" ".join(sorted(rest)))
    ):
        sexes.append(sexes[-1] + 1)
    return sexes


def _amount_column(table: InputTable, parts: list[int]) -> list[int]:
    """Beside a column of ages, the people need not be headed as such."""
    if table.width < 2:
        raise table.error(None, "needs two columns: the age band, then its people.")
    if table.width == 2:
        return [1 - parts[0]]
    if (column := table.find(*AMOUNTS)) is not None:
        return [column]
    others = number_columns(table, [*parts, *(find_column(table, role) for role in COLUMNS)])
    counts = [column for column in others if not is_share(table, column)] or others
    worded = [column for column in counts if plain_words(table.header[column]) & {*PEOPLE, "total"}]
    column = only_one(table, worded or counts, "people")
    return [] if column is None else [column]


def _no_residents(table: InputTable) -> InputError:
    others = number_columns(table, [])
    has = f"its columns of numbers are {table.shown(others)}" if others else "none holds numbers"
    return ask_which(table, f"has no column 'residents' (or population, people), and {has}", "residents")


def _unlabelled(table: InputTable, parts: list[int], numbers: list[int]) -> list[int]:
    """Without labels, the rows are the parts of one area, or else each is an area."""
    splitting = [column for column in parts if len(set(table.columns[column])) > 1]
    times = [c for c in range(table.width) if is_time(table, c) and len(set(table.columns[c])) > 1]
    if not splitting and not times:
        return list(range(len(table)))
    keys = [tuple(table.columns[column][row] for column in splitting) for row in range(len(table))]
    if repeated := [key for key, rows in Counter(keys).items() if rows > 1]:
        what = f"age band '{repeated[0][0]:.60}'" if splitting and age_band(repeated[0][0]) else "population"
        raise listed_twice(table, keys, what, [*parts, *numbers])
    return [0] * len(table)


def _across(table: InputTable, across: AgeColumns, counted: list[int], area: Array) -> dict[str, Array]:
    by_age = {label: added(table, columns) for label, columns in across.items()}
    if by_age and area.max() + 1 < len(table):  # Shares cannot be added up until they are people.
        sums = np.sum(list(by_age.values()), axis=0)
        if counted and not _near(sums, people := added(table, counted)):
            by_age = {label: part * people / np.where(sums, sums, 1) for label, part in by_age.items()}
        elif not counted and (_near(sums, 1) or _near(sums, 100)):
            raise ask_which(table, "gives ages as shares, and has no column 'residents'", "residents")
    return {label: np.bincount(area, part) for label, part in by_age.items()}


def _down(table: InputTable, age: int, people: Array, area: Array) -> dict[str, Array]:
    cells = table.text(age)
    band, first = numbered(cells)
    areas = area.max() + 1
    counts = np.bincount(band * areas + area, people, first.size * areas).reshape(first.size, areas)
    _note_gaps(table, [age_band(cells[row]) is not None for row in first], band, area)
    by_age: dict[str, Array] = {}
    for row, count in zip(first, counts, strict=True):
        label = cells[row] if age_band(cells[row]) else UNKNOWN
        if label == UNKNOWN and not is_unknown_age(cells[row]):
            raise table.error(row, why_not_an_age(cells[row]), age)
        by_age[label] = by_age.get(label, 0) + count
    return by_age


def _note_gaps(table: InputTable, is_known: list[bool], band: Array, area: Array) -> None:
    """An area that lacks some ages may have nobody of them, or else be misspelt in those rows."""
    has = np.zeros((len(is_known), area.max() + 1), bool)
    has[band, area] = True
    if (lacking := has[is_known].sum(axis=0) < sum(is_known)).any():
        problem = (
            f"{lacking.sum():,} area(s), the first here, have no row for some ages, and so nobody of them."
        )
        notify(str(table.error(int(lacking[area].argmax()), f"{problem} Check how they are spelt.")))


def _whole_and_part(
    table: InputTable, counted: list[int], area: Array, first: Array, taken: list[int]
) -> tuple[list[int], list[int]]:
    """A column may repeat its area's residents in every row, beside one that divides them by age."""
    people = added(table, counted)
    if (people == people[first][area]).all():
        for column in number_columns(table, [*counted, *taken]):
            sums = np.bincount(area, np.nan_to_num(table.bounds(column, low=-np.inf)[0]))
            if any(_near(sums, whole) for whole in (people[first], 100, 1)):
                return counted, [column]
    return [], counted


def _near(sums: Array, whole: Array | float) -> bool:
    return bool(np.allclose(sums, whole, rtol=ROUNDING))
