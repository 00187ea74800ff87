"""Who goes to school, and how many schools there are."""

import numpy as np

from vaxtwin.core.groups import AGE_BANDS, PRESCHOOL, SCHOOL_AGE
from vaxtwin.core.model import Array
from vaxtwin.populations.census import Census, us_households
from vaxtwin.populations.layout import (
    DAYCARE,
    ELEMENTARY_SCHOOL,
    HIGH_SCHOOL,
    MIDDLE_SCHOOL,
    NEIGHBORHOODS,
    PLAYGROUP,
)
from vaxtwin.scenario.places import Places

COMMUNITY_SIZE = 2000
IN_ELEMENTARY, IN_MIDDLE, IN_HIGH = 0.36, 0.32, 0.25  # of those aged 5 to 18, in FluTE
FLUTES = Places()


def shares_by_school_age(places: Places, pyramid: Array) -> tuple[float, float]:
    """Of those aged 5 to 18: who is too young for school, and who goes."""
    start, stop = map(int, AGE_BANDS[SCHOOL_AGE])
    first, last = places.school_ages
    everyone = pyramid[start:stop].sum()
    too_young, of_school_age = pyramid[start:first].sum(), pyramid[first : last + 1].sum()
    return too_young / everyone, of_school_age / everyone * places.enrolment


def role_limits(places: Places, pyramid: Array) -> Array:
    """The share in daycare; then running shares in elementary, middle and high school."""
    factor = shares_by_school_age(places, pyramid)[1] / FLUTES.enrolment
    return np.r_[places.daycare, factor * np.cumsum([IN_ELEMENTARY, IN_MIDDLE, IN_HIGH])]


def are_by_community(census: Census, places: Places) -> bool:
    """FluTE gives each community one school a role, which has the right size among US households only."""
    return places.school_size == "by-community" or (census.has_us_households and places.are_flutes)


def usual_sizes(places: Places) -> Array:
    """Pupils by role, where communities have 2,000 people."""
    people, sizes = COMMUNITY_SIZE * us_households().age_shares, np.ones(PLAYGROUP)
    sizes[HIGH_SCHOOL], sizes[MIDDLE_SCHOOL] = IN_HIGH, IN_MIDDLE
    sizes[ELEMENTARY_SCHOOL:DAYCARE] = IN_ELEMENTARY / 2
    schools = sizes[HIGH_SCHOOL:DAYCARE]
    schools *= (
        places.school_size / schools.mean() if isinstance(places.school_size, int) else people[SCHOOL_AGE]
    )
    sizes[DAYCARE:] = people[PRESCHOOL] * FLUTES.daycare / NEIGHBORHOODS
    return sizes


def count_schools(pupils: Array, community_sizes: Array, places: Places) -> Array:
    """As [tract, role]. The engine raises a school's rates in a smaller community, so it is smaller there."""
    sizes = np.outer(np.maximum(community_sizes, 1) / COMMUNITY_SIZE, usual_sizes(places))
    return np.clip(np.rint(pupils / sizes), pupils > 0, pupils).astype(np.int64)
