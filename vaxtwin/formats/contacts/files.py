"""Users' contact matrices: finding each setting's file or sheet, and the people that they are of."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from vaxtwin.core.ages import AgeCounts
from vaxtwin.core.errors import InputError
from vaxtwin.core.groups import AgeBand
from vaxtwin.core.labels import by_label, is_pandas
from vaxtwin.core.model import Array
from vaxtwin.formats import suffixes
from vaxtwin.formats.contacts.long_form import as_matrix, by_setting, find_ages
from vaxtwin.formats.contacts.matrix import StatedMatrix, read_matrix, unlabelled_bands
from vaxtwin.formats.region.ages import age_counts, read_age_counts
from vaxtwin.formats.tables.ages import parse_bands
from vaxtwin.formats.tables.read import read_table, read_tables
from vaxtwin.formats.tables.square import is_numbering, read_square, without_numbering
from vaxtwin.formats.tables.table import InputTable, fold
from vaxtwin.scenario.contacts import SETTINGS
from vaxtwin.scenario.table_source import TableLike, TableSource

WORDS = {  # that give away the part of a file or sheet
    "household": {"household", "households", "home"},
    "school": {"school", "schools"},
    "work": {"work", "workplace", "workplaces"},
    "community": {"community", "other", "others"},
    "people": {"distribution", "population", "people", "ages", "demography"},
}
ONE_SETTING = "all"

Part = TypeVar("Part")
ContactTables: TypeAlias = "TableLike | Mapping[str, TableLike]"
PeopleByAge: TypeAlias = "TableLike | Mapping[str, float]"


class NoPeopleError(InputError):
    """The matrices come without the people of each age."""


class StatedContacts(NamedTuple):
    """Contacts as the files state them, which need not be reciprocal."""

    matrices: dict[str, StatedMatrix]
    """By setting."""
    bands: list[AgeBand]
    people: AgeCounts


def read_matrices(source: ContactTables, people: "PeopleByAge | None") -> StatedContacts:
    return _stated(_find_tables(source), people)


def read_for_model(
    source: TableLike, ages: Sequence[str], people: Sequence[float], groups: Sequence[str], *, weighted: bool
) -> Array | StatedContacts:
    """A lone matrix of a model's own `ages` or `groups`, or else contacts that are still to be regrouped."""
    tables = _find_tables(source)
    if ONE_SETTING not in tables:
        return _stated(tables, None)
    table, form = as_matrix(tables[ONE_SETTING])
    if weighted:
        raise table.error(None, "has one matrix, but weights need one for each setting. Leave them out.")
    for names in (ages, groups):
        square = without_numbering(table, names) if table.asked and table.asked.rows else table
        is_headed_so = not square.header or {*map(fold, names)} <= {*map(fold, square.header)}
        if len(square) == len(names) and is_headed_so and (not form or all(map(all, square.columns))):
            values = read_square(square, names, "group")
            table.read_back(form, _in_words(values, names))
            return values
    # A lone matrix comes with no people, so the model's weigh its ages.
    youngest = min(parse_bands(ages, "ages")).start
    younger = {f"under {youngest:g}": 0.0} if youngest else {}
    return _stated(tables, younger | dict(zip(ages, people, strict=True)))


def _stated(tables: dict[str, InputTable], people: "PeopleByAge | None") -> StatedContacts:
    found = tables.pop("people", None)
    squares = {setting: as_matrix(table) for setting, table in tables.items()}
    matrices = {setting: read_matrix(table) for setting, (table, _) in squares.items()}
    if isinstance(people, Mapping) or is_pandas(people, "Series"):
        by_age = by_label(people, "people") or {
            str(n): v for n, v in enumerate(cast(Sequence[float], people))
        }
        labels = list(by_age)
        first = next(iter(matrices.values()))
        if is_numbering(labels) and first.bands and len(first.bands) == len(labels):
            labels = list(map(str, first.bands))
        counts = age_counts(labels, list(by_age.values()), "people")
    else:
        found = found if people is None else read_table(people, header=None)
        counts = _read_people(found, next(iter(matrices.values())))
    bands = _common_bands(list(matrices.values()), counts)
    for setting, (table, form) in squares.items():
        unlabelled = "" if matrices[setting].bands else "It has no labels, so those ages are assumed."
        table.read_back(form, _in_words(matrices[setting].values, list(map(str, bands)), setting), unlabelled)
    return StatedContacts(matrices, bands, counts)


