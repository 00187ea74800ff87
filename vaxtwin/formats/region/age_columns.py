"""Where a table has its ages: in the headings of several columns, or in the cells of one."""

import re
from collections import defaultdict
from dataclasses import replace

from vaxtwin.core.age_labels import age_band, plain
from vaxtwin.core.errors import InputError
from vaxtwin.core.notices import notify
from vaxtwin.formats.region.columns import (
    FILLERS,
    PEOPLE,
    SHARE,
    find_column,
    given_in_areas,
    plain_words,
)
from vaxtwin.formats.tables.ages import covering_bands, is_unknown_age
from vaxtwin.formats.tables.categories import MEN, WOMEN
from vaxtwin.formats.tables.numbers import is_number
from vaxtwin.formats.tables.table import InputTable

UNKNOWN = "unknown"
MOST_LABELS = 300
UPPER_END = {"to", "max", "upper", "end", "high", "bis"}
AGE_WORDS = {"age", "ages", "agegroup", "agegrp", "alter", "altersgruppe", "edad", "idade", "eta", "leeftijd"}
_BESIDE_AN_AGE = re.compile(
    rf"(?<![a-z])(?:{'|'.join(PEOPLE | FILLERS | SHARE | MEN | WOMEN)})(?![a-z])|%|(?<!\d)(?:19|20)\d\d(?!\d)"
)

AgeColumns = dict[str, list[int]]
"""For each band's label, and for `UNKNOWN`, the columns that add up to its people."""


def ages_across(table: InputTable, *, needed: bool) -> AgeColumns:
    """Of the sets of columns by age, the plainest that holds every age. Empty, if the table has none."""
    choices = [columns for columns in _choices(table) if len(columns.keys() - {UNKNOWN}) > 1]
    if whole := [columns for columns in choices if _holds_every_age(columns)]:
        return max(whole, key=_oldest)
    if not choices or needed or len(table.age_columns()) > 1:
        return choices[0] if choices else {}  # Whoever reads their bands says what is wrong with them.
    places = table.shown(sorted(place for places in choices[0].values() for place in places))
    notify(f"{table.source}: the columns {places} do not hold every age once, and were not read.")
    return {}


def _holds_every_age(columns: AgeColumns) -> bool:
    try:
        return bool(covering_bands([label for label in columns if label != UNKNOWN], ""))
    except InputError:
        return False


def _oldest(columns: AgeColumns) -> float:
    return max(band.stop for band in map(age_band, columns) if band)


def _choices(table: InputTable) -> list[AgeColumns]:
    given = {role: places for role, places in given_in_areas(table).items() if age_band(role)}
    taken = {place for places in given_in_areas(table).values() for place in places}
    bare = set(table.age_columns())
    kinds: dict[str, AgeColumns] = defaultdict(dict)
    for place, heading in enumerate(table.header):
        label = heading if place in bare or is_unknown_age(heading) else _age_in(heading)
        if place in taken or not (age_band(label) or _is_unknown(table, place, label)):
            continue
        said = set() if place in bare else plain_words(heading)
        kind = "bare" if label == heading else "men" if said & MEN else "women" if said & WOMEN else "worded"
        kind += "%" * bool("%" in heading or said & SHARE)
        label = label if age_band(label) else UNKNOWN
        if label in kinds[kind] and label != UNKNOWN and not given:
            problem = f"has two columns for the ages {label}. Name each age's with `columns`, as 0-4=NAME."
            raise table.error(None, problem, place)
        kinds[kind].setdefault(label, []).append(place)
    unknown = {UNKNOWN: kinds["bare"][UNKNOWN]} if UNKNOWN in kinds["bare"] else {}
    men, women = kinds["men"], kinds["women"]
    sexes = {label: men[label] + women[label] for label in men} if men.keys() == women.keys() else {}
    plainly = given | kinds["bare"]
    return [unknown | given, plainly, plainly | kinds["worded"], unknown | sexes, kinds["worded%"]]


def _age_in(heading: str) -> str:
    """`0-4` of `Male population 0-4 (%)`."""
    text = _BESIDE_AN_AGE.sub(" ", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)))
    return " ".join(re.sub(r"\(\s*\)", "", text).split()).strip(" :;,./|")


def _is_unknown(table: InputTable, place: int, label: str) -> bool:
    """After the sexes, a bare `Unknown` is a sex."""
    before = table.header[place - 1]
    after_sexes = label == table.header[place] and plain_words(before) & (MEN | WOMEN)
    is_sex = after_sexes and not any(map(str.isdecimal, before)) and not plain_words(label) & AGE_WORDS
    return is_unknown_age(label) and not is_sex


def ages_down(table: InputTable) -> int | None:
    """The column that gives each row's age band, if one does."""
    if "age" in given_in_areas(table):
        return find_column(table, "age")
    found = []
    for column, cells in enumerate(table.columns):
        labels, said = set(cells), plain_words(table.header[column])
        if len(labels) > MOST_LABELS or said & {"median", "mean", "average"}:
            continue
        bands = [band for band in map(age_band, labels) if band]
        ranges = sum(bool(age_band(label)) and not is_number(label) for label in labels)
        from_birth, is_headed_so = bool(bands) and min(bands).start == 0, bool(said & AGE_WORDS)
        # A count such as <5 among numbers is no age.
        if len(bands) > 1 and sum((from_birth, is_headed_so, 2 * ranges > len(bands))) > 1:
            found.append((not ranges, column))  # Labels go before the codes beside them.
    return min(found)[1] if found else None


def with_upper_ends(table: InputTable, age: int) -> InputTable:
    """The table with `30-44` for the age of `30`, where the next column says that the band ends at 44."""
    if age + 1 == table.width or not plain_words(table.header[age + 1]) & UPPER_END:
        return table
    starts, ends = table.columns[age : age + 2]
    if not plain_words(table.header[age + 1]) & AGE_WORDS or not all(map(str.isdecimal, starts)):
        return table
    labels = [
        f"{start}-{end}" if end.isdecimal() else f"{start}+" for start, end in zip(starts, ends, strict=True)
    ]
    return replace(table, columns=(*table.columns[:age], labels, labels, *table.columns[age + 2 :]))
