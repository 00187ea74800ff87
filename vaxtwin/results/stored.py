"""Reading a results folder, whichever release wrote it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.formats.own_csv import read_csv
from vaxtwin.formats.text import read_text
from vaxtwin.formats.versions import require_readable
from vaxtwin.formats.writing import Json

if TYPE_CHECKING:
    import pandas as pd

RUN_FILE, REPORT_FILE, SCENARIO_FILE, PEOPLE_FILE = "run.json", "report.html", "scenario.toml", "people.csv"
# Columns of text, even where it looks like numbers.
LABELS = ("plan", "note", "group", "age_group", "date", "item", "job", "area")


def read_run(folder: Path, command: str | None = None) -> Json:
    """A folder's `run.json`, which must be of this `command` if one is given."""
    path = folder / RUN_FILE
    if not path.is_file():
        raise InputError(f"{folder}: has no {RUN_FILE}. Give a folder that a command wrote its results to.")
    try:
        record = json.loads(read_text(path))
        version, missing = int(record["format"]), {"command", "scenario", "settings"} - record.keys()
    except (ValueError, KeyError, TypeError, RecursionError):
        version, missing = 0, {"format"}
    require_readable("results", version, path)
    if missing:
        raise InputError(f"{path}: is damaged. Restore it from a copy, or make the results again.")
    if command not in (None, record["command"]):
        raise InputError(f"{folder}: holds results of {record['command']!r:.80}. Give a folder of {command}.")
    return record if "notices" in record else _with_notices(record, folder)


def run_if_any(folder: Path) -> Json:
    with suppress(InputError):
        return read_run(folder)
    return {}


def stored_tables(folder: Path, record: Json) -> dict[str, "pd.DataFrame"]:
    """The tables that a run wrote, but for the list of people, which no report shows."""
    files = [Path(name).name for name in record["files"] if name.endswith(".csv") and name != PEOPLE_FILE]
    return {name.removesuffix(".csv"): read_csv(folder / name, text=LABELS) for name in files}


@contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Blames the folder for what goes wrong within the block."""
    try:
        yield
    except FieldError as error:
        raise InputError(f"{folder / RUN_FILE}: {error}") from None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{folder}: its files do not fit together, as if one was damaged, edited or cut off "
            f"({type(error).__name__}: {error!s:.80}). Restore them, or make the results again."
        ) from error


def _with_notices(record: Json, folder: Path) -> Json:
    """In release 0.1.0 only the fits kept notices, in their summaries, and one kept that in its own file."""
    with reading(folder):
        if record["command"] == "calibrate-observed":
            record = record | {"summary": json.loads(read_text(folder / "fit.json"))}
        is_fit = record["command"].startswith("calibrate")
        return record | {"notices": record["summary"]["notes"] if is_fit else []}
