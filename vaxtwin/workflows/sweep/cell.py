"""One cell of a study: running it, and the folder that it is stored in."""

import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd

from vaxtwin.core.errors import InputError
from vaxtwin.core.model import Progress, Runner, Work
from vaxtwin.core.notices import collecting, notify
from vaxtwin.formats.own_csv import read_csv, write_csv
from vaxtwin.formats.writing import Json, checksum
from vaxtwin.optimize.comparison.study import Cell
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import claim_folder
from vaxtwin.results.provenance import Provenance, versions
from vaxtwin.results.stored import read_run, run_if_any
from vaxtwin.runners.checkpoint import checkpointed, digest
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.models import prepared
from vaxtwin.workflows.sweep.tasks.base import task_named

CELLS, CHECKPOINTS = "cells", "checkpoints"
LONGEST_NAME = 60
FOR_THE_REPORT = ("text", "figures")  # options that change no result
DESCRIBED_BY = ("sweep", "task", "label", "values", "varied", "scenario", "options")


class StudyCell(Cell):
    """A cell, and where it is stored."""

    @cached_property
    def provenance(self) -> Provenance:
        settings = {key: value for key, value in self.options.items() if key not in FOR_THE_REPORT}
        # The smaller models have defaults of their own for the keys that are not given.
        settings["keys_given"] = sorted(self.scenario.model_fields_set)
        return Provenance(self.task, self.scenario, settings)

    @cached_property
    def name(self) -> str:
        """Of its folder. It changes with anything that changes the results."""
        words = re.sub(r"[^a-z0-9.]+", "-", f"{self.sweep} {self.label}".lower())
        return f"{words[:LONGEST_NAME].strip('-.') or 'cell'}-{self.provenance.fingerprint[:10]}"

    def to_json(self) -> Json:
        given = self.scenario.model_dump(mode="json", exclude_unset=True)
        return {key: vars(self)[key] for key in DESCRIBED_BY} | {"scenario": given, "name": self.name}

    @classmethod
    def from_json(cls, data: Json) -> Self:
        data = data | {"scenario": Scenario(**data["scenario"]), "varied": tuple(data["varied"])}
        return cls(*(data[key] for key in DESCRIBED_BY))

    def is_stored(self, study: Path) -> bool:
        """Whether its results are there, sound, and from the code that would make them now."""
        path = study / CELLS / self.name
        record = run_if_any(path)
        with suppress(InputError, KeyError):
            tables = record["tables"].items()
            is_sound = all(checksum(path / f"{name}.csv") == table["sha256"] for name, table in tables)
            if is_sound and record["fingerprint"] == self.provenance.fingerprint:
                if record["versions"] != versions():
                    notify(
                        "Cells that were made with other versions of the libraries are run again.", keep=False
                    )
                return record["versions"] == versions()
        if any(path.glob("*.json")):
            notify(f"{path}: is damaged or was edited, so this cell is run again.", keep=False)
        return False


def is_cell_name(name: str) -> bool:
    return bool(re.fullmatch(r"[a-z0-9.-]+-[0-9a-f]{10}", name))


def run_cell(asked: Json, runner: Runner, progress: Progress) -> str | None:
    """Run and store a cell, or say why it failed. An `OSError` is raised: the next cell would meet it too."""
    cell, name, study = StudyCell.from_json(asked), asked["name"], Path(asked["study"])
    log = study / CHECKPOINTS / f"{name}.log"
    try:
        with (
            checkpointed(runner, log, digest((name, versions()))) as logged,
            collecting(apart=True) as notices,
        ):
            task = task_named(cell.task)(**cell.options)
            work = Work(cell.scenario.seed, cell.options.get("effort", 1), logged, progress)
            tables = task.run(prepared(cell.scenario, None, work), work)
            if cell.name != name:
                log.unlink()
                raise InputError("An input file changed while the study ran.")
            _store(cell, tables, notices, study / CELLS / name)
    except OSError:
        raise
    except InputError as error:
        return str(error)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return None


def load_tables(path: Path) -> Tables:
    tables = {}
    for name, table in read_run(path)["tables"].items():
        file = path / Path(f"{name}.csv").name
        if checksum(file) != table["sha256"]:
            raise InputError(f"{file}: is damaged or was edited. Run the study again to restore it.")
        tables[name] = read_csv(file, text=table["text"])
    return tables


def _store(cell: StudyCell, tables: Tables, notices: list[str], path: Path) -> None:
    try:
        with claim_folder(path, cell.provenance, overwrite=True) as folder:
            listed = {}
            for name, frame in tables.items():
                write_csv(file := folder.draft / f"{name}.csv", frame)
                text = [key for key, column in frame.items() if _is_text(column)]
                listed[name] = {"sha256": checksum(file), "text": text}
            folder.publish({"tables": listed, "notices": notices})
    except InputError as error:
        raise OSError(str(error)) from None


def _is_text(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and all(isinstance(value, str) for value in column)
