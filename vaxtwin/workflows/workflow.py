"""What every workflow needs: a runner, its notices and, if asked, a results folder and a checkpoint.

with Workflow(Runs, workers, scheduler, progress, out, overwrite) as flow:
    ...  # check the input
    work = flow.begin(scenario, settings)  # A folder that cannot take the results is refused here.
    ...  # the work
    return flow.finish(...)  # The files are now in place. After an error or Ctrl-C, nothing has changed.
"""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Generic, Self, TypeVar

from vaxtwin.core.model import Progress, Runner, Work, no_progress
from vaxtwin.core.notices import collecting, notify, sorted_out
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.checks import check_effort
from vaxtwin.results.folder import Folder, Out, claim_folder
from vaxtwin.results.provenance import Provenance, versions
from vaxtwin.results.result import Result, publish
from vaxtwin.runners.checkpoint import resumable
from vaxtwin.runners.choice import Scheduler, open_runner
from vaxtwin.scenario.caveats import country_notices
from vaxtwin.scenario.scenario import Scenario

Made = TypeVar("Made", bound=Result)


class Workflow(ExitStack, Generic[Made]):
    def __init__(
        self,
        kind: type[Made],
        workers: int | None = None,
        scheduler: Scheduler = None,
        progress: Progress = no_progress,
        out: Out = None,
        overwrite: bool = False,
    ) -> None:
        super().__init__()
        self._kind, self._progress, self._out, self._overwrite = kind, progress, out, overwrite
        self._opening = open_runner(workers, scheduler)
        self.folder: Folder | None = None

    def __enter__(self) -> Self:
        self.runner = self.enter_context(self._opening)
        self._notices = self.enter_context(collecting())
        return self

    @property
    def early_work(self) -> Work:
        """For what checking the input may take, such as fitting stale worlds again."""
        return Work(runner=self.runner, progress=self._progress)

    def begin(
        self,
        scenario: Scenario,
        settings: Mapping[str, object],
        *,
        effort: float = 1,
        inputs: Mapping[str, str] | None = None,
        checkpoint: bool = False,
        continues: Callable[[Json], bool] = lambda record: False,
    ) -> Work:
        """`settings` are all options that change results, and `inputs` the checksums of further files."""
        notify(*country_notices(scenario))
        self._provenance = asked = Provenance(self._kind.command, scenario, settings, inputs or {})
        runner: Runner = self.runner
        if self._out:
            claim = claim_folder(self._out, asked, overwrite=self._overwrite, continues=continues)
            self.folder = self.enter_context(claim)
            if checkpoint:  # It is removed only once the results are in place.
                job = (asked.command, self.folder.path.resolve(), scenario.model_dump_json(), settings)
                runner = self.enter_context(resumable(runner, (job, asked.record["inputs"]), versions()))
        return Work(scenario.seed, check_effort(effort), runner, self._progress)

    def finish(self, *fields: object, **named: object) -> Made:
        """The result with these fields, stored if a folder was asked for."""
        make: Callable[..., Made] = self._kind
        path = self.folder.path if self.folder else None
        notices, readings = sorted_out(self._notices)
        marks = {"provenance": self._provenance, "notices": notices, "readings": readings, "folder": path}
        result = make(*fields, **named, **marks)
        if self.folder:
            self._progress("Writing the results", 0, None)
            publish(result, self.folder)
        return result
