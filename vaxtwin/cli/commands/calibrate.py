"""`vaxtwin calibrate`."""

import re
from pathlib import Path
from typing import Annotated

from typer import BadParameter, Option

import vaxtwin as vt
from vaxtwin.cli import flags
from vaxtwin.cli.command import Done
from vaxtwin.cli.counts import Picks, cases_from
from vaxtwin.cli.scenarios import scenario_from
from vaxtwin.core.errors import InputError


def _people(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,11}|[1-9]\d{0,2}(?:[,._ ]\d{3}){1,3}", text.strip()):
        raise BadParameter(f"should be a whole number from 1, such as 550000, but is {text!r:.80}")
    return int(re.sub(r"\D", "", text))


def calibrate(
    picks: Picks,
    changes: flags.Changes,
    running: flags.Running,
    file: flags.ScenarioFile = None,
    fit: Annotated[
        str | None,
        Option(
            metavar="baseline|vaccine-aware", help="Fit the twin without vaccine (default), or on good plans."
        ),
    ] = None,
    objectives: Annotated[
        list[str] | None,
        Option(
            "--objective", "--objectives", metavar="NAMES", help="What a vaccine-aware twin should get right."
        ),
    ] = None,
    replicates: Annotated[
        int | None, flags.replicates_option("Runs without vaccine; 100 if not given.")
    ] = None,
    observed: Annotated[
        Path | None, Option(metavar="FILE", help="Fit the scenario to these counts, and project them.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="abm|ode", help="No effect: counts are always fitted on the agents.")
    ] = None,
    people: Annotated[
        int | None,
        Option(metavar="N", parser=_people, help="People behind the counts, if not the scenario's."),
    ] = None,
    no_background: Annotated[
        bool, Option("--no-background", help="The counts hold no other illness.")
    ] = False,
    effort: Annotated[
        float | None,
        Option(metavar="FACTOR", help="Multiplies the outbreaks that are weighed by the counts."),
    ] = None,
    effort_column: Annotated[
        str | None, Option(metavar="NAME|none", help="What counts grow with, such as reporters.")
    ] = None,
) -> Done:
    """Fit the twin to the agents, or a scenario to observed cases.

    The twin is stored as twin.json, for --twin in simulate and optimize. With --observed, a scenario with
    worlds that agree with the counts is stored instead. Without --out, they go to a new folder under results.
    """
    for_twin = {"fit": fit, "objectives": objectives, "replicates": replicates}
    for_counts = {**picks, "model": model, "effort_column": effort_column, "people": people}
    for_counts |= {"no_background": no_background, "effort": effort}
    for name in (name for name, value in (for_twin if observed else for_counts).items() if value):
        cause = "is for fitting the twin, not" if observed else "is only"
        raise InputError(f"`{name}`: {cause} for --observed. Leave it out.")
    scenario, running = scenario_from(file, changes), flags.always_stored(running)

    if observed:
        cases = cases_from(observed, picks, effort_column)
        fitted = vt.fit_observed(
            cases,
            scenario,
            model=model or "abm",
            people=people,
            background=not no_background,
            effort=1 if effort is None else effort,
            **running,
        )
        path = Path(fitted.folder or "", "scenario.toml")
        report = path.with_name("report.html")
        news = (
            f"The counts are drawn in {report}."
            if fitted.problem
            else f"The fit is drawn in {report}. Next: vaxtwin compare {path}"
        )
        return Done(fitted, {"scenario": path}, news)
    goals = flags.split_list(*objectives) if objectives else None
    twin = vt.fit_twin(scenario, fit=fit or "baseline", objectives=goals, replicates=replicates, **running)
    path = Path(twin.folder or "", "twin.json")
    return Done(twin, {"twin": path}, f"The twin is in {path}. Next: vaxtwin optimize --twin {path}")
