"""A scenario's groups, and the cells that they are cut into.

The engine knows people by cell: a part of a group within which every value of the disease, the costs and the
vaccines is the same. So how groups are cut changes what is told apart, and nothing that happens to anyone.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from vaxtwin.core.ages import YEARS, in_bands
from vaxtwin.core.grouping import HIGH_RISK, LOW_RISK, Grouping
from vaxtwin.core.groups import ADULT, AGE_BANDS, YOUNG_ADULT, AgeBand
from vaxtwin.core.model import Array
from vaxtwin.populations.layout import Cells
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.groups import NO_JOB, Groups
from vaxtwin.scenario.scenario import Scenario

RISKS = ("low risk", "high risk")
BY_DAY = ("deliveries", "given")
WORKING_AGE = AgeBand(AGE_BANDS[YOUNG_ADULT].start, AGE_BANDS[ADULT].stop)


class Kind(NamedTuple):
    """Who is in a group or a cell. Jobs and areas go by number, and the last job is none."""

    group: int
    band: AgeBand
    risks: tuple[int, ...]
    job: int
    area: int

    @property
    def years(self) -> slice:
        return slice(int(self.band.start), int(min(self.band.stop, YEARS)))


def list_groups(groups: Groups, areas: int) -> list[Kind]:
    def every() -> Iterator[tuple[AgeBand, tuple[int, ...], int, int]]:
        risks = [(LOW_RISK,), (HIGH_RISK,)] if groups.high_risk else [(LOW_RISK, HIGH_RISK)]
        for band in groups.bands:
            jobs = range(len(groups.jobs) + 1) if _may_work(band) else [len(groups.jobs)]
            yield from product([band], risks, jobs, range(areas))

    return [Kind(number, *kind) for number, kind in enumerate(every())]


def cell_starts(scenario: Scenario) -> list[int]:
    """The ages at which a person's class, group or any value changes."""
    tables = [scenario.disease, scenario.costs, scenario.prior_immunity, scenario.risk_groups]
    values = (
        value for table in (*tables, *scenario.vaccines) for key, value in table or () if key not in BY_DAY
    )
    # Of the rest, only a value by age with bands of its own is a mapping.
    steps = (np.flatnonzero(np.diff(by_year(value))) + 1 for value in values if isinstance(value, Mapping))
    return sorted({*Groups().ages, *scenario.groups.ages, *(int(age) for ages in steps for age in ages)})


def list_cells(kinds: Sequence[Kind], starts: Sequence[int], *, by_risk: bool) -> list[Kind]:
    pieces = [AgeBand(*ends) for ends in pairwise((*starts, YEARS))]
    return [
        kind._replace(band=piece, risks=(risk,))
        for kind in kinds
        for risk in (kind.risks if by_risk else [LOW_RISK])
        for piece in pieces
        if kind.band.start <= piece.start < kind.band.stop
    ]


def describe_cells(
    groups: Groups,
    area_names: Sequence[str],
    kinds: Sequence[Kind],
    cells: Sequence[Kind],
    counts: Array,
    undrawn_risk: Array | None,
) -> Cells:
    """`counts` are people as [group, risk, year]. Where risk was not drawn, its share by year stands in."""
    jobs = [*groups.jobs, NO_JOB]
    parts = {
        "age": [str(kind.band) for kind in kinds],
        "risk": [RISKS[kind.risks[0]] for kind in kinds if groups.high_risk],
        "job": [jobs[kind.job] if _may_work(kind.band) else "" for kind in kinds if groups.jobs],
        "area": [area_names[kind.area] for kind in kinds if groups.areas],
    }

    def grouping(members: Sequence[Kind]) -> Grouping:
        within = np.array([np.isin((0, 1), each.risks)[:, None] * in_bands([each.band]) for each in members])
        people = counts[[each.group for each in members]] * within
        sizes = people.sum(axis=(1, 2))
        people = np.where(sizes[:, None, None] > 0, people, within)
        if undrawn_risk is not None:
            people = people.sum(axis=1, keepdims=True) * [1 - undrawn_risk, undrawn_risk]
        labels = {name: tuple(own[each.group] for each in members) for name, own in parts.items() if own}
        return Grouping(labels, tuple(each.band for each in members), sizes.astype(np.int64), people)

    exposure = [*(job.exposure for job in groups.jobs.values()), 1.0]
    group_of, exposure_of = np.array([c.group for c in cells]), np.array([exposure[c.job] for c in cells])
    return Cells(grouping(kinds), grouping(cells), group_of, exposure_of)


def _may_work(band: AgeBand) -> bool:
    return band.start < WORKING_AGE.stop and WORKING_AGE.start < band.stop
