"""The contact matrices of an agent population."""

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.groups import AGE_GROUPS, AGES
from vaxtwin.core.model import Array
from vaxtwin.populations.contacts.matrices import ContactMatrices, reciprocal
from vaxtwin.populations.contacts.rates import PairRates, pair_rates
from vaxtwin.populations.layout import NEIGHBORHOODS, PLAYGROUP, WORKER, Population
from vaxtwin.populations.schools import COMMUNITY_SIZE
from vaxtwin.scenario.contacts import ContactRates


def derive_contacts(population: Population, rates: PairRates | ContactRates | None = None) -> ContactMatrices:
    """Count the pairs who share a group, each weighted by the agents' contact rate for it.

    So a contact is a unit of exposure on an ordinary day, and a playmate counts for more than a schoolmate.
    The community setting holds clusters, neighborhoods, communities and the wider region.
    """
    if not isinstance(rates, PairRates):
        rates = pair_rates(population, rates or ContactRates())
    people, ages = population.people, population.ages

    def members_by_age(start: Array) -> Array:
        return _count_ages(ages[people.members[start[0] : start[-1]]], start - start[0])

    def neighbors_by_age(offset: str) -> Array:
        return _count_ages(ages, np.append(np.flatnonzero(people.records[offset] == 0), ages.size))

    housemates = _pairs(neighbors_by_age("household_offset"))
    household = housemates * rates.household.T
    community = _pairs(neighbors_by_age("cluster_offset"))
    community *= rates.cluster.T
    for start in (people.home_start, people.day_start):
        neighborhoods = members_by_age(start)
        communities = neighborhoods.reshape(-1, NEIGHBORHOODS, AGES).sum(axis=1)
        scale = COMMUNITY_SIZE / np.maximum(communities.sum(axis=1), 1)
        community += _pairs(neighborhoods, scale.repeat(NEIGHBORHOODS)) * rates.neighborhood.T
        community += _pairs(communities, scale) * rates.community.T
    community += _pairs(population.by_age[None]) * COMMUNITY_SIZE / len(population) * rates.region.T

    places = members_by_age(people.place_start)
    rate, is_work = _place_rates(population, rates)
    school, work = (_pairs(places, rate * kind[:, None]) for kind in (~is_work, is_work))
    totals = np.array([household, school, work, community])
    return ContactMatrices(AGE_GROUPS, population.by_age.astype(float), reciprocal(totals))


def _place_rates(population: Population, rates: PairRates) -> tuple[Array, NDArray[np.bool_]]:
    """Each place's contact rate by age, with its job's exposure, and whether it is a work group."""
    people = population.people
    # An empty place takes a stranger's role, which does no harm: it has no pairs.
    member = people.members.take(people.place_start[:-1], mode="clip")
    role = population.roles[member]
    residents = population.community_residents
    scale = COMMUNITY_SIZE / residents[people.records["home_neighborhood"][member] // NEIGHBORHOODS]
    scale = np.where(role < PLAYGROUP, scale, population.cells.exposure[population.cell_of[member]])
    return rates.place[role] * scale[:, None], role == WORKER


def _count_ages(ages: NDArray[np.uint8], start: Array) -> Array:
    """[group, age], for groups that are ranges of `ages`."""
    groups = start.size - 1
    cell = np.repeat(np.arange(groups) * AGES, np.diff(start)) + ages
    return np.bincount(cell, minlength=groups * AGES).reshape(groups, AGES).astype(float)


def _pairs(members: Array, weight: Array | None = None) -> Array:
    """[age, age]: ordered pairs of different people who share a group."""
    weighted = members if weight is None else members * weight.reshape(len(members), -1)
    return weighted.T @ members - np.diag(weighted.sum(axis=0))
