"""What a plan may be chosen for. An entry in `OBJECTIVES` is all that a new objective needs.

`vaxtwin --help` lists the names, so this module loads neither numpy nor pydantic.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple, cast

if TYPE_CHECKING:
    from vaxtwin.core.model import Array


class Prices(NamedTuple):
    """What one dose costs, and what one case brings with it, as [vaccinated, group].

    Admissions and deaths are expected values, which keeps their noise out of a search. None is not known.
    """

    dose: float
    cost: "Array"
    deaths: "Array"
    years_lost: "Array"
    admissions: "Array | None" = None
    qalys: "Array | None" = None
    bed_days: "tuple[Array, Array] | None" = None
    """The share of admissions on each day after onset, and the share still in a bed on each day after."""
    mild_cost: "Array | float" = 0
    """Of a case that a vaccine keeps from admission and death."""
    mild_qalys: "Array | float" = 0


class Toll(NamedTuple):
    """What an epidemic did. Where a model has replicates, they are the first axis of every array."""

    cases: "Array"
    """[vaccinated, group]. A model whose vaccine protects fully has the first row only."""
    infections: "Array"
    """By group."""
    peak: "Array"
    doses: "Array"
    prices: Prices
    spared: "Array | float" = 0
    """Of `cases`, those whom a vaccine keeps from admission and death."""
    beds: "Array | None" = None
    """By day."""

    def by_group(self, per_case: "Array | None", if_spared: "Array | float" = 0) -> "Array":
        return self._each(per_case, if_spared).sum(axis=-2)

    def over_cases(self, per_case: "Array | None", if_spared: "Array | float" = 0) -> "Array":
        # A sum, not a matrix product: BLAS may round differently with the number of replicates in a batch.
        return self._each(per_case, if_spared).sum(axis=(-2, -1))

    def _each(self, per_case: "Array | None", if_spared: "Array | float") -> "Array":
        if isinstance(self.spared, int):  # The usual case, which a search asks for at every trial.
            return self.cases * cast("Array", per_case)
        return (self.cases - self.spared) * per_case + self.spared * if_spared

    def counts(self) -> dict[str, "Array"]:
        """By group."""
        found = {"cases": self.cases.sum(axis=-2), "infections": self.infections}
        if self.prices.admissions is not None:
            found["admissions"] = self.by_group(self.prices.admissions)
        found["deaths"] = self.by_group(self.prices.deaths)
        if self.prices.qalys is not None:
            found["qalys"] = self.by_group(self.prices.qalys, self.prices.mild_qalys)
        return found


class Objective(NamedTuple):
    """Lower is better."""

    title: str
    noun: str
    aim: str
    value: Callable[[Toll], "Array"]
    is_money: bool = False
    needs_costs: bool = True
    """Whether it rests on cases or prices, which a smaller model has only with a table of costs."""
    needs: tuple[str, str] | None = None
    """The one of the `Prices` that it cannot do without, and the disease's keys that give it."""


PEAKS = ("peak", "peak_beds")
"""The objectives that are no sums over days."""
OBJECTIVES = {
    "cost": Objective(
        "Cost",
        "cost",
        "the lowest cost",
        lambda toll: toll.over_cases(toll.prices.cost, toll.prices.mild_cost) + toll.prices.dose * toll.doses,
        is_money=True,
    ),
    "cases": Objective("Cases", "cases", "the fewest cases", lambda toll: toll.cases.sum(axis=(-2, -1))),
    "deaths": Objective(
        "Deaths", "deaths", "the fewest deaths", lambda toll: toll.over_cases(toll.prices.deaths)
    ),
    "yll": Objective(
        "Years of life lost",
        "years of life lost",
        "the fewest years of life lost",
        lambda toll: toll.over_cases(toll.prices.years_lost),
    ),
    "infections": Objective(
        "Infections",
        "infections",
        "the fewest infections",
        lambda toll: toll.infections.sum(axis=-1),
        needs_costs=False,
    ),
    "peak": Objective(
        "Most ill at once",
        "people ill at the peak",
        "the lowest peak",
        lambda toll: toll.peak,
        needs_costs=False,
    ),
    "admissions": Objective(
        "Hospital admissions",
        "admissions",
        "the fewest hospital admissions",
        lambda toll: toll.over_cases(toll.prices.admissions),
        needs=("admissions", "admission"),
    ),
    "peak_beds": Objective(
        "Most beds at once",
        "beds at the peak",
        "the fewest beds at the peak",
        lambda toll: cast("Array", toll.beds).max(axis=-1),
        needs=("bed_days", "admission and stay_days"),
    ),
    "qalys": Objective(
        "QALYs lost",
        "QALYs lost",
        "the fewest QALYs lost",
        lambda toll: toll.over_cases(toll.prices.qalys, toll.prices.mild_qalys),
        needs=("qalys", "case_qalys"),
    ),
}

STUDY_OBJECTIVES = ("cost", "cases", "deaths", "yll")
"""Those of Dalgıç et al. 2017."""


def objectives_with(prices: Prices) -> tuple[str, ...]:
    """The objectives that these prices are enough for."""
    return tuple(
        name
        for name, goal in OBJECTIVES.items()
        if not goal.needs or getattr(prices, goal.needs[0]) is not None
    )


def objective_values(toll: Toll, names: Iterable[str]) -> dict[str, "Array"]:
    return {name: OBJECTIVES[name].value(toll) for name in names}