def _in_words(values: Array, groups: Sequence[str], setting: str = ONE_SETTING) -> str:
    what = "Contacts" if setting == ONE_SETTING else f"{setting.capitalize()} contacts"
    sums = np.nansum(values, axis=1)
    return (
        f"{what} of {len(groups):,} groups, from {groups[0]} to {groups[-1]}, "
        f"with {sums.min():,.3g} to {sums.max():,.3g} in a row."
    )


def _find_tables(source: ContactTables) -> dict[str, InputTable]:
    if isinstance(source, Mapping):
        if not source.keys() - {"people"}:
            raise InputError("contacts: names no matrix. Give a file for each setting.")
        return {part: read_table(table, header=None) for part, table in source.items()}
    asked = TableSource.of(source)
    if asked.path and os.path.isdir(folder := Path(asked.path).expanduser()):  # noqa: PTH112 (it never raises)
        files = [file for file in folder.iterdir() if file.suffix.lower() in (*suffixes.UNPACKED, ".gz")]
        names = sorted(file.name for file in files if not file.name.startswith((".", "~$")))
        paths = _match({name: folder / name for name in names}, asked, "Put {} in its file's name.")
        tables = {  # The options are for the matrices.
            part: read_table(path if part == "people" else asked.replace(path=path), header=None)
            for part, path in paths.items()
        }
        return _passing_by(
            tables, [f"the file '{name}'" for name in names if folder / name not in paths.values()]
        )
    parts = read_tables(asked, header=None)
    kind, remedy = "sheet", "Put {} in its sheet's name, or pick one `sheet`."
    if len(parts) == 1:
        (table,) = parts.values()
        if not (ages := find_ages(table)) or not (parts := by_setting(table, ages)):
            return {ONE_SETTING: table}
        kind, remedy = "setting", "Call it {}, or pick one setting with `where`."
    tables = _match(parts, asked, remedy)
    return _passing_by(
        tables, [f"the {kind} '{name}'" for name in parts if parts[name] not in tables.values()]
    )


def _passing_by(tables: dict[str, InputTable], others: list[str]) -> dict[str, InputTable]:
    """What no part was read from is said once, with the last setting."""
    return tables | {SETTINGS[-1]: tables[SETTINGS[-1]].leaving_out(*others)}


def _match(named: Mapping[str, Part], source: TableSource, remedy: str) -> dict[str, Part]:
    """The file, sheet or rows of each part, by the words in its name."""
    matched: dict[str, str] = {}
    for part, words in WORDS.items():
        fitting = [name for name in named if words.intersection(re.findall("[a-z]+", name.casefold()))]
        fitting = [name for name in fitting if name not in matched.values()]
        if len(fitting) > 1:
            raise InputError(
                f"{source}: both '{fitting[0]}' and '{fitting[1]}' could hold the {part} table. "
                "Move one away, or name each file in the scenario."
            )
        if fitting:
            matched[part] = fitting[0]
        elif part in SETTINGS:
            remedy = remedy.format(" or ".join(sorted(words)))
            raise InputError(f"{source}: has no matrix for the {part} setting. {remedy}")
    return {part: named[name] for part, name in matched.items()}


def _read_people(table: InputTable | None, matrix: StatedMatrix) -> AgeCounts:
    if table is None:
        raise NoPeopleError(
            f"{matrix.source}: needs the people of each age, to weigh its ages by. Give them as `people`, "
            "or put their table beside the four matrices with 'population' in its name."
        )
    return read_age_counts(table, numbered=matrix.bands or unlabelled_bands(len(matrix.values)))


def _common_bands(matrices: list[StatedMatrix], counts: AgeCounts) -> list[AgeBand]:
    first = next((matrix for matrix in matrices if matrix.bands), matrices[0])
    size = len(first.values)
    bands = first.bands or (sorted(counts.bands) if len(counts.bands) == size else unlabelled_bands(size))
    if not bands:
        raise InputError(
            f"{first.source}: has {size} rows but no labels, and the people are in "
            f"{len(counts.bands)} bands, so its ages are not known. Add a first row such as 0-9, 10-19."
        )
    for matrix in matrices:
        if len(matrix.values) != size or matrix.bands not in (None, bands):
            raise InputError(f"{matrix.source}: has other ages than {first.source}. Give all the same bands.")
    return bands
