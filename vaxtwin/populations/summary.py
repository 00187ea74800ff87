"""Tables of a built population: what was asked beside what was built, its groups, areas and people."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vaxtwin.core.groups import ADULT, AGE_GROUPS, AGES, SENIOR, YOUNG_ADULT
from vaxtwin.core.limits import MAX_HOUSEHOLD_SIZE
from vaxtwin.populations.build import PLAYGROUP_SIZE
from vaxtwin.populations.census import Census
from vaxtwin.populations.layout import NEIGHBORHOODS, NO_PLACE, ROLE_NAMES, WORKER, Population
from vaxtwin.populations.schools import COMMUNITY_SIZE

PLACE_KINDS = [*dict.fromkeys(ROLE_NAMES[:WORKER]), "work group"]
KIND_OF_ROLE = np.array([PLACE_KINDS.index(name) for name in (*ROLE_NAMES[:WORKER], "work group")])
ASKED_SIZES = {"community": COMMUNITY_SIZE, "playgroup": PLAYGROUP_SIZE}


def comparison_table(census: Census, population: Population) -> pd.DataFrame:
    """All figures but the number of people are shares."""
    households, records = census.households, population.people.records
    sizes = records["household_size"][records["household_offset"] == 0]
    asked_sizes = np.bincount(households.sizes, households.shares)
    built_sizes = np.bincount(sizes, minlength=asked_sizes.size) / sizes.size

    working = population.roles == WORKER
    home, work = (_tracts(population, records[f"{end}_neighborhood"][working]) for end in ("home", "day"))
    workers = census.housed * households.working_age_share * census.employment
    flows = census.flows
    origin = flows.home_tract
    leaving = np.bincount(origin, flows.workers * (origin != flows.work_tract), workers.size)
    everyone = np.bincount(origin, flows.workers, workers.size)
    asked_leaving = _share(float(workers @ (leaving / np.where(everyone > 0, everyone, 1))), workers.sum())
    asked_employed = _share(workers.sum(), census.housed.sum() * households.working_age_share)
    built_employed = _share(working.sum(), population.by_age[[YOUNG_ADULT, ADULT]].sum())

    ages = zip(AGE_GROUPS, households.age_shares, population.by_age / len(population), strict=True)
    rows = [
        ("people", "all", census.residents.sum(), len(population)),
        *(("ages", *row) for row in ages),
        *(("household sizes", str(n), asked_sizes[n], built_sizes[n]) for n in np.flatnonzero(asked_sizes)),
        ("work", "employed, of ages 19-64", asked_employed, built_employed),
        ("work", "leave their area", asked_leaving, _share((home != work).sum(), home.size)),
    ]
    return pd.DataFrame(rows, columns=["topic", "item", "asked", "built"])


def groups_table(census: Census, population: Population) -> pd.DataFrame:
    """The groups that have members, by kind."""
    people = population.people
    place_sizes = np.diff(people.place_start)
    kind = KIND_OF_ROLE[population.roles[people.members.take(people.place_start[:-1], mode="clip")]]
    sizes = {
        "community": population.community_residents,
        "household": people.records["household_size"][people.records["household_offset"] == 0],
        **{name: place_sizes[kind == number] for number, name in enumerate(PLACE_KINDS) if number},
    }
    asked = {**ASKED_SIZES, "household": census.households.shares @ census.households.sizes}
    asked["work group"] = population.make_up.places.work_group_size
    rows = [
        (name, filled.size, asked.get(name, np.nan), filled.mean(), int(filled.max()))
        for name, all_sizes in sizes.items()
        if (filled := all_sizes[all_sizes > 0]).size
    ]
    return pd.DataFrame(rows, columns=["group", "count", "asked_size", "mean_size", "largest"])


def housemates_table(population: Population) -> pd.DataFrame:
    """By class: the mean housemates of each class, and the shares who live alone, or with whom."""
    household = np.cumsum(population.people.records["household_offset"] == 0, dtype=np.int32) - 1
    members = np.column_stack(
        [np.bincount(household[population.ages == age], minlength=household[-1] + 1) for age in range(AGES)]
    )
    kinds, counts = np.unique(
        members @ (MAX_HOUSEHOLD_SIZE + 1) ** np.arange(AGES), return_index=True, return_counts=True
    )[1:]
    members, rows = members[kinds], []
    for age, label in enumerate(AGE_GROUPS):
        others, weights = members - np.eye(AGES, dtype=int)[age], counts * members[:, age]
        figures = {f"with {name}": others[:, number] for number, name in enumerate(AGE_GROUPS)} | {
            "alone": others.sum(axis=1) == 0,
            "with a child": others[:, :YOUNG_ADULT].any(axis=1),
            "with a senior": others[:, SENIOR] > 0,
        }
        rows.append(
            {"age_group": label} | {k: _share(weights @ v, weights.sum()) for k, v in figures.items()}
        )
    return pd.DataFrame(rows)


def by_group_table(population: Population) -> pd.DataFrame:
    """The groups that plans tell apart."""
    groups = population.groups
    counts = {"people": groups.sizes, "share": groups.sizes / len(population)}
    return pd.DataFrame({"group": groups.labels, **groups.parts, **counts})


def areas_table(census: Census, population: Population) -> pd.DataFrame:
    people = population.people
    tract = _tracts(population, people.records["home_neighborhood"])
    coordinates = {"latitude": census.latitude, "longitude": census.longitude}
    by_age = np.bincount(tract * AGES + population.ages, minlength=census.tracts.size * AGES)
    return pd.DataFrame(census.tracts).assign(
        area=list(census.area_names),
        asked=census.residents,
        built=population.tract_residents,
        by_day=np.diff(people.day_start[NEIGHBORHOODS * people.tract_start]),
        **dict(zip(AGE_GROUPS, by_age.reshape(-1, AGES).T, strict=True)),
        **({} if population.coordinates is None else coordinates),
    )


def people_table(census: Census, population: Population) -> pd.DataFrame:
    """One row a person. People, households and communities are numbered from 0, and places from 1."""
    records, names = population.people.records, list(census.area_names)
    home, day = records["home_neighborhood"], records["day_neighborhood"]
    return pd.DataFrame(
        {
            "person": np.arange(len(population), dtype=np.int32),
            "age_group": pd.Categorical.from_codes(population.ages, AGE_GROUPS),
            "household": np.cumsum(records["household_offset"] == 0, dtype=np.int32) - 1,
            "home_area": pd.Categorical.from_codes(_tracts(population, home), names),
            "home_community": home // NEIGHBORHOODS,
            "day_area": pd.Categorical.from_codes(_tracts(population, day), names),
            "day_community": day // NEIGHBORHOODS,
            "place_kind": pd.Categorical.from_codes(KIND_OF_ROLE[population.roles], PLACE_KINDS),
            "place": pd.arrays.IntegerArray(records["place"].copy(), records["place"] == NO_PLACE),
            "group": pd.Categorical.from_codes(population.group_of, population.groups.labels),
        }
    )


def _tracts(population: Population, neighborhoods: NDArray[np.int32]) -> NDArray[np.int32]:
    return population.people.community_tract[neighborhoods // NEIGHBORHOODS]


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else 0.0
