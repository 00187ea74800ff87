"""The columns of counts in a table whose ages go across."""

import math
import re
from collections import defaultdict

from vaxtwin.core.age_labels import age_band, complete_bands
from vaxtwin.core.groups import AgeBand
from vaxtwin.core.notices import notify
from vaxtwin.formats.counts import headings
from vaxtwin.formats.counts.headings import Heading, is_other_measure
from vaxtwin.formats.counts.in_total import COUNT_NAMES, candidates
from vaxtwin.formats.counts.weeks import season_year
from vaxtwin.formats.tables import dates
from vaxtwin.formats.tables.ages import became_a_date, why_not_an_age
from vaxtwin.formats.tables.margins import is_total
from vaxtwin.formats.tables.table import InputTable, fold

ColumnsByBand = dict[AgeBand | None, list[int]]


def columns_by_age(table: InputTable, picked: list[int], free: list[int]) -> ColumnsByBand:
    """The columns of each band, if the ages go across."""
    names = {column: table.header[column] for column in (*free, *picked)}
    parsed = {column: headings.parse_heading(name) for column, name in names.items()}
    if seasons := _seasons(names, parsed):
        if len(picked or seasons) > 1:
            problem = f"has a column for each season: {table.shown(seasons)}. Pick one with `columns`."
            raise table.error(None, problem)
        return {}
    families = _families(parsed, names)
    bands: dict[int, AgeBand] = {}
    for family in families.values():  # picked or not, since a band shows its meaning beside the others
        written = list(dict.fromkeys(family.values()))
        meant = dict(zip(written, complete_bands(written), strict=True))
        bands |= {column: meant[band] for column, band in family.items()}
    measure = None if picked else _measure_of_cases(table, families, free)
    chosen = [column for column in picked if column in bands] if measure is None else list(families[measure])
    for column in picked or free:
        if column not in bands and (became_a_date(names[column]) or (picked and chosen)):
            raise table.error(None, why_not_an_age(names[column]))
        if chosen and dates.from_serial(names[column]):
            raise table.error(None, why_not_an_age(str(dates.from_serial(names[column]))))
    counts: ColumnsByBand = defaultdict(list)
    for column in chosen:
        counts[bands[column]].append(column)
    for band, columns in counts.items():
        counts[band] = _parts_of_band(table, columns, parsed)
    if measure is not None:
        unknown = [column for column in free if parsed[column].is_unknown]
        if own := [column for column in unknown if parsed[column].measure == measure]:
            counts[None] = [column for column in own if not parsed[column].sex] or own
        _check_unread(table, [names[c] for c in free if c not in bands and c not in unknown], counts)
    return dict(counts)


def _seasons(names: dict[int, str], parsed: dict[int, Heading]) -> list[int]:
    """The columns headed such as `2023-24`, or `23-24` where that is no age: alone, or beside `24-25`."""
    aged = {column: heading.band for column, heading in parsed.items() if heading.band}
    pairs = {
        c: band.start
        for c, band in aged.items()
        if band.stop - band.start == 2 and "age" not in fold(names[c])
    }
    starts = set(pairs.values())
    if all(band.start for band in aged.values()) and (
        pairs.keys() == aged.keys() or any(start + 1 in starts for start in starts)
    ):
        return [column for column, name in names.items() if column in pairs or season_year(name)]
    return []


def _families(parsed: dict[int, Heading], names: dict[int, str]) -> dict[str, dict[int, AgeBand]]:
    """The columns of ages, by what they measure. `Dose 1` and `Dose 2` are none."""
    found: dict[str, dict[int, AgeBand]] = defaultdict(dict)
    for column, heading in parsed.items():
        if heading.band and (
            age_band(names[column]) or heading.sex or heading.measure or _is_wide(heading.band)
        ):
            found[heading.measure][column] = heading.band
    return {name: family for name, family in found.items() if not name or any(map(_is_wide, family.values()))}


def _is_wide(band: AgeBand) -> bool:
    return band.stop - band.start > 1


def _measure_of_cases(
    table: InputTable, families: dict[str, dict[int, AgeBand]], free: list[int]
) -> str | None:
    """Which family of ages holds the cases, unless one column does."""
    if "" in families:
        return ""
    if not families or table.find(*COUNT_NAMES) in free:
        return None
    likely = [name for name in families if not is_other_measure(name)]
    aged = {column for family in families.values() for column in family}
    if not likely and candidates(table, [column for column in free if column not in aged]):
        return None
    if len(likely or families) > 1:
        names = ", ".join(f"'{name}'" for name in families)
        raise table.error(None, f"has ages for {names:.300}. Pick the counts with `columns`.")
    return next(iter(likely or families))


def _parts_of_band(table: InputTable, columns: list[int], parsed: dict[int, Heading]) -> list[int]:
    """Both sexes together go before each apart."""
    kinds = [(parsed[column].sex, parsed[column].measure) for column in columns]
    if len(set(kinds)) < len(kinds):
        raise table.error(None, "has two columns for one age band. Pick the counts with `columns`.")
    return [column for column in columns if not parsed[column].sex] or columns


def _check_unread(table: InputTable, others: list[str], counts: ColumnsByBand) -> None:
    for name in others:
        if re.match(r"(?i)(age)?\W*\d", name):
            raise table.error(None, why_not_an_age(name))
    starts, stops = {band.start for band in counts if band}, {band.stop for band in counts if band}
    unread = [name for name in others if name and not (is_total(name) or is_other_measure(name))]
    if unread and {0, *stops} - starts != {math.inf}:
        problem = f"some ages have no column, and '{unread[0]:.60}' was not read. If it holds them,"
        notify(str(table.error(None, f"{problem} name it like 0-4 or 75+.")))
