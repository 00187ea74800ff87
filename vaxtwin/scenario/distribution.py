"""What is known of a number that is not known exactly."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vaxtwin.core.errors import FieldError, under
from vaxtwin.core.limits import MAX_UNCERTAIN
from vaxtwin.core.model import Array
from vaxtwin.scenario.calendar import Date
from vaxtwin.scenario.value import Labelled, Number, Value

FORMS = ("range", "uniform", "log_uniform", "triangular", "normal", "beta", "values")
RANGE_END = 1.959963984540054  # standard deviations

Real = Annotated[float, Number]
Positive = Annotated[Real, Field(gt=0)]
Two, Three = Field(min_length=2, max_length=2), Field(min_length=3, max_length=3)


class Distribution(Value):
    """One of these forms. A plain list of two numbers or dates stands for `range`."""

    range: Annotated[tuple[Real | Date, ...], Two] | None = None
    """A central 95% range: logit-normal for a share, log-normal for an amount, and else normal."""
    uniform: Annotated[tuple[Real | Date, ...], Two] | None = None
    """The lowest and the highest."""
    log_uniform: Annotated[tuple[Positive, ...], Two] | None = None
    """The lowest and the highest."""
    triangular: Annotated[tuple[Real | Date, ...], Three] | None = None
    """The lowest, the likeliest and the highest."""
    normal: Annotated[tuple[Real, ...], Two] | None = None
    """The mean and the standard deviation."""
    beta: Annotated[tuple[Positive, ...], Two] | None = None
    """The two shapes of a beta distribution."""
    values: Annotated[tuple[Real | Date, ...], Field(min_length=1, max_length=10_000)] | None = None
    """Equally likely values, such as a sample from a posterior."""
    times: bool = False
    """Whether it is a factor on the scenario's own value, which may then be a list or a table."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if sum(getattr(self, form) is not None for form in FORMS) != 1:
            raise FieldError((), f"needs one of {', '.join(FORMS)}, and only one")
        if len({isinstance(end, date) for end in self.numbers}) > 1:
            raise FieldError((self.form,), "mixes numbers and dates. Use either.")
        if self.form in FORMS[:4] and list(self.numbers) != sorted(self.numbers):
            raise FieldError((self.form,), "should go from low to high")
        if self.normal and self.normal[1] < 0:
            raise FieldError(("normal",), "has a negative standard deviation")
        return self

    @property
    def form(self) -> str:
        return next(form for form in FORMS if getattr(self, form) is not None)

    @property
    def numbers(self) -> tuple[float | date, ...]:
        return getattr(self, self.form)

    @property
    def ends(self) -> tuple[float | date, ...]:
        """Those of its numbers that the value itself can take."""
        return self.numbers[: {"normal": 1, "beta": 0}.get(self.form)]

    def quantiles(
        self, chances: Array, day: Callable[[date], int], *, is_share: bool = False, is_day: bool = False
    ) -> Array:
        from scipy import special

        given = np.array([day(end) if isinstance(end, date) else end for end in self.numbers], float)
        low, high = given[0], given[-1]
        match self.form:
            case "values":
                return np.sort(given)[np.minimum(chances * given.size, given.size - 1).astype(int)]
            case "normal":
                return low + high * special.ndtri(chances)
            case "beta":
                return special.betaincinv(low, high, chances)
            case _ if low == high:
                return np.full(chances.shape, low)
            case "uniform":
                return low + chances * (high - low)
            case "log_uniform":
                return low * (high / low) ** chances
            case "triangular":
                rising = low + np.sqrt(chances * (high - low) * (given[1] - low))
                falling = high - np.sqrt((1 - chances) * (high - low) * (high - given[1]))
                return np.where(chances * (high - low) < given[1] - low, rising, falling)
        place = (1 + special.ndtri(chances) / RANGE_END) / 2
        if is_day or low <= 0 or (is_share and high >= 1):
            return low + place * (high - low)
        there, back = (special.logit, special.expit) if is_share else (np.log, np.exp)
        return back(there(low) + place * (there(high) - there(low)))


def _by_key(given: object) -> object:
    return dict(_flattened(given, "")) if isinstance(given, Mapping) else given


def _flattened(table: Mapping[str, object], above: str) -> Iterator[tuple[str, Distribution]]:
    """TOML makes tables of a dotted key that has no quotation marks."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and value.keys().isdisjoint(Distribution.model_fields):
            yield from _flattened(value, f"{above}{key}.")
        else:
            with under(f"{above}{key}"):
                yield f"{above}{key}", _as_distribution(value)


def _as_distribution(given: object) -> Distribution:
    if isinstance(given, Distribution):
        return given
    if isinstance(given, Mapping):
        return Distribution(**given)
    if isinstance(given, list | tuple) and len(given) == 2:
        return Distribution(range=tuple(given))
    raise FieldError((), f"should be a range such as [1.7, 2.3], or a table with one of {', '.join(FORMS)}")


Uncertain = Annotated[
    dict[str, Distribution],
    Field(max_length=MAX_UNCERTAIN),
    BeforeValidator(_by_key),
    AfterValidator(Labelled),
]
