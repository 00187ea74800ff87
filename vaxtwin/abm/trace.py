"""Everything that happened in one replicate, person by person."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.model import Array
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.contacts import SETTINGS as CHANGED_SETTINGS

SETTINGS = (
    "household_day",
    "community_day",
    "neighborhood_day",
    "school",  # daycares and playgroups too
    "work",
    "household_night",
    "community_night",
    "neighborhood_night",
    "cluster",
    "region",  # anyone in one's state or province, or else in the population
    "seed",
    "imported",
)
(
    HOUSEHOLD_DAY,
    COMMUNITY_DAY,
    NEIGHBORHOOD_DAY,
    SCHOOL,
    WORK,
    HOUSEHOLD_NIGHT,
    COMMUNITY_NIGHT,
    NEIGHBORHOOD_NIGHT,
    CLUSTER,
    REGION,
    SEED,
    IMPORTED,
) = range(len(SETTINGS))

CHANGED_AS = tuple(
    CHANGED_SETTINGS.index(kind if (kind := name.partition("_")[0]) in CHANGED_SETTINGS else "community")
    for name in SETTINGS[:SEED]
)
"""For each setting, the one that a contact change knows it as."""

NOBODY = -1
NEVER = 30_000  # a day after any run
NO_VACCINE = -1

INFECTION = np.dtype(
    [
        ("person", np.int32),
        ("source", np.int32),  # NOBODY for a seed
        ("day", np.int16),
        ("onset", np.int16),  # the day on whose evening the case is counted, or NEVER; may be after the run
        ("recovery", np.int16),  # the day on whose evening the infection ends
        ("severity", np.float32),  # what a vaccine leaves of a case's risk of admission and death
        ("setting", np.uint8),  # index into SETTINGS, which also tells day from night
        ("vaccinated", np.bool_),  # whether a dose came before the infection
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Trace:
    population: Population
    beta: float
    infections: Array
    """INFECTION records, in the order of time."""
    response_day: int | None
    """The day on whose evening the response started."""
    vaccine: NDArray[np.int8]
    """The vaccine that each person had by the end, or NO_VACCINE."""
    doses: NDArray[np.int64]
    """[row, vaccine]: row 0 is before day 0, row d + 1 the evening of day d."""
    antiviral_courses: NDArray[np.int64]
    """Courses handed out on each evening."""
    high_risk: NDArray[np.bool_]
    pregnant: NDArray[np.bool_]
