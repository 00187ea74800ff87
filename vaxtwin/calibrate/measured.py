"""Where fits start: the twin whose next-generation matrix is the one measured on the agents."""

from dataclasses import replace

import numpy as np

from vaxtwin.abm.model import AgentModel
from vaxtwin.abm.readings import INDEX_CASES
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.model import Array
from vaxtwin.core.next_generation import spectral_radius
from vaxtwin.ode.given_contacts import setting_shares
from vaxtwin.ode.twin import Twin

# A pair of groups that was never seen to meet starts at this share of the mean, so that a fit can raise it.
RAREST_CONTACT = 1e-3
LEAST_R0 = 1e-3
# A group with this many index cases goes half by its own infections, and half by those of its classes.
FEW_INDEX_CASES = 50


def measured_twin(agents: AgentModel, contacts: Array | None = None) -> Twin:
    """The agents' secondary infections by both groups, made reciprocal, at their R0."""
    groups = agents.groups
    if contacts is None:
        seen, expected = (side + side.T for side in _by_pair(agents))
        by_classes = groups.classes @ _by_class(seen, expected, groups) @ groups.classes.T
        index_cases = INDEX_CASES * groups.sizes / groups.sizes.sum()
        trust = index_cases / (index_cases + FEW_INDEX_CASES)
        by_pair = by_classes + np.minimum.outer(trust, trust) * (_ratio(seen, expected) - by_classes)
        contacts = np.maximum(by_pair, RAREST_CONTACT * by_pair.mean() or 1) * groups.sizes
    by_setting = setting_shares(agents.scenario, agents.population, agents.rates)
    twin = Twin.from_contacts(agents.scenario, groups, contacts, by_setting=by_setting)
    return twin.with_r0(max(spectral_radius(agents.profile().next_generation), LEAST_R0))


def with_transmission_by_age(twin: Twin, agents: AgentModel) -> Twin:
    """Give each class the excess of what it passes on over what it catches from the same classes."""
    by_pair = _by_class(*_by_pair(agents), twin.groups)
    floor = 0.01 * by_pair.mean() or 1
    excess = twin.groups.classes @ np.exp(np.log((by_pair + floor) / (by_pair.T + floor)).mean(axis=0))
    contacts = twin.parameters.contacts / np.sqrt(np.outer(excess, excess))
    by_age = replace(twin.parameters, contacts=contacts, transmission=twin.parameters.transmission * excess)
    return twin.with_parameters(by_age).with_r0(twin.r0)


def _by_pair(agents: AgentModel) -> tuple[Array, Array]:
    """Infections between two people, and how susceptibility and symptoms alone would make them differ."""
    groups, secondary = agents.groups, agents.profile().next_generation
    plain = Twin.from_contacts(agents.scenario, groups, np.ones_like(secondary))
    expected = np.outer(plain.susceptibility, plain.infectiousness)
    return secondary / np.maximum(groups.sizes, 1)[:, None], expected / expected.max()


def _by_class(seen: Array, expected: Array, groups: Grouping) -> Array:
    people = groups.classes.T * groups.sizes
    shares = _ratio(people, people.sum(axis=1, keepdims=True))
    return _ratio(shares @ seen @ shares.T, shares @ expected @ shares.T)


def _ratio(amount: Array, base: Array) -> Array:
    return amount / np.where(base > 0, base, np.inf)
