"""Counting people in the twin's states: a run's toll, and its daily series."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from vaxtwin.core.hospital import hospital_days
from vaxtwin.core.model import Array
from vaxtwin.core.objectives import Prices, Toll
from vaxtwin.ode.system import Compartments


class Tally(NamedTuple):
    """The methods take what `Twin.states` gives."""

    compartments: Compartments
    prices: Prices
    days: int

    def toll(self, states: Array, doses: Array, objectives: Sequence[str]) -> Toll:
        """Peaks take a pass over all days, so they are left out unless they are among the objectives."""
        people, end, beds = self.compartments, states[-1], None
        if "peak_beds" in objectives and (bed_days := self.prices.bed_days):
            admitted = np.diff(self._admitted(states, "d"), append=0).clip(0)
            beds = hospital_days(admitted[None, :, None], bed_days)["beds"][0, :, 0]
        peak = np.einsum("dcva->d", states[:, people.ill]).max() if "peak" in objectives else np.array(np.nan)
        cases, infections = people.cases(end), people.ever_infected(end)
        return Toll(cases, infections, peak, doses, self.prices, people.spared(end), beds)

    def new_cases(self, states: Array) -> Array:
        return self._new(self.compartments.ever_ill(states))

    def daily(self, states: Array) -> dict[str, Array]:
        days, people = self.days, self.compartments
        prevalence = np.zeros((days, states.shape[-1]))
        prevalence[: len(states) - 1] = states[1:, people.ill].sum(axis=(1, 2))
        infections = self._new(people.ever_infected(states))
        series = {"cases": self.new_cases(states), "infections": infections, "prevalence": prevalence}
        series = {name: values[None] for name, values in series.items()}
        if bed_days := self.prices.bed_days:
            admitted = self._new(self._admitted(states, "da"))
            series |= {
                name: later[:, :days] for name, later in hospital_days(admitted[None], bed_days).items()
            }
        return series

    def _admitted(self, states: Array, axes: Literal["d", "da"]) -> Array:
        """Cases so far who will be admitted, by day or by day and group."""
        people, shares = self.compartments, np.asarray(self.prices.admissions)
        admitted = np.einsum(f"dcva,va->{axes}", states[:, people.ill.start : people.first_silent], shares)
        if people.first_spared:
            admitted -= np.einsum(f"dva,va->{axes}", people.spared(states), shares)
        return admitted

    def _new(self, so_far: Array) -> Array:
        new = np.zeros((self.days, so_far.shape[-1]))
        # Late in a run, a difference of two large sums can round to just under zero.
        np.maximum(so_far[1:] - so_far[:-1], 0, out=new[: len(so_far) - 1])
        return new
