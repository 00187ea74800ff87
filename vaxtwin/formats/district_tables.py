"""Users' tables for the district model: residents by district and age, and commuters between districts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vaxtwin.formats.ages import became_a_date, why_not_an_age
from vaxtwin.formats.table import Table, fold
from vaxtwin.formats.tables import read_table
from vaxtwin.scenario.errors import InputError, suggest

HOME, WORK = ("home", "from", "origin"), ("work", "to", "destination")


def read_residents(path: str) -> tuple[list[str], list[str], NDArray[np.int64]]:
    """Districts, ages and people, from one row a district: its name, then a column for each age."""
    table = read_table(path)
    columns = [column for column in range(1, table.width) if fold(table.header[column]) != "total"]
    if not columns:
        raise table.error(None, "needs the districts' names in its first column, then a column for each age.")
    for column in columns:
        if became_a_date(table.header[column]):
            raise table.error(None, why_not_an_age(table.header[column]), column)
        table.find(table.header[column])  # refuses an age that is listed twice
    table.require_unique(table.codes(0), "district")
    people = np.column_stack([table.counts(column) for column in columns])
    return table.text(0), [table.header[column] for column in columns], people


def read_commuters(path: str, names: Sequence[str]) -> NDArray[np.float64]:
    """[home, work], from a matrix with or without the districts' names, or from one row a flow."""
    table = read_table(path, header=None)
    commuters = np.zeros((len(names), len(names)))
    home, work = table.find(*HOME), table.find(*WORK)
    if home is not None and work is not None and table.width == 3:
        table.require_unique(zip(table.codes(home), table.codes(work), strict=True), "flow")
        flows = table.numbers(3 - home - work, low=0, large=True)
        commuters[_rows(table, home, names), _rows(table, work, names)] = flows
        return commuters
    columns = [
        column for column in range(table.width) if not table.header or fold(table.header[column]) != "total"
    ]
    labelled = len(columns) - len(names)
    if len(table) != len(names) or labelled not in (0, 1):
        raise InputError(
            f"{path}: has {len(table)} rows and {len(columns)} columns, for {len(names)} districts. "
            "Give a row and a column for each, or the columns home, work and commuters."
        )
    if labelled:
        table.require_unique(table.codes(0), "district")
    rows = _rows(table, 0, names) if labelled else list(range(len(names)))
    order = (
        [table.require(name) for name in names]
        if table.header
        else [columns[labelled + rows.index(place)] for place in range(len(names))]
    )
    # An empty cell, as on the diagonal, is nobody.
    commuters[rows] = np.column_stack(
        [table.numbers(column, low=0, large=True, missing=True) for column in order]
    )
    return np.nan_to_num(commuters)


def _rows(table: Table, column: int, names: Sequence[str]) -> list[int]:
    """The district that each row names in a column."""
    place = {fold(name).lstrip("0"): number for number, name in enumerate(names)}
    for row, name in enumerate(table.text(column)):
        if fold(name).lstrip("0") not in place:
            raise table.error(row, f"there is no district '{name:.60}'. {suggest(name, names)}", column)
    return [place[fold(name).lstrip("0")] for name in table.text(column)]
