"""What doses, cases and deaths cost, and the objectives that follow from them."""

from functools import lru_cache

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
    """Cost, cases, deaths and years of life lost, from `cases[vaccinated, age]` or one such a replicate.

    Deaths are expected values, which keeps their noise out of a search.
    """
    # Sums, not a matrix product: BLAS may round differently with the number of replicates in a batch.
    cost, count, deaths, years = (cases[..., None, :, :] * _per_case(disease, costs)).sum(axis=(-2, -1)).T
    return {"cost": cost + costs.dose * np.asarray(doses), "cases": count, "deaths": deaths, "yll": years}


@lru_cache(maxsize=8)
def _per_case(disease: Disease, costs: Costs) -> NDArray[np.float64]:
    """What one case adds, as [objective, vaccinated, age]."""
    death_rate = np.array([disease.death_rate, disease.death_rate_vaccinated])
    deaths = death_rate / (death_rate + disease.recovery_rate)
    cost = np.array([costs.case, costs.case_vaccinated]) + deaths * costs.death
    return np.array([cost, np.ones_like(deaths), deaths, deaths * costs.years_lost])
