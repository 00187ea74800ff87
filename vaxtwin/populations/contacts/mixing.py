"""Who infects whom over four settings: the `sir` table of a scenario, as arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vaxtwin.core.errors import FieldError, under
from vaxtwin.core.groups import AgeBand
from vaxtwin.core.model import Array
from vaxtwin.formats.contacts.files import NoPeopleError
from vaxtwin.populations.contacts.from_agents import derive_contacts
from vaxtwin.populations.contacts.given import read_contacts
from vaxtwin.populations.contacts.matrices import ContactMatrices
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.scenario.contacts import SETTINGS
from vaxtwin.scenario.model_tables.by_age import for_ages
from vaxtwin.scenario.model_tables.sir import ContactFiles, Sir
from vaxtwin.scenario.scenario import Scenario

# Xia et al. 2013, for H1N1 in Hong Kong.
WEIGHTS = (0.31, 0.24, 0.16, 0.29)
YOUNG, YOUNG_SUSCEPTIBILITY = AgeBand(0, 20), 2.6


class SettingMixing(NamedTuple):
    groups: tuple[str, ...]
    people: Array
    per_pair: Array
    """[setting, i, j], before weighting."""
    weights: Array
    susceptibility: Array
    infectivity: Array


def contacts_of(scenario: Scenario, people: Mapping[str, float] | None = None) -> ContactMatrices:
    """The matrices that the `sir` table names, or else those of the population.

    `people` by age stand in if the matrices come without their own.
    """
    table = scenario.sir or Sir()
    if table.contacts is None:
        return derive_contacts(grouped(load_population(scenario), scenario), scenario.contact_rates)
    source = dict(table.contacts) if isinstance(table.contacts, ContactFiles) else table.contacts
    try:
        contacts = read_contacts(source, rows=table.rows)
    except NoPeopleError:
        if people is None:
            raise
        contacts = read_contacts(source, people=people, rows=table.rows)
    if contacts.settings != SETTINGS:
        raise FieldError(("sir", "contacts"), f"needs a matrix for each of {', '.join(SETTINGS)}")
    return contacts


def mix(table: Sir, contacts: ContactMatrices) -> SettingMixing:
    """Weigh contacts that already have the ages wanted."""
    people = contacts.people * (table.people / contacts.people.sum() if table.people else 1)
    totals = contacts.totals.sum(axis=(1, 2))
    scale = np.where(totals > 0, totals, 1)[:, None, None] if table.equal_totals else totals.sum() or 1
    usual = WEIGHTS if table.equal_totals else np.ones(len(SETTINGS))
    young = contacts.shares_in([YOUNG])[0]  # A band that spans the age of 20 gets the mean of its people.
    return SettingMixing(
        contacts.groups,
        people,
        contacts.per_pair / scale,
        np.array([weight for _, weight in table.weights] if table.weights else usual, float),
        by_group(table, "susceptibility", contacts.groups, 1 + (YOUNG_SUSCEPTIBILITY - 1) * young),
        by_group(table, "infectivity", contacts.groups, 1),
    )


def by_group(table: Sir, key: str, groups: Sequence[str], otherwise: Array | float) -> Array:
    with under("sir"):
        return np.ones(len(groups)) * (
            otherwise if getattr(table, key) is None else for_ages(table, key, groups)
        )
