"""A vaccine's doses among the simulated people: those already given, and those that are left."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vaxtwin.core.age_labels import age_band
from vaxtwin.core.ages import in_bands
from vaxtwin.core.errors import FieldError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.model import Array
from vaxtwin.core.plan_text import shares_by_label
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.vaccines import Vaccine


class Supply(NamedTuple):
    stock: float
    arrivals: Array
    """By day."""


def is_supply(key: str) -> bool:
    """Whether a dotted key of the scenario says how much vaccine there is."""
    match key.split("."):
        case ["coverage"] | ["vaccines", _, "stock" | "production" | "deliveries", *_]:
            return True
    return False


def supply_of(vaccine: Vaccine, scenario: Scenario) -> Supply:
    """Doses already given came out of those that had arrived by then, as far as there were any."""
    stock, arrivals = vaccine.starting_stock, vaccine.arrivals(scenario.days)
    if not np.isfinite(stock) or (scenario.scale == 1 and not vaccine.given):
        return Supply(stock, arrivals)
    arrived = np.floor((stock + np.r_[0, arrivals].cumsum()) / scenario.scale)
    given = np.floor(sum(given_by_label(vaccine, scenario).values(), np.zeros(arrived.size)))
    if vaccine.boost_day:
        given = given + later_by(given, vaccine.boost_day)
    left = np.maximum(arrived - given[-1] - min((arrived - given).min(), 0), 0)
    return Supply(float(left[0]), np.diff(left))


def courses_of(vaccine: Vaccine, scenario: Scenario) -> float:
    """How many people its doses can serve."""
    stock, arrivals = supply_of(vaccine, scenario)
    return float(stock + arrivals.sum() * (scenario.delay != "pre")) / (2 if vaccine.boost_day else 1)


def given_by_label(vaccine: Vaccine, scenario: Scenario) -> dict[str, Array]:
    """First doses so far, by the rows of a `Schedule`."""
    so_far = {}
    for label, doses in vaccine.given.items() if isinstance(vaccine.given, Mapping) else ():
        days = [scenario.day(when, "vaccines", "given") for when in doses]
        rows = np.clip(np.array(days, int) + 1, 0, scenario.days + 1)
        counts = np.bincount(rows, list(doses.values()), scenario.days + 2)[:-1]
        so_far[label] = counts.cumsum() / scenario.scale
    return so_far


def given_by_group(scenario: Scenario, groups: Grouping) -> Array:
    """First doses so far, as [vaccine, row, group]. A label's doses are shared out by its people."""
    given = np.zeros((len(scenario.vaccines), scenario.days + 1, len(groups)))
    for number, vaccine in enumerate(scenario.vaccines):
        for label, so_far in given_by_label(vaccine, scenario).items():
            people = _people_called(label, groups, ("vaccines", number, "given"))
            given[number] += np.outer(so_far, people / people.sum())
    whole = np.floor(given + 1e-7).astype(np.int64)
    for label, doses, size in zip(groups.labels, whole[:, -1].sum(axis=0), groups.sizes, strict=True):
        if doses > size:
            counts = f"{doses * scenario.scale:,.0f} first doses, but it has {size * scenario.scale:,.0f}"
            raise FieldError(("vaccines", "given"), f"gives {label} {counts} people. List first doses only.")
    return whole


def later_by(so_far: Array, days: int) -> Array:
    """The same doses so many days later, along the rows of a `Schedule`. Those before day 0 stay there."""
    return so_far[np.maximum(np.arange(len(so_far)) - days, 0)]


def _people_called(label: str, groups: Grouping, place: tuple[str | int, ...]) -> Array:
    """An age band may cut across the groups."""
    try:
        band = age_band(label)
        within = (
            groups.mean(in_bands([band])[0])
            if band
            else shares_by_label([(label, 1)], groups.labels, groups.parts)
        )
    except FieldError as error:
        raise FieldError(place, error.problem) from None
    if not (people := groups.sizes * np.asarray(within)).any():
        raise FieldError(place, f"has doses for {label!r:.60}, but the population has no such people.")
    return people
