"""What doses, cases and deaths cost, and the objectives that follow from them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.value import Amount, AmountsByAge, Value

STUDY_OBJECTIVES = ("cost", "cases", "deaths", "yll")


class Costs(Value):
    """US dollars and years of life. Defaults are from Dalgıç et al. 2017, Table 1."""

    dose: Amount = 37.26
    """One dose, whether or not it averts anything."""
    case: AmountsByAge = (275.3, 275.3, 328.98, 328.98, 492.56)
    """One unvaccinated case, by age."""
    case_vaccinated: AmountsByAge = (231.58, 231.58, 264.71, 264.71, 404.54)
    """One case whose dose came before the infection, by age."""
    death: AmountsByAge = (3435, 3435, 7605, 7605, 8309)
    """Terminal care for one death, by age."""
    years_lost: AmountsByAge = (79.42, 70.71, 57.92, 36.45, 13.37)
    """Years of life lost with one death, by age."""


def burden(
    disease: Disease, costs: Costs, cases: NDArray[np.float64], doses: ArrayLike
) -> dict[str, NDArray[np.float64]]:
    """Cost, cases, deaths and years of life lost, from `cases[..., vaccinated, age]`.

    Deaths are expected values, which keeps their noise out of a search.
    """
    death_rate = np.array([disease.death_rate, disease.death_rate_vaccinated])
    deaths = (cases * (death_rate / (death_rate + disease.recovery_rate))).sum(axis=-2)
    care = (cases * np.array([costs.case, costs.case_vaccinated])).sum(axis=(-2, -1))
    # Sums, not matrix products: BLAS may round differently with the number of replicates in a batch.
    return {
        "cost": costs.dose * np.asarray(doses) + care + (deaths * costs.death).sum(axis=-1),
        "cases": cases.sum(axis=(-2, -1)),
        "deaths": deaths.sum(axis=-1),
        "yll": (deaths * costs.years_lost).sum(axis=-1),
    }
