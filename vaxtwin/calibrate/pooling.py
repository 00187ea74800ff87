"""Observed counts as one series, which is what outbreaks are weighed by.

Each age has a reporting share of its own, so the ages add little to what their sum tells. Left apart, they
would let a model's small errors in the mix of ages outweigh the course of the epidemic.
"""

from collections.abc import Sequence

import numpy as np

from vaxtwin.core.age_labels import age_band
from vaxtwin.core.ages import in_bands
from vaxtwin.core.errors import InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AgeBand
from vaxtwin.core.model import Array
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.scenario.disease import Disease
from vaxtwin.scenario.fit import Counts, Fit

FEWEST_PERIODS, MOST_DAYS = 6, 730


def check_counts(observed: Cases) -> None:
    periods = np.count_nonzero(~np.isnan(observed.counts).all(axis=1))
    if periods < FEWEST_PERIODS:
        raise InputError(
            f"{observed.source}: has counts for {periods} days or weeks, and a fit needs {FEWEST_PERIODS}. "
            "Widen the window."
        )
    if observed.days > MOST_DAYS:
        raise InputError(
            f"{observed.source}: spans {observed.days:,} days, and a fit takes at most {MOST_DAYS}. "
            "Choose one epidemic with `first` and `last`."
        )
    if not np.nansum(observed.counts):
        raise InputError(f"{observed.source}: every count is 0. Choose another window or column.")
    if not np.nansum(observed.bounds[0]):
        raise InputError(f"{observed.source}: every count may be 0. Choose a table with fewer suppressed.")


def effort_of(observed: Cases) -> Array:
    """By period, with a mean of 1."""
    effort = np.ones(len(observed.counts))
    if observed.effort is not None:
        known = observed.effort > 0
        effort[known] = observed.effort[known] / observed.effort[known].mean()
    return effort


def pooled(observed: Cases) -> Counts:
    """Up to the last period that has a count. Their first day in the scenario is yet to be set."""
    known, (low, high) = ~np.isnan(observed.counts), observed.bounds
    whole = observed.counts[known.all(axis=1)]
    by_band = whole.sum(axis=0) if whole.any() else np.nansum(observed.counts, axis=0)
    seen = effort_of(observed) * np.where(known.all(axis=1), 1, known @ (by_band / by_band.sum()))
    end = np.flatnonzero(seen)[-1] + 1
    series = {"low": np.nansum(low, axis=1), "high": np.nansum(high, axis=1), "seen": seen}
    return Counts(
        source=observed.source,
        start=observed.start,
        first_day=0,
        period=observed.period,
        ages=tuple(map(str, observed.bands)),
        **{name: tuple(values[:end].round(4).tolist()) for name, values in series.items()},
    )


def case_shares(bands: Sequence[AgeBand], groups: Grouping, disease: Disease) -> Array:
    """[group, band]: the share of a group's cases that lies in each band of the counts."""
    return np.column_stack([groups.mean(years, disease.case_weights) for years in in_bands(bands)])


def counted_shares(fit: Fit, groups: Grouping, disease: Disease) -> Array:
    """The share of each group's cases that is of the counted ages."""
    bands = [band for label in fit.counts.ages if (band := age_band(label))]
    return case_shares(bands, groups, disease).sum(axis=1)
