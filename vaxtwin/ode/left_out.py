"""What a scenario has and the twin lacks, as sentences for the user."""

from collections.abc import Mapping

from vaxtwin.scenario.groups import Occupation
from vaxtwin.scenario.model_tables.ode import Ode
from vaxtwin.scenario.scenario import Scenario


def left_to_the_fit(scenario: Scenario, *, fitted: bool = True) -> list[str]:
    """What the equations have no term for."""
    lacking = [measure.NOUN for measure in scenario.measures]
    lacking += ["seeding in one tract"] if scenario.seeding.in_tract else []
    lacking += ["where imported cases arrive"] if scenario.seeding.imported else []
    effect = (
        "It is fitted to agents that have them, so its rates hold their average effect, not their timing."
        if fitted
        else "Uncalibrated, it ignores them."
    )
    return [f"The twin has no term for: {', '.join(dict.fromkeys(lacking))}. {effect}"] if lacking else []


def left_out_of_contacts(scenario: Scenario) -> list[str]:
    """What the groups have and contacts by age lack."""
    ode, groups = scenario.ode or Ode(), scenario.groups
    lacking = ["that people meet mostly within their area"] if groups.areas else []
    lacking += ["the exposure of jobs"] if ode.contacts is not None and jobs_differ(groups.jobs) else []
    if not lacking or (ode.calibrated and ode.contacts is None):
        return []
    return [
        f"Unless ode.contacts has a row for each group, the twin leaves out {' and '.join(lacking)}. "
        "The vaccine-aware twin does not."
    ]


def jobs_differ(jobs: Mapping[str, Occupation]) -> bool:
    return any(job.exposure != 1 for job in jobs.values())
