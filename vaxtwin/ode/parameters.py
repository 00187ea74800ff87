"""What a fit sets in a twin, and how that enters its equations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vaxtwin.core.errors import InputError
from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.core.labels import in_order, square_in_order
from vaxtwin.core.model import Array
from vaxtwin.ode.equations import TwinSystem
from vaxtwin.ode.integrator import FASTEST_RATE
from vaxtwin.ode.stages import Stages


@dataclass(frozen=True, eq=False)
class TwinParameters:
    """What a fit sets. Everything else comes from the scenario."""

    contacts: NDArray[np.float64]
    """[i, j]: contacts a day that one person of group i has with people of group j."""
    transmission: NDArray[np.float64]
    """Infections from one contact with an unvaccinated case, by the case's group, before susceptibility."""
    first_infections: float
    """Seeds on day 0. Those of later days follow in the scenario's proportions."""
    pace: float = 1.0
    """Multiplies the rates at which people pass through the illness."""
    efficacy: float = 1.0
    """Multiplies the vaccine's efficacies against infection and against infecting."""
    by_setting: NDArray[np.float64] | None = None
    """[setting, class, class]: the share of two classes' contacts in each. Only contact changes need it."""

    def __post_init__(self) -> None:
        if self.by_setting is not None:
            object.__setattr__(self, "by_setting", np.asarray(self.by_setting, float))
        for key, ordered in (("contacts", square_in_order), ("transmission", in_order)):
            object.__setattr__(self, key, np.asarray(ordered(getattr(self, key), AGE_GROUPS, key), float))


def fitted_system(
    system: TwinSystem, parameters: TwinParameters, susceptibility: Array, stages: Stages
) -> TwinSystem:
    """The scenario's `system`, with the parameters put in."""
    pace, scale, has_people = float(parameters.pace), parameters.efficacy, system.people > 0
    force = susceptibility[:, None] * parameters.contacts * parameters.transmission * has_people
    fitted = system._replace(
        mixing=np.ascontiguousarray(force / np.where(has_people, system.people, 1)),
        strongest_force=float(force.sum(axis=1).max()) * stages.most_infectious * system.changes.max(),
        seed_share=min(float(parameters.first_infections / system.people.sum()), 1.0),
        exit_rate=system.exit_rate * pace,
        fastest_exit=system.fastest_exit * pace,
        efficacy=np.minimum(system.efficacy * (scale, scale, 1, 1), 1),
    )
    fastest = max(fitted.strongest_force * fitted.season.max(), fitted.fastest_exit)
    if not fastest <= FASTEST_RATE:
        raise InputError(
            f"The twin would have a rate of {fastest:,.3g} a day, and can follow {FASTEST_RATE:,} at most. "
            "Check the death rates, the seasonality and the contacts."
        )
    return fitted
