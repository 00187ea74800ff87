"""A user's table, and the options that settle how it is read."""

import os
import re
from typing import TYPE_CHECKING, Annotated, Self, TypeAlias, cast

from pydantic import BeforeValidator, Field, model_validator

from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.labels import is_pandas
from vaxtwin.scenario.value import Count, FileName, Value

if TYPE_CHECKING:
    import pandas as pd

TableLike: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | TableSource"


class TableSource(Value):
    """A table, with options for what its reader should not guess. It goes wherever a table's path does."""

    path: FileName | None = None
    """A text file or a workbook, which may be compressed."""
    rows: tuple[tuple[str | int | float, ...], ...] = ()
    """In place of a path: the table itself, its header first. A data frame becomes this."""
    sheet: str | None = None
    """The sheet of a workbook, or the file within a zip archive."""
    header_row: Count | tuple[Count, ...] | None = None
    """The row or rows that name the columns, counted from 1 as a spreadsheet does; 0 if none does."""
    total_row: Count | tuple[Count, ...] | None = None
    """The row or rows of totals, which are left out; 0 if there is none. Otherwise they are looked for."""
    columns: dict[str, str] = Field(default={})
    """Which column holds what, as `residents = "Persons"`. Give its heading, or its number from 1."""
    where: dict[str, str | tuple[str, ...]] = Field(default={})
    """Keep the rows that have this value in a column. Rows with one of several values are added up."""
    add_up: tuple[str, ...] = ()
    """Add up the rows that differ only in these columns, such as sex or district."""

    @model_validator(mode="after")
    def _has_one_table(self) -> Self:
        if (self.path is None) == (not self.rows):
            raise FieldError(("path",), "or else rows must be given, and not both")
        return self

    def __str__(self) -> str:
        """The table's name in messages."""
        return self.path or "the given table"

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @classmethod
    def of(cls, table: TableLike, **options: object) -> Self:
        """Whatever a caller gave as a table, with those further options that were given."""
        given = {key: value for key, value in options.items() if value not in (None, (), [], {})}
        if isinstance(table, cls):
            return table.replace(**given)
        if isinstance(table, str | os.PathLike):
            return cls(path=os.fspath(table)).replace(**given)
        if is_frame(table):
            return cls(rows=_rows(cast("pd.DataFrame", table))).replace(**given)
        raise InputError(f"A table should be a path, a data frame or a TableSource, but is {table!r:.80}")


def _frame_as_source(value: object) -> object:
    return TableSource.of(cast("pd.DataFrame", value)) if is_frame(value) else value


TableField = Annotated[FileName | TableSource, BeforeValidator(_frame_as_source)]
"""A scenario's key that takes a table: a path, a `TableSource` or a data frame."""


def is_frame(value: object) -> bool:
    return is_pandas(value, "DataFrame")


def _is_matrix(frame: "pd.DataFrame") -> bool:
    """Whether its rows have the numbers that its columns' names start with, as ages and codes do."""
    starts = [re.sub(r"^\D?0*(\d+).*", r"\1", str(name)) for name in frame.columns]
    return len(frame) == len(starts) and sorted(starts) == sorted(map(str, frame.index))


def _rows(frame: "pd.DataFrame") -> tuple[tuple[str | int | float, ...], ...]:
    has_labels = any(frame.index.names) or frame.index.dtype.kind != "i" or _is_matrix(frame)
    if has_labels:
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()

    def plain(cell: object) -> str | int | float:
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
        return cast(float, cell) if is_number else str(cell).removesuffix(" 00:00:00")

    levels = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
    header = [" ".join(str(plain(part)) for part in name).strip() for name in levels]
    return tuple(tuple(map(plain, row)) for row in [header, *cells])
