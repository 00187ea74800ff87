"""The contact rate of every kind of pair, from FluTE's rates or from a survey's contacts a day."""

from typing import NamedTuple, Self

import numpy as np

from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGES, SCHOOL_AGE, SENIOR
from vaxtwin.core.model import Array
from vaxtwin.populations.layout import NEIGHBORHOODS, NO_ROLE, PLAYGROUP, ROLE_NAMES, ROLES, Population
from vaxtwin.populations.schools import COMMUNITY_SIZE
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.contacts import ContactRates, DailyContacts

# Contacts near home or work are split evenly: cluster, and neighborhood and community twice a day.
NEARBY = 5


class PairRates(NamedTuple):
    """For one epoch, as [the source's class, the susceptible's class].

    In schools and from `neighborhood` on, a rate is for a community of 2,000. The region counts as one.
    """

    place: Array
    """[role, the susceptible's class]."""
    household: Array
    cluster: Array
    neighborhood: Array
    community: Array
    region: Array

    def times(self, **factors: float) -> Self:
        return self._replace(**{name: getattr(self, name) * factor for name, factor in factors.items()})


def pair_rates(
    population: Population, rates: ContactRates, contacts: DailyContacts | None = None
) -> PairRates:
    """With `contacts`, a rate is the contacts a day of one pair, and 1 at home."""
    classes = Grouping.of_ages(population.by_age, population.make_up.pyramid)
    given = _flutes(rates, classes)
    if contacts is None:
        return given
    changes = (
        np.divide(new, usual, out=np.ones_like(new), where=usual > 0)
        for new, usual in zip(given, _flutes(ContactRates(), classes), strict=True)
    )
    surveyed = _surveyed(contacts, classes, population)
    return PairRates(*(rate * change for rate, change in zip(surveyed, changes, strict=True)))


def _flutes(rates: ContactRates, classes: Grouping) -> PairRates:
    by_age = {name: classes.mean(by_year(value)) for name, value in rates}

    def by_source(from_child: str, from_adult: str) -> Array:
        return np.array([by_age[from_child if age <= SCHOOL_AGE else from_adult] for age in range(AGES)])

    by_role = by_age | {"none": np.zeros(AGES), "worker": by_age["work"]}
    return PairRates(
        place=np.array([by_role[name.replace(" ", "_")] for name in ROLE_NAMES]),
        household=by_source("household_from_child", "household_from_adult"),
        cluster=by_source("cluster_from_child", "cluster_from_adult"),
        neighborhood=by_source("neighborhood", "neighborhood"),
        community=by_source("community", "community"),
        region=np.zeros((AGES, AGES)),
    )


def _surveyed(contacts: DailyContacts, classes: Grouping, population: Population) -> PairRates:
    records, roles, people = population.people.records, population.roles, np.maximum(population.by_age, 1)
    in_places = classes.mean(by_year(contacts.school) + by_year(contacts.work))
    elsewhere = classes.mean(by_year(contacts.elsewhere))
    elsewhere[SENIOR] += in_places[SENIOR]

    # A survey's mean is over all of an age, so those who have a school or work make up for the rest.
    attending = np.bincount(population.ages[roles != NO_ROLE], minlength=AGES)
    residents = population.community_residents[records["home_neighborhood"] // NEIGHBORHOODS]
    others = (np.diff(population.people.place_start)[records["place"]] - 1) * np.where(
        roles < PLAYGROUP, COMMUNITY_SIZE / residents, 1
    )
    companions = np.bincount(roles, others, ROLES) / np.maximum(np.bincount(roles, minlength=ROLES), 1)
    place = np.outer(
        1 / np.where(companions > 0, companions, np.inf),
        in_places * people / np.where(attending, attending, np.inf),
    )

    # Two people meet elsewhere in proportion to the contacts of each.
    mixing = np.outer(elsewhere, elsewhere) / (np.average(elsewhere, weights=people) or 1)
    nearby = mixing * (1 - contacts.wider_share) / NEARBY
    return PairRates(
        place=place,
        household=np.ones((AGES, AGES)),
        cluster=nearby / max(records["cluster_size"].mean() - 1, 1),
        neighborhood=nearby * NEIGHBORHOODS / COMMUNITY_SIZE,
        community=nearby / COMMUNITY_SIZE,
        region=mixing * contacts.wider_share / COMMUNITY_SIZE,
    )
