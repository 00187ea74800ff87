"""A user's contacts for a model that has one matrix, in groups of its own."""

from collections.abc import Sequence
from pathlib import Path

from vaxtwin.formats.district_tables import read_square
from vaxtwin.formats.table import Table, fold
from vaxtwin.formats.tables import read_tables
from vaxtwin.populations.ages import parse_bands
from vaxtwin.populations.contact_files import read_contacts


def contacts_in_groups(
    path: str, ages: Sequence[str], people: Sequence[float], groups: Sequence[str] = ()
) -> list[list[float]]:
    """The contacts of one person (row) with each age.

    A matrix of the model's own ages, or of its finer `groups`, is taken as it is. Other ages are made
    reciprocal and regrouped, and settings are added up.
    """
    sheets = {} if Path(path).expanduser().is_dir() else read_tables(path, header=None)
    counts = None
    if len(sheets) == 1:
        (table,) = sheets.values()
        for names in (ages, groups):
            if _is_of(table, names):
                return read_square(table, names, "group").tolist()
        # A lone matrix comes with no people, so the model's weigh its ages.
        youngest = min(parse_bands(ages, "ages")).start
        counts = {
            **({f"under {youngest:g}": 0.0} if youngest else {}),
            **dict(zip(ages, people, strict=True)),
        }
    return read_contacts(path, people=counts, ages=ages).per_person.sum(axis=0).tolist()


def _is_of(table: Table, names: Sequence[str]) -> bool:
    return len(table) == len(names) and (
        not table.header or {*map(fold, names)} <= {*map(fold, table.header)}
    )
