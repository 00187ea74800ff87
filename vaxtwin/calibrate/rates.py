"""A twin's parameters as a point that a fit can move, and the least squares that moves it."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from vaxtwin.core.groups import AGES
from vaxtwin.core.model import Array
from vaxtwin.ode.parameters import TwinParameters
from vaxtwin.ode.twin import Twin

PAIRS = np.triu_indices(AGES)

# A point holds the logarithm of a factor on each of the start's parameters, so the origin is the start.
TRANSMISSION, FIRST_INFECTIONS, PACE, EFFICACY = range(4)
BY_PAIR = slice(4, 4 + len(PAIRS[0]))
BY_INFECTOR = slice(BY_PAIR.stop, BY_PAIR.stop + AGES)
COORDINATES = BY_INFECTOR.stop

REACH = np.full(COORDINATES, 3.0)
REACH[[FIRST_INFECTIONS, PACE, EFFICACY]] = 9.0, 1.5, 1.0
GRID = list(product(np.linspace(-1, 0.5, 16), np.linspace(-4, 4, 5)))  # transmission, first infections


class Freedom(NamedTuple):
    """How far a fit expects each parameter to lie from its start, as a logarithm. 0 holds it fixed."""

    transmission: float = np.inf
    first_infections: float = np.inf
    contacts: float = 0
    transmission_by_age: float = 0
    pace: float = 0
    efficacy: float = 0

    @property
    def spread(self) -> Array:
        spread = np.empty(COORDINATES)
        spread[[TRANSMISSION, FIRST_INFECTIONS]] = self.transmission, self.first_infections
        spread[[PACE, EFFICACY]] = self.pace, self.efficacy
        spread[BY_PAIR], spread[BY_INFECTOR] = self.contacts, self.transmission_by_age
        return spread


def moved(start: Twin, point: Array) -> Twin:
    """A group takes its classes' factors. Both sides of a pair take one, so contacts stay reciprocal."""
    factors, classes, before = np.exp(point), start.groups.classes, start.parameters
    by_pair = np.empty((AGES, AGES))
    by_pair[PAIRS] = by_pair.T[PAIRS] = factors[BY_PAIR]
    by_infector = classes @ factors[BY_INFECTOR]
    parameters = replace(
        before,
        contacts=before.contacts * (classes @ by_pair @ classes.T),
        # With the pace too, so that a quicker illness leaves R0 where it was.
        transmission=before.transmission * by_infector * (factors[TRANSMISSION] * factors[PACE]),
        first_infections=float(before.first_infections * factors[FIRST_INFECTIONS]),
        pace=float(before.pace * factors[PACE]),
        efficacy=float(before.efficacy * factors[EFFICACY]),
    )
    return start.with_parameters(parameters)


def unvaccinated_curve(start: Twin) -> Callable[[Array], Array]:
    """From a point to the new cases without vaccine there, as [day, group]."""
    no_doses = start.schedule(np.zeros(len(start.groups)))
    return lambda point: start.new_cases(moved(start, point).states(no_doses))


def fit_from_grid(residuals: Callable[[Array], Array], *freedoms: Freedom) -> Array:
    """The best point of a coarse grid, refined with each freedom in turn.

    Least squares alone cannot move a curve towards one that it does not overlap.
    """
    grid = np.zeros((len(GRID), COORDINATES))
    grid[:, [TRANSMISSION, FIRST_INFECTIONS]] = GRID
    point = min(grid, key=lambda point: np.square(residuals(point)).sum())
    for freedom in freedoms:
        point, _ = refine(residuals, point, freedom)
    return point


def refine(
    residuals: Callable[[Array], Array], point: Array, freedom: Freedom, *, steps: int = 40
) -> tuple[Array, float]:
    """The point with the least sum of squares, and that sum. It includes the distance from the origin."""
    spread = freedom.spread
    free = spread > 0

    def whole(values: Array) -> Array:
        filled = point.copy()
        filled[free] = values
        return filled

    def all_residuals(values: Array) -> Array:
        return np.concatenate([residuals(whole(values)), values / spread[free]])

    # LAPACK rounds differently on several threads, and a fit would magnify that.
    with threadpool_limits(1):
        bounds = (-REACH[free], REACH[free])
        found = least_squares(all_residuals, point[free], bounds=bounds, ftol=1e-3, max_nfev=steps)
    return whole(found.x), 2 * float(found.cost)


def with_unit_contacts(parameters: TwinParameters, people: Array) -> TwinParameters:
    """The same twin, with one contact a day for the mean person: a fit sees only contacts x transmission."""
    mean = float(np.average(parameters.contacts.sum(axis=1), weights=people))
    return replace(
        parameters, contacts=parameters.contacts / mean, transmission=parameters.transmission * mean
    )
