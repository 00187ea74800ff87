"""Which columns of a table hold its counts, its ages, the parts to add up and the effort."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from vaxtwin.core.age_labels import age_band
from vaxtwin.formats.counts import headings
from vaxtwin.formats.counts.by_age import ColumnsByBand, columns_by_age
from vaxtwin.formats.counts.headings import ALL_AGES, FEMALE, MALE
from vaxtwin.formats.counts.in_total import CASE_WORDS, columns_in_total
from vaxtwin.formats.counts.options import CountOptions
from vaxtwin.formats.counts.weeks import season_year
from vaxtwin.formats.tables.categories import SEX_NAMES
from vaxtwin.formats.tables.numbers import count_range, is_number
from vaxtwin.formats.tables.table import InputTable, fold, words

AGE_NAMES = ("age group", "age", "age band", "ages", "age class", "age range")
AGE_WORDS = re.compile(r"age(?:s|group|grp|cat)?|alter\w*|edad|âge|idade|et[aà]|leeftijd\w*|group")
BESIDE_AGE = {"d", "de", "di", "in", "years", "classe", "tranche", "groupe", "grupo", "fascia"}
MOST_SEXES = 8
# Reporters first: all patients fall in holidays and rise with the epidemic, so they measure more than effort.
EFFORT_NAMES = ("num. of providers", "providers", "total patients")


class Columns(NamedTuple):
    counts: ColumnsByBand
    """The columns that add up to each band's counts. None is for unknown ages."""
    age: int | None
    parts: tuple[int, ...]
    """Rows that differ only in these are added up."""
    sex: int | None
    effort: int | None

    @property
    def counted(self) -> list[int]:
        """The columns of counts whose ages are known."""
        return [column for band, columns in self.counts.items() if band for column in columns]

    @property
    def used(self) -> set[int | None]:
        return {self.age, self.effort, *self.parts, *self.counted, *self.counts.get(None, ())}


def find_columns(table: InputTable, time: Sequence[int], options: CountOptions) -> Columns:
    effort = _named_or(table, options.effort_column, table.find(*EFFORT_NAMES))
    picked = list(dict.fromkeys(map(table.named, options.columns)))
    free = [column for column in range(table.width) if column not in (*time, effort)]
    labelling = [column for column in free if column not in picked]
    filtered = [table.named(name) for name in table.asked.where] if table.asked else []
    age = _named_or(table, options.age_column, _age_column(table, labelling, filtered))
    sex = next((column for column in labelling if _holds_sexes(table, column)), None)
    # Several ages that `where` picks stay apart, and so do several times.
    added = [table.named(name) for name in table.asked.add_up] if table.asked else []
    age = None if age in added else age
    parts = tuple(
        dict.fromkeys(c for c in (*table.added_over, sex) if c is not None and c not in (age, *time))
    )
    if not time and age is None and len(table) > 1:
        raise table.error(None, "has no column 'date', 'day' or 'week'. Name one with `time_column`.")
    free = [column for column in free if column not in (age, *parts, *filtered)]
    counts = columns_by_age(table, picked, free) if age is None else {}
    return Columns(counts or {ALL_AGES: picked or columns_in_total(table, free)}, age, parts, sex, effort)


def _named_or(table: InputTable, name: str | None, found: int | None) -> int | None:
    if name is None:
        return found
    return None if fold(name) == "none" else table.named(name)


def _age_column(table: InputTable, free: list[int], filtered: list[int]) -> int | None:
    """By its name, or else by its cells, which must then be bands and not mere numbers."""
    if (column := table.find(*AGE_NAMES)) in free:
        return column
    for column in free:
        own, labels = words(table.header[column]), set(table.columns[column])
        if age_band(table.header[column]) or own & CASE_WORDS or not any(map(age_band, labels)):
            continue
        if own and all(map(AGE_WORDS.fullmatch, own - BESIDE_AGE)) and own - BESIDE_AGE:
            return column
        ranges = [label for label in labels if age_band(label) and not is_number(label)]
        # A column of nothing but <5 may as well hold suppressed counts.
        is_meant = len(ranges) > 1 or column in filtered or not count_range("".join(ranges))
        is_meant = (is_meant and not all(map(season_year, ranges))) or any(map(AGE_WORDS.fullmatch, own))
        if is_meant and len(ranges) > len(labels) / 2:
            return column
    return None


def _holds_sexes(table: InputTable, column: int) -> bool:
    labels, own = set(table.columns[column]), words(table.header[column])
    if len(labels) > MOST_SEXES:
        return False
    is_coded = all(map(is_number, labels))
    is_named = not own.isdisjoint(SEX_NAMES) and (len(own) == 1 or not is_coded)
    return is_named or {MALE, FEMALE} <= set(map(headings.sex_of, labels))
