"""Areas by name, and where trips and imported cases end."""

from collections.abc import Iterable, Iterator, Mapping
from unicodedata import combining, normalize

import numpy as np

from vaxtwin.core.errors import FieldError, suggest
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.model import Array
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.travel import Travel


def tracts_named(population: Population, wanted: Iterable[str], *place: str) -> Iterator[list[int]]:
    """The tracts of each name. Where areas go by codes, `53` is a whole state and `53-033` a county."""
    names = population.area_names
    exact = {name: [tract] for tract, name in enumerate(names)}
    loose: dict[str, list[int]] = {}
    for tract, name in enumerate(names):
        parts = [name] if population.names else name.split("-")
        for end in range(len(parts)):
            loose.setdefault(_plain("-".join(parts[: end + 1])), []).append(tract)
    for name in wanted:
        if (tracts := exact.get(name) or loose.get(_plain(name))) is None:
            hint = suggest(name[:100], names[:1000])
            raise FieldError(place, f"{population.name} has no area {name!r:.60}. {hint:.300}")
        yield tracts


def _plain(name: str) -> str:
    return "".join(letter for letter in normalize("NFKD", name.strip().casefold()) if not combining(letter))


def imports_by_community(population: Population, imported: Mapping[str, float]) -> Array:
    """Mean infections a day."""
    residents, tract = population.community_residents, population.people.community_tract
    in_tract, risk = population.tract_residents, np.zeros(population.tracts.size)
    place = ("seeding", "imported")
    for (name, cases), tracts in zip(
        imported.items(), tracts_named(population, imported, *place), strict=True
    ):
        if cases > (people := in_tract[tracts].sum()):
            raise FieldError(place, f"has {cases:,g} a day for {name!r:.60}, where {people:,} people live")
        risk[tracts] += cases / max(people, 1)
    return risk[tract] * residents


def trips_by_community(population: Population, travel: Travel) -> Array:
    """The share of trips that go to each."""
    people, residents = population.people, population.community_residents
    by_area = (residents > 0) / np.diff(people.tract_start)[people.community_tract]
    weights = residents if travel.destinations == "people" else by_area
    return weights / weights.sum()


def trip_chances(population: Population, travel: Travel) -> Array:
    """By class."""
    return Grouping.of_ages(population.by_age, population.make_up.pyramid).mean(by_year(travel.trips))


def shares_away(population: Population, travel: Travel) -> Array:
    """Of each class, by day and by night. A trip has one night fewer than days."""
    chances = trip_chances(population, travel)
    nights = np.average(range(len(travel.nights)), weights=travel.nights)
    return np.outer((nights + 1, nights), chances / (1 + chances * (nights + 1)))
