"""What one cell of a study does, and the lists of such tasks and of the reports on them.

To add an experiment: subclass `Task` with its options as fields, write a function from `StudyTables` to a
`Page`, and name both here. Study files, processes, resuming and storage then work for it as they are.
"""

from abc import abstractmethod
from collections.abc import Callable
from pkgutil import resolve_name

from vaxtwin.abm.model import AgentModel
from vaxtwin.calibrate.baseline import fit_baseline
from vaxtwin.calibrate.twin_fit import TwinFit
from vaxtwin.core.errors import require_known
from vaxtwin.core.model import Work
from vaxtwin.optimize.comparison.study import StudyTables
from vaxtwin.report.page import Page
from vaxtwin.report.view import Tables
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import R0, Value

TASKS = {
    "compare": "vaxtwin.workflows.sweep.tasks.compare:CompareTask",
    "plans": "vaxtwin.workflows.sweep.tasks.plans:PlansTask",
    "priorities": "vaxtwin.workflows.sweep.tasks.priorities:PrioritiesTask",
    "fill": "vaxtwin.workflows.sweep.tasks.fill:FillTask",
}
REPORTS = {
    "compare": "vaxtwin.report.sweep.page:sweep_page",
    "fill": "vaxtwin.report.sweep.page:sweep_page",
    "paper": "vaxtwin.report.sweep.page:paper_page",
    "plans": "vaxtwin.report.sweep.experiment:experiment_page",
    "tables": "vaxtwin.report.sweep.tables:tables_page",
}
"""A study that names no report gets the one named after its task, if there is one, and else `tables`."""


class Task(Value):
    """The `[options]` of a sweep, and the work that they ask of each cell."""

    def check(self, scenario: Scenario) -> Scenario | None:
        """Raise `InputError` if the task cannot work on a scenario. Every cell is asked: be quick.

        A task whose model has defaults of its own may give back the scenario with those filled in.
        """
        return None

    @abstractmethod
    def run(self, scenario: Scenario, work: Work) -> Tables:
        """Tidy tables by name, which depend on the options and the scenario alone."""


def task_named(name: str) -> type[Task]:
    require_known("task", name, TASKS)
    return resolve_name(TASKS[name])


def report_named(name: str) -> Callable[[StudyTables], Page]:
    require_known("report", name, REPORTS)
    return resolve_name(REPORTS[name])


class KeptContacts(Value):
    """The option of Dalgıç et al.'s sweep: contacts fitted at one R0, and kept at every other."""

    contacts_at: R0 | None = None
    """Fit the baseline twin's contacts at this R0. If not given, each cell fits everything at its own."""

    def fit_contacts(self, scenario: Scenario, work: Work) -> TwinFit | None:
        """The fit whose contacts a cell keeps. Each cell repeats it, so that none waits for another."""
        if self.contacts_at is None or (scenario.r0, scenario.beta, scenario.doubling_days) == (
            self.contacts_at,
            None,
            None,
        ):
            return None
        agents = AgentModel(scenario.replace(r0=self.contacts_at, beta=None))
        return fit_baseline(agents, work)
