"""The one base of every result."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from vaxtwin.formats.own_csv import write_csv
from vaxtwin.formats.text import PathLike
from vaxtwin.formats.writing import Json
from vaxtwin.report.blocks import Bullets, as_text
from vaxtwin.report.view import Tables, View
from vaxtwin.results.folder import Folder, claim_folder
from vaxtwin.results.provenance import Provenance
from vaxtwin.results.stored import REPORT_FILE, stored_tables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ABC):
    """What every result offers. It also prints itself, and shows as tables in a notebook."""

    provenance: Provenance
    notices: tuple[str, ...] = ()
    """What to know before relying on it. Each was also given as a warning."""
    readings: tuple[str, ...] = ()
    """What was taken from each table that it rests on, and what was left out."""
    folder: Path | None = None
    """Where it was stored as it was made, or where it was loaded from."""

    command: ClassVar[str]
    """What `run.json` calls this kind of result."""
    _shown_by: ClassVar[type[View]] = View

    @cached_property
    def tables(self) -> Tables:
        """Its data frames, by the names of the CSV files that `save` writes."""
        return self._tables()

    def summary(self) -> Json:
        """What the command prints with `--json`."""
        told = {"notices": list(self.notices), "readings": list(self.readings)}
        return self._summary() | self.provenance.geography | told

    def plot(self, *, ax: "Axes | Sequence[Axes] | None" = None) -> "Figure":
        """A matplotlib figure. Given one `ax`, it draws the main panel there; given several, one in each."""
        return self._view.figure(ax)

    def report(self, path: PathLike = REPORT_FILE) -> Path:
        """Write the report, one HTML file that needs nothing else."""
        return self._view.write(path)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Store the tables, the report and `run.json` in a results folder."""
        with claim_folder(folder, self.provenance, overwrite=overwrite) as claimed:
            publish(self, claimed)
        return claimed.path

    def text(self, *, notices: bool = True, width: int | None = None) -> str:
        """What `print` shows, with its prose wrapped at any `width`."""
        lines = [*self.readings, *(f"Notice: {notice}" for notice in self.notices)] if notices else []
        return "\n\n".join(filter(None, (as_text(part, width) for part in (self._view.blocks(), lines))))

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        from vaxtwin.report.page import fragment

        return fragment(*self._view.blocks(), Bullets(self.readings + self.notices))

    @abstractmethod
    def _summary(self) -> Json: ...

    def _tables(self) -> Tables:
        return {}

    @property
    def _view(self) -> View:
        asked = self.provenance
        given = (asked.command, asked.scenario, asked.settings, self.notices + self.readings)
        return self._shown_by(*given, self.summary(), lambda: self.tables)

    @classmethod
    def _stored_view(cls, folder: Path, record: Json) -> View:
        told = [*record["notices"], *record.get("readings", ())]
        given = (record["command"], Provenance.of(record).scenario, record["settings"], told)
        return cls._shown_by(*given, record.get("summary", {}), partial(stored_tables, folder, record))

    def _write(self, folder: Folder) -> Mapping[str, object]:
        """Put every file but the report in the draft, and give the further keys of `run.json`."""
        for name, table in self.tables.items():
            write_csv(folder.draft / f"{name}.csv", table)
        return {"summary": self.summary()}


def publish(result: Result, folder: Folder) -> None:
    details = result._write(folder)
    result.report(folder.draft / REPORT_FILE)
    folder.publish({**details, "notices": result.notices, "readings": result.readings})
