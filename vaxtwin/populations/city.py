"""A made-up city of any size: tracts on a grid, with commuting that falls off with distance.

Four figures are Seattle's in the 2000 US Census, rounded: the size of tracts, the employed share, the share
who work in their home tract, and how unevenly jobs are spread (half of them in a tenth of the tracts).
"""

import math

import numpy as np
from numpy.typing import NDArray

from vaxtwin.populations.census import Census, Flows
from vaxtwin.populations.layout import TRACT

DEFAULT_PEOPLE = 560_000
TRACT_RESIDENTS = 4500
TRACT_SPREAD = 0.65  # sizes are uniform within this share of the mean
EMPLOYED, EMPLOYED_SPREAD = 0.77, 0.15
WORK_IN_HOME_TRACT = 0.12
JOBS_SIGMA = 1.3  # of the logarithm of a tract's pull on workers

TRACT_KM = 1.3
COMMUTE_KM = 5.0  # a job's pull falls by a factor of e over this distance
REACH = 9  # tracts; nobody commutes further, which keeps the flows of a huge city sparse
KM_A_DEGREE = 111.2
TRACTS_A_COUNTY = 1000


def generate_city(name: str, people: int) -> Census:
    # The map depends on the size alone, like a set of files. numpy never changes this generator's numbers.
    random = np.random.RandomState(0)
    count = max(1, round(people / TRACT_RESIDENTS))
    weights = 1 + TRACT_SPREAD * random.uniform(-1, 1, count)
    residents = np.diff(np.rint(people * np.cumsum(weights) / weights.sum()), prepend=0).astype(np.int64)
    employment = EMPLOYED + EMPLOYED_SPREAD * random.uniform(-1, 1, count)
    jobs = random.lognormal(0, JOBS_SIGMA, count)

    side = math.ceil(math.sqrt(count))
    row, column = np.divmod(np.arange(count), side)
    degrees = TRACT_KM / KM_A_DEGREE
    flows = _commute(row, column, side, jobs)
    return Census(name, number_tracts(count), residents, row * degrees, column * degrees, employment, flows)


def number_tracts(count: int) -> NDArray[np.void]:
    """Made-up FIPS codes, all in state 1."""
    tracts = np.ones(count, TRACT)
    county, tract = np.divmod(np.arange(count), TRACTS_A_COUNTY)
    tracts["county"], tracts["tract"] = county + 1, 100 * (tract + 1)
    return tracts


def _commute(
    row: NDArray[np.int64], column: NDArray[np.int64], side: int, jobs: NDArray[np.float64]
) -> Flows:
    steps = np.arange(-REACH, REACH + 1, dtype=np.int32)
    down, across = (grid.ravel() for grid in np.meshgrid(steps, steps, indexing="ij"))
    distance = np.hypot(down, across)
    down, across, distance = (values[distance <= REACH] for values in (down, across, distance))

    to_column = column.astype(np.int32)[:, None] + across
    work = (row.astype(np.int32)[:, None] + down) * side + to_column
    exists = (to_column >= 0) & (to_column < side) & (work >= 0) & (work < jobs.size)
    pull = np.where(exists & (distance > 0), jobs.take(work, mode="clip"), 0)
    pull *= np.exp(-distance * TRACT_KM / COMMUTE_KM)
    pull *= (1 - WORK_IN_HOME_TRACT) / np.maximum(pull.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    pull[:, distance == 0] = WORK_IN_HOME_TRACT
    return Flows(np.concatenate(([0], np.cumsum(exists.sum(axis=1)))), work[exists], pull[exists])
