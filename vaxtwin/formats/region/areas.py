"""A user's table of areas."""

from dataclasses import replace
from difflib import get_close_matches
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.model import Array
from vaxtwin.core.notices import notify
from vaxtwin.formats.region.columns import (
    COLUMNS,
    ask_which,
    find_column,
    require_single_people,
    unread,
)
from vaxtwin.formats.region.flows import Commuters, read_flows
from vaxtwin.formats.region.people import People
from vaxtwin.formats.tables.numbers import Exact, readings
from vaxtwin.formats.tables.table import InputTable, fold

DETAILS = ("latitude", "longitude", "employed", "employment rate", "working age", "jobs")
MAP_AXES = {"x": "longitude", "y": "latitude"}  # They may as well be metres, so they are not read.
MOST_RESIDENTS = 10**12
FEW_PEOPLE = 100  # Fractions in areas smaller than this are more likely thousands or shares.


class Areas(NamedTuple):
    """Every array has one entry an area."""

    source: str
    names: tuple[str, ...]
    residents: Array
    place: tuple[Array, Array] | None
    """Latitude and longitude."""
    working_age: Array
    employed: Array
    commuting: Commuters | Array
    """The flows, or without them each area's jobs."""


def read_areas(
    people: People,
    residents: Array,
    flows: InputTable | None,
    working_age_share: Array | float,
    employment: float,
) -> Areas:
    """The two shares hold where the table does not give its own."""
    table = _one_row_an_area(people)
    working_age = _amounts(table, "working age", residents.astype(float) * working_age_share)
    employed = working_age * _employment(table, working_age, employment)
    names = tuple(people.labels[0].names) if people.labels else ()
    commuting = (
        _amounts(table, "jobs", residents.astype(float))
        if flows is None
        else read_flows(flows, people.labels, residents, employed)
    )
    return Areas(table.source, names, residents, _place(table), working_age, employed, commuting)


def count_residents(people: People) -> NDArray[np.int64]:
    table, columns = people.table, people.columns["residents"] or people.columns.get("people", [])
    if people.residents is None and people.has_shares:
        raise ask_which(table, "gives ages as shares, and has no column 'residents'", "residents")
    for column in columns:
        require_single_people(table, column)
    residents = people.sums if people.residents is None else people.residents
    column_shown = columns[0] if columns else None
    if not residents.any():
        raise table.error(None, "no area has any residents. Fill them in.", column_shown)
    for area in np.flatnonzero(residents > MOST_RESIDENTS)[:1]:
        problem = f"should be at most {MOST_RESIDENTS:g}, but is {residents[area]:g}."
        raise table.error(int((people.area == area).argmax()), problem, column_shown)
    whole = np.rint(residents)
    if (fractional := abs(residents - whole) > 1e-6).any():
        row = int(fractional[people.area].argmax())
        if np.median(residents[fractional]) < FEW_PEOPLE > np.median(residents[residents > 0]):
            problem = f"should be a whole number, but is {residents[people.area[row]]:g}."
            raise table.error(row, f"{problem} If these are thousands, write the full numbers.", column_shown)
        problem = f"{fractional.sum():,} area(s), the first here, have fractions of people, and are rounded."
        notify(str(table.error(row, problem, column_shown)))
    return whole.astype(np.int64)


def read_back_areas(people: People, residents: Array, ages: str, *, jobs: bool) -> None:
    table = people.table
    found = {role: find_column(table, role) for role in DETAILS if jobs or role != "jobs"}
    details = [f"{role} from {table.shown([at])}" for role, at in found.items() if at is not None]
    read = list(chain(*people.columns.values(), *(label.columns for label in people.labels)))
    _note_near_misses(table, read)
    if not people.labels and residents.size < len(table):
        notify(f"{table.source}: names no areas, so its rows are taken for the parts of one.")
    table.read_back(
        f"{residents.size:,} area(s) and {residents.sum():,} people,",
        f"with {', '.join([people.read_from, *details])}.",
        ages,
        left_out=unread(table, [*read, *found.values()]),
    )


