"""Contact matrices by age and setting, and how they follow from an agent population."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from vaxtwin.formats.ages import AgeBand
from vaxtwin.populations.ages import AgeCounts, Floats, covering_bands, membership, parse_bands
from vaxtwin.populations.build import COMMUNITY_SIZE
from vaxtwin.populations.layout import (
    DAYCARE,
    ELEMENTARY_SCHOOL,
    HIGH_SCHOOL,
    MIDDLE_SCHOOL,
    NEIGHBORHOODS,
    PLAYGROUP,
    ROLES,
    WORKER,
    Population,
)
from vaxtwin.scenario.disease import ContactRates
from vaxtwin.scenario.sir import SETTINGS
from vaxtwin.scenario.value import AGE_GROUPS, AGES, YOUNG_ADULT

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ContactMatrices:
    """Who meets whom. Contacts are reciprocal: each pair of groups has one total, seen from either side."""

    groups: tuple[str, ...]
    people: Floats
    totals: Floats
    """[setting, group, group]: the contacts that all members of one group have with the other."""
    settings: tuple[str, ...] = SETTINGS
    finer_ages: AgeCounts | None = None
    """The same people in narrower bands, if known. They settle how a group is split."""

    @property
    def per_person(self) -> Floats:
        """[setting, i, j]: the contacts that one member of group i has with group j."""
        return _divided(self.totals, self.people[:, None])

    @property
    def per_pair(self) -> Floats:
        """[setting, i, j]: the contacts between one member of group i and one of group j."""
        return _divided(self.totals, np.outer(self.people, self.people))

    def regrouped(self, ages: Sequence[str], *, place: str = "ages") -> "ContactMatrices":
        """The same contacts in other age bands. Everyone in a group is taken to have its contacts."""
        shares = self.shares_in(parse_bands(ages, place))
        totals = shares @ self.totals @ shares.T
        return replace(
            self, groups=tuple(ages), people=shares @ self.people, totals=totals, finer_ages=self._ages
        )

    def shares_in(self, bands: Sequence[AgeBand]) -> Floats:
        """[band, group]: the share of a group's people whose age is in the band."""
        years = membership(parse_bands(self.groups, "groups")) * self._ages.by_year()
        return _divided(membership(bands) @ years.T, years.sum(axis=1))

    @property
    def _ages(self) -> AgeCounts:
        return self.finer_ages or AgeCounts(covering_bands(self.groups, "groups"), self.people)

    def table(self) -> "pd.DataFrame":
        """One row for each setting, age group and contact's age group, with the contacts of one person."""
        import pandas as pd

        levels = {"setting": self.settings, "age_group": self.groups, "contact_age_group": self.groups}
        index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        return pd.DataFrame({"contacts": self.per_person.ravel()}, index).reset_index()

    def __repr__(self) -> str:
        import pandas as pd

        frame = pd.DataFrame(self.per_person.sum(axis=2).T, list(self.groups), list(self.settings))
        return f"Contacts of one person, by age and setting\n{frame.round(3)}"


def reciprocal(totals: Floats) -> Floats:
    """The mean of what the two groups of each pair report."""
    return (totals + totals.swapaxes(-1, -2)) / 2


def derive_contacts(population: Population, rates: ContactRates | None = None) -> ContactMatrices:
    """Count the pairs who share a group, each weighted by the agents' contact rate for it.

    So a contact is a unit of exposure on an ordinary day, and a playmate counts for more than a schoolmate.
    The community setting holds clusters, neighborhoods and communities, by day and by night.
    """
    rates = rates or ContactRates()
    people, ages = population.people, population.ages

    def members_by_age(start: NDArray[Any]) -> Floats:
        return _count_ages(ages[people.members[start[0] : start[-1]]], start - start[0])

    def neighbors_by_age(offset: str) -> Floats:
        return _count_ages(ages, np.append(np.flatnonzero(people.records[offset] == 0), ages.size))

    housemates = _pairs(neighbors_by_age("household_offset"))
    household = housemates * _by_source(rates.household_from_child, rates.household_from_adult)
    community = _pairs(neighbors_by_age("cluster_offset"))
    community *= _by_source(rates.cluster_from_child, rates.cluster_from_adult)
    for start in (people.home_start, people.day_start):
        neighborhoods = members_by_age(start)
        communities = neighborhoods.reshape(-1, NEIGHBORHOODS, AGES).sum(axis=1)
        scale = _divided(COMMUNITY_SIZE, communities.sum(axis=1))
        community += _pairs(neighborhoods, scale.repeat(NEIGHBORHOODS)) * np.c_[list(rates.neighborhood)]
        community += _pairs(communities, scale) * np.c_[list(rates.community)]

    places = members_by_age(people.place_start)
    rate, is_work = _place_rates(population, rates)
    totals = np.array([household, _pairs(places, rate * ~is_work), _pairs(places, rate * is_work), community])
    return ContactMatrices(AGE_GROUPS, population.by_age.astype(float), reciprocal(totals))


def _place_rates(population: Population, rates: ContactRates) -> tuple[Floats, NDArray[np.bool_]]:
    """Each place's contact rate, and whether it is a work group."""
    people = population.people
    by_role = np.zeros(ROLES)
    by_role[[HIGH_SCHOOL, MIDDLE_SCHOOL]] = rates.high_school, rates.middle_school
    by_role[ELEMENTARY_SCHOOL:DAYCARE], by_role[DAYCARE:PLAYGROUP] = rates.elementary_school, rates.daycare
    by_role[[PLAYGROUP, WORKER]] = rates.playgroup, rates.work
    # An empty place takes a stranger's role, which does no harm: it has no pairs.
    member = people.members.take(people.place_start[:-1], mode="clip")
    role = population.roles[member]
    residents = np.diff(people.home_start[::NEIGHBORHOODS])
    scale = COMMUNITY_SIZE / residents[people.records["home_neighborhood"][member] // NEIGHBORHOODS]
    return by_role[role] * np.where(role < PLAYGROUP, scale, 1), role == WORKER


def _count_ages(ages: NDArray[np.uint8], start: NDArray[Any]) -> Floats:
    """[group, age], for groups that are ranges of `ages`."""
    groups = start.size - 1
    cell = np.repeat(np.arange(groups) * AGES, np.diff(start)) + ages
    return np.bincount(cell, minlength=groups * AGES).reshape(groups, AGES).astype(float)


def _pairs(members: Floats, weight: Floats | None = None) -> Floats:
    """[age, age]: ordered pairs of different people who share a group."""
    weighted = members if weight is None else members * weight[:, None]
    return weighted.T @ members - np.diag(weighted.sum(axis=0))


def _by_source(from_child: tuple[float, ...], from_adult: tuple[float, ...]) -> Floats:
    return np.array([from_child if age < YOUNG_ADULT else from_adult for age in range(AGES)]).T


def _divided(amount: Any, size: Floats) -> Floats:
    """The quotient, with 0 for a group of nobody."""
    return amount / np.where(size > 0, size, np.inf)
