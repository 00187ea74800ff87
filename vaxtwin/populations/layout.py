"""How a built population lies in memory: small sorted arrays in which every mixing group is a range.

People are numbered by tract, then community, then household. So a household, a cluster and a community's
residents are ranges of people. Neighborhoods, daytime communities and places are ranges of `members`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGES
from vaxtwin.core.model import Array
from vaxtwin.machine.compiler import inline
from vaxtwin.machine.lanes import Lanes, signed
from vaxtwin.scenario.places import Places

NEIGHBORHOOD_BITS = 2
NEIGHBORHOODS = 1 << NEIGHBORHOOD_BITS  # in a community; neighborhood n of community c has the number 4c + n

# Roles: where someone spends the day. The numbers up to PLAYGROUP are those of FluTE's output.
NO_ROLE = 0
HIGH_SCHOOL = 1
MIDDLE_SCHOOL = 2
ELEMENTARY_SCHOOL = 3  # and 4: one for neighborhoods 0 and 1, one for 2 and 3
DAYCARE = 5  # to 8: one a neighborhood
PLAYGROUP = 9
WORKER = 10
ROLES = 11
ROLE_NAMES = (
    *("none", "high school", "middle school"),
    *("elementary school",) * 2,
    *("daycare",) * NEIGHBORHOODS,
    *("playgroup", "worker"),
)

NO_PLACE = 0  # a place without members, for those with no role

PERSON = np.dtype(
    [
        ("home_neighborhood", np.int32),
        ("day_neighborhood", np.int32),
        ("place", np.int32),  # school, daycare, playgroup or work group
        ("household_offset", np.uint8),  # how many of the household come before this person
        ("household_size", np.uint8),
        ("cluster_offset", np.uint8),
        ("cluster_size", np.uint8),
    ],
    align=True,
)

TRACT = np.dtype([("state", np.int64), ("county", np.int64), ("tract", np.int64)])

# One byte a person holds what a contact needs to know of its target, so that it stays in the cache.
AGE_MASK = 0b0000_0111
ROLE_MASK = 0b0111_1000
ROLE_SHIFT = 3
LOCAL = 0b1000_0000  # spends the day in the home community


class People(NamedTuple):
    """The arrays that kernels read. Each `*_start` has one more entry than there are groups."""

    records: Array  # PERSON
    traits: NDArray[np.uint8]  # age, role and LOCAL
    age_index: NDArray[np.int32]  # how many earlier people are of the same class
    group_index: NDArray[np.int32]  # the same for the scenario's groups
    cell: NDArray[np.uint16]  # empty where the cells are the five classes
    infants: NDArray[np.int32]  # those under six months, in order
    members: NDArray[np.int32]  # everyone by home neighborhood, then by day neighborhood; then by place
    home_start: NDArray[np.int32]  # by neighborhood, into members; starts at 0
    day_start: NDArray[np.int32]  # by neighborhood, into members
    place_start: NDArray[np.int32]  # by place, into members
    community_tract: NDArray[np.int32]
    tract_start: NDArray[np.int32]  # by tract, into communities
    work_start: NDArray[np.int32]  # by community, into places
    regions: NDArray[np.int32]  # by community: its state's first, and the next state's; empty for one state


class MakeUp(NamedTuple):
    """What it takes to draw more people of the same kind."""

    members: tuple[tuple[int, ...], ...]  # [kind of household, class]
    shares: tuple[float, ...]  # of the kinds
    employment: float
    area_residents: int | None  # where the usual area is smaller than a community
    pyramid: tuple[float, ...]  # people by year of age
    places: Places


class Cells(NamedTuple):
    """A scenario's groups, and the cells that each is cut into, in order. See `cells`."""

    groups: Grouping
    cells: Grouping
    group: Array  # by cell
    exposure: Array  # by cell: the factor on contacts at work

    @classmethod
    def of_classes(cls, classes: Grouping) -> Self:
        return cls(classes, classes, np.arange(AGES), np.ones(AGES))

    def added_up(self, by_cell: Array) -> Array:
        """By group, along the last axis."""
        if len(self.cells) == len(self.groups):
            return by_cell
        return np.add.reduceat(by_cell, np.searchsorted(self.group, range(len(self.groups))), axis=-1)


