"""The CSV files that vaxtwin writes, and reads back exactly. Users' tables are read by `tables`."""

import io
import re
from collections.abc import Collection
from contextlib import suppress
from typing import TYPE_CHECKING

from vaxtwin.core.errors import InputError
from vaxtwin.formats.text import PathLike, read_bytes
from vaxtwin.formats.writing import write_whole

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts so. Text that already has apostrophes before it gets one more.
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def write_csv(path: PathLike, frame: "pd.DataFrame") -> None:
    """Write a table without its index. Text that a spreadsheet would run gets an apostrophe before it."""
    guarded = frame.rename(columns=guard)
    for name, column in guarded.items():
        if column.dtype.kind not in "biufM":
            guarded[name] = column.map({value: guard(value) for value in column.dropna().unique()})
    # With this line end, a cell that holds either of its characters is quoted.
    has_return = any("\r" in str(v) for _, c in guarded.items() if c.dtype.kind == "O" for v in c.unique())
    write_whole(path, guarded.to_csv(index=False, lineterminator="\r\n" if has_return else "\n"))


def read_csv(path: PathLike, *, text: Collection[str] = ()) -> "pd.DataFrame":
    """A table as `write_csv` was given it. The columns in `text` stay text even if they look like numbers."""
    import pandas as pd

    try:
        frame = pd.read_csv(
            io.BytesIO(read_bytes(path)), dtype=object, na_filter=False, skip_blank_lines=False
        )
    except (pd.errors.ParserError, pd.errors.EmptyDataError, UnicodeDecodeError) as error:
        raise InputError(f"{path}: is not the table that vaxtwin wrote ({error}). Restore it.") from None
    columns = {unguard(name): column for name, column in frame.items()}
    return pd.DataFrame(
        {name: cells.map(unguard) if name in text else _typed(cells) for name, cells in columns.items()}
    )


def _typed(cells: "pd.Series") -> "pd.Series":
    """Converted here, since some releases of pandas parse a float to one beside it."""
    values = cells.where(cells != "")
    if len(cells) and cells.isin(("True", "False")).all():
        return cells == "True"
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            return values.astype(kind)
    return values.map(unguard, na_action="ignore")


def guard(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def unguard(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text