def _note_near_misses(table: InputTable, read: list[int]) -> None:
    """Other columns are only listed, unless one looks meant for a part that is missing."""
    found = {role: find_column(table, role) for role in DETAILS}
    roles = {fold(name): role for role in DETAILS for name in COLUMNS[role]} | MAP_AXES
    meant = {name: role for name, role in roles.items() if found[role] is None}
    for place, heading in enumerate(table.header):
        is_row_number = place == 0 and heading == "X"
        if place not in (*found.values(), *read) and "unemploy" not in fold(heading) and not is_row_number:
            for name in get_close_matches(fold(heading), meant, n=1, cutoff=0.75):
                problem = f"was not read. If it holds the {meant[name]}, say so with `columns`."
                notify(str(table.error(None, problem, place)))


def _one_row_an_area(people: People) -> InputTable:
    """Where an area has several rows, each repeats a detail of it, or else holds its own part of a count."""
    table, area = people.table, people.area
    first = np.unique(area, return_index=True)[1]
    if first.size == len(table):
        return table
    columns = list(table.select(first).columns)
    for role in DETAILS:
        if (column := find_column(table, role)) is None:
            continue
        cells = np.array(table.columns[column], object)
        filled = np.flatnonzero(cells != "")
        once = np.full(first.size, "", object)
        once[area[filled]] = cells[filled]
        if (differing := filled[cells[filled] != once[area[filled]]]).size == 0:
            columns[column] = once.tolist()
        elif role in ("latitude", "longitude"):
            middles = np.bincount(area, _degrees(table, column, -180, 360)) / np.bincount(area)
            columns[column] = list(map(Exact, middles.tolist()))
        elif role == "employment rate" or "%" in table.header[column] + cells[differing[0]]:
            raise table.error(differing[0], "differs within its area. Give one rate an area.", column)
        else:
            counts = np.nan_to_num(table.numbers(column, low=0, missing=True, large=True))
            columns[column] = list(map(Exact, np.bincount(area, counts).tolist()))
    return replace(table.select(first), columns=tuple(columns))


def _place(table: InputTable) -> tuple[Array, Array] | None:
    north, east = find_column(table, "latitude"), find_column(table, "longitude")
    if north is None and east is None:
        return None
    if north is None or east is None:
        role = "latitude" if north is None else "longitude"
        raise ask_which(table, f"has no column '{role}'", role)
    return _degrees(table, north, -90, 90), _degrees(table, east, -180, 360)


def _degrees(table: InputTable, column: int, low: float, high: float) -> Array:
    """No place lies at thousands of degrees, so the mark in `47,587` is a decimal mark."""
    cells = [
        Exact(min(values, key=abs)) if len(values := set(readings(cell).values())) > 1 else cell
        for cell in table.columns[column]
    ]
    columns = (*table.columns[:column], cells, *table.columns[column + 1 :])
    return replace(table, columns=columns).numbers(column, low=low, high=high)


def _amounts(table: InputTable, key: str, otherwise: Array) -> Array:
    column = find_column(table, key)
    return otherwise if column is None else table.numbers(column, low=0, large=True)


def _employment(table: InputTable, working_age: Array, usual: float) -> Array:
    """The employed share of those of working age, from a rate or a count."""
    rate, count = find_column(table, "employment rate"), find_column(table, "employed")
    column = count if rate is None else rate
    if column is None:
        return np.full(working_age.size, usual)
    heading = table.header[column]
    is_rate = rate is not None or "%" in heading
    values = table.numbers(column, low=0, missing=True, large=not is_rate)
    highest = np.nanmax(np.r_[values, 0])
    if is_rate or highest <= 1 or any("%" in cell for cell in table.text(column)):
        scale = 100 if highest > 1 and not any("%" in cell for cell in table.text(column)) else 1
        shares = table.numbers(column, low=0, high=scale, missing=True) / scale
    elif highest <= 100 and np.nanmedian(working_age) > 500:
        raise table.error(
            None, "may hold percentages or people. Write 72%, or name it 'employment rate'.", column
        )
    else:
        shares = values / np.maximum(working_age, 1)
    _note(table, shares > 1, column, "have more employed than people of working age, who all get work")
    _note(table, np.isnan(shares), column, f"have no value, and get the usual share of {usual:.0%}")
    return np.nan_to_num(shares, nan=usual).clip(max=1)


def _note(table: InputTable, concerned: NDArray[np.bool_], column: int, text: str) -> None:
    if concerned.any():
        problem = f"{concerned.sum():,} area(s), the first here, {text}."
        notify(str(table.error(int(concerned.argmax()), problem, column)))