@dataclass(frozen=True, eq=False)
class Population:
    """Built people and groups. The arrays are read-only, so that threads can share them."""

    name: str
    people: People
    tracts: Array  # TRACT
    us_households: bool
    """Whether households follow the US shares, for which FluTE's line from R0 to beta holds."""
    make_up: MakeUp
    cells: Cells
    """The five classes, until `membership.grouped` has put these people in a scenario's groups."""
    names: tuple[str, ...] = ()
    """What the user calls each tract, where a code is not its name."""
    notices: tuple[str, ...] = ()
    """What the user was told when its files were read."""
    coordinates: Array | None = None
    """Each tract's latitude and longitude, if they are known."""
    area_pyramids: Array | None = None
    """People as [tract, year of age], if tracts differ in their ages."""

    def __post_init__(self) -> None:
        for array in self.people:
            array.flags.writeable = False

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state)
        self.__post_init__()  # To numba a writeable array is another type, for which it would compile again.

    def __len__(self) -> int:
        return self.people.traits.size

    @property
    def ages(self) -> NDArray[np.uint8]:
        return self.people.traits & np.uint8(AGE_MASK)

    @property
    def roles(self) -> NDArray[np.uint8]:
        return (self.people.traits & np.uint8(ROLE_MASK)) >> np.uint8(ROLE_SHIFT)

    @cached_property
    def by_age(self) -> NDArray[np.int64]:
        return count_by_age(self.people.traits)

    @property
    def community_residents(self) -> Array:
        return np.diff(self.people.home_start[::NEIGHBORHOODS])

    @property
    def tract_residents(self) -> Array:
        return np.diff(self.people.home_start[NEIGHBORHOODS * self.people.tract_start])

    @property
    def groups(self) -> Grouping:
        return self.cells.groups

    @property
    def cell_of(self) -> Array:
        """Each person's cell."""
        return self.people.cell if self.people.cell.size else self.ages

    @property
    def group_of(self) -> Array:
        """Each person's group."""
        return self.cells.group.astype(np.uint8)[self.cell_of]

    @property
    def area_names(self) -> tuple[str, ...]:
        return area_names(self.names, self.tracts)


def count_by_age(traits: Array) -> NDArray[np.int64]:
    """In parts, since copies of the whole would raise the peak of memory."""
    parts = (part & np.uint8(AGE_MASK) for part in np.array_split(traits, traits.size // 2**20 + 1))
    return np.sum([[np.count_nonzero(ages == age) for age in range(AGES)] for ages in parts], axis=0)


def area_names(names: tuple[str, ...], tracts: Array) -> tuple[str, ...]:
    return names or tuple("{:02}-{:03}-{:06}".format(*tract) for tract in tracts)


@inline
def age_of(traits: Lanes) -> Lanes:
    return traits & AGE_MASK


@inline
def cell_of(cells: NDArray[np.uint16], person: Lanes, age: Lanes) -> Lanes:
    return signed(cells[person]) if cells.size else signed(age)


@inline
def role_of(traits: Lanes) -> Lanes:
    return (traits & ROLE_MASK) >> ROLE_SHIFT


@inline
def is_local(traits: Lanes) -> Lanes:
    return (traits & LOCAL) != 0


@inline
def community_of(neighborhood: Lanes) -> Lanes:
    return neighborhood >> NEIGHBORHOOD_BITS


@inline
def tract_of(people: People, person: Lanes) -> Lanes:
    return people.community_tract[community_of(people.records["home_neighborhood"][person])]
