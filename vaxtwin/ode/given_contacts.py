"""The twin that the scenario's `ode` table describes."""

from collections.abc import Mapping

import numpy as np

from vaxtwin.core.errors import FieldError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGES
from vaxtwin.core.model import Array
from vaxtwin.ode.left_out import jobs_differ, left_out_of_contacts, left_to_the_fit
from vaxtwin.ode.twin import Twin
from vaxtwin.populations.contacts.from_agents import derive_contacts
from vaxtwin.populations.contacts.given import contacts_in_groups
from vaxtwin.populations.contacts.matrices import ContactMatrices
from vaxtwin.populations.contacts.rates import PairRates, pair_rates
from vaxtwin.populations.layout import Population
from vaxtwin.scenario.groups import NO_JOB, Occupation
from vaxtwin.scenario.model_tables.ode import Ode
from vaxtwin.scenario.scenario import Scenario


def is_calibrated(scenario: Scenario) -> bool:
    return scenario.ode is None or scenario.ode.calibrated


def given_contacts(scenario: Scenario, groups: Grouping) -> Array | None:
    """The user's contacts in the twin's groups, if there are any."""
    table, ages = scenario.ode or Ode(), list(dict.fromkeys(groups.parts["age"]))
    in_ages = np.equal.outer(groups.parts["age"], ages).astype(float)
    if table.contacts is None:
        return None
    if isinstance(table.contacts, tuple):
        contacts = np.array(table.contacts, dtype=float)
    else:
        people, weights = (groups.sizes @ in_ages).tolist(), dict(table.weights) if table.weights else None
        finer = () if groups.are_ages else groups.labels
        contacts = np.array(
            contacts_in_groups(table.contacts, ages, people, finer, rows=table.rows, weights=weights)
        )
    if len(contacts) == len(groups):
        return contacts
    if len(contacts) not in (len(ages), AGES):
        problem = f"needs {len(groups)} rows of {len(groups)} numbers, for {', '.join(groups.labels):.300}"
        raise FieldError(("ode", "contacts"), f"{problem}, but has {len(contacts)}")
    return _shared_out(contacts, in_ages if len(contacts) == len(ages) else groups.classes, groups.sizes)


def uncalibrated_twin(scenario: Scenario, population: Population, rates: PairRates | None = None) -> Twin:
    """The user's contacts, or else the population's at the agents' `rates`, scaled to the scenario's R0.

    The population must be in the scenario's groups. Only a household attack rate needs the `rates`.
    """
    if scenario.beta is not None:
        raise FieldError(("beta",), "is the agents' own: a twin that is not calibrated needs r0 in its place")
    groups = population.groups
    contacts, by_setting = given_contacts(scenario, groups), None
    if contacts is None or scenario.contact_changes:
        rates = rates or pair_rates(population, scenario.contact_rates, scenario.contacts)
        by_setting = setting_shares(scenario, population, rates)
        if contacts is None:
            contacts = _in_groups(derive_contacts(population, rates), scenario.groups.jobs, groups)
    twin = Twin.from_contacts(scenario, groups, contacts, by_setting=by_setting)
    twin.notices = (*left_to_the_fit(scenario, fitted=False), *left_out_of_contacts(scenario))
    return twin


def setting_shares(scenario: Scenario, population: Population, rates: PairRates) -> Array | None:
    """A twin's `by_setting`, if the scenario needs it."""
    if not scenario.contact_changes:
        return None
    totals = derive_contacts(population, rates).totals
    return totals / np.where(totals.any(axis=0), totals.sum(axis=0), 1)


def _in_groups(by_class: ContactMatrices, jobs: Mapping[str, Occupation], groups: Grouping) -> Array:
    """Where jobs differ in exposure, each keeps its contacts at work to itself."""
    if not jobs_differ(jobs):
        return _shared_out(by_class.per_person.sum(axis=0), groups.classes, groups.sizes)
    work = by_class.settings.index("work")
    contacts = _shared_out(np.delete(by_class.per_person, work, 0).sum(axis=0), groups.classes, groups.sizes)
    amounts = {name: job.share * job.exposure for name, job in jobs.items()}
    amounts[NO_JOB] = max(1 - sum(job.share for job in jobs.values()), 0)
    for name, amount in amounts.items():
        classes = groups.classes * np.equal(groups.parts["job"], name)[:, None]
        totals = by_class.totals[work] * amount / (sum(amounts.values()) or 1)
        contacts += _shared_out(
            totals / np.maximum(groups.sizes @ classes, 1)[:, None], classes, groups.sizes
        )
    return contacts


def _shared_out(contacts: Array, in_ages: Array, sizes: Array) -> Array:
    """Contacts by age as contacts by group, if all of one age are alike. `in_ages` is [group, age]."""
    people = in_ages * sizes[:, None]
    return in_ages @ contacts @ (people / np.where(people.any(axis=0), people.sum(axis=0), 1)).T
