"""From a scenario and its groups to the twin's equations, and from their states back to people."""

from collections.abc import Sequence

import numpy as np

from vaxtwin.core.ages import US_AGES, in_bands
from vaxtwin.core.errors import InputError
from vaxtwin.core.grouping import Grouping
from vaxtwin.core.labels import ByGroup, in_order
from vaxtwin.core.model import Array
from vaxtwin.ode.equations import PRIMED, PROTECTED, SUSCEPTIBLE, TwinSystem, padded
from vaxtwin.ode.stages import Stages
from vaxtwin.scenario.by_age import by_year
from vaxtwin.scenario.disease import PriorImmunity
from vaxtwin.scenario.groups import Groups
from vaxtwin.scenario.rollout import boosted_groups
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.vaccines import Vaccine


class Compartments:
    """The uninfected, the chain of cases, and that of the silent.

    Cases whom a vaccine keeps from admission and death are counted again in a last chain, up to their onset.
    The methods take one row of `Twin.states`, or several.
    """

    def __init__(self, stages: Stages, vaccines: Sequence[Vaccine]) -> None:
        spares = any(vaccine.against_severe for vaccine in vaccines)
        self.first_case = case = 2 + PROTECTED * any(v.action == "all-or-nothing" for v in vaccines)
        self.first_silent = silent = case + len(stages.case.rates) + 1
        end = silent + len(stages.silent.rates) + 1
        self.first_spared = end if spares else 0
        self.count = end + (stages.ill.start + 1 if spares else 0)
        self.ill = slice(case + stages.ill.start, case + stages.ill.stop)
        # The incubating, the silent, the ill, and then those who are past it.
        self._infected = np.r_[
            case : self.ill.start, silent : end - 1, self.ill, end - 1, self.ill.stop : silent
        ]

    def cases(self, states: Array) -> Array:
        """So far, as [..., vaccinated, group]."""
        total = states[..., self.ill.start, :, :] + states[..., self.ill.start + 1, :, :]
        for compartment in range(self.ill.start + 2, self.first_silent):
            total += states[..., compartment, :, :]
        return total

    def ever_ill(self, states: Array) -> Array:
        cases = self.cases(states)
        return cases[..., 0, :] + cases[..., 1, :]

    def ever_infected(self, states: Array) -> Array:
        return np.einsum("...cva->...a", states.take(self._infected, axis=-3))

    def spared(self, states: Array) -> Array | int:
        """Of `cases`."""
        return states[..., -1, :, :] if self.first_spared else 0


def groups_of(scenario: Scenario, people: ByGroup | Grouping) -> Grouping:
    """Bare numbers are the people of the scenario's age bands. Within a band, ages follow the US pyramid."""
    if isinstance(people, Grouping):
        return people
    if scenario.groups != Groups(ages=scenario.groups.ages):
        raise InputError(
            "people: numbers alone do not say who is in groups by risk, job or area. "
            "Give the `groups` of the scenario's agents, or of a fitted twin."
        )
    bands, risk = scenario.groups.bands, by_year(scenario.risk_groups.high_risk)
    labels = tuple(map(str, bands))
    sizes = np.asarray(in_order(people, labels, "people"), float)
    return Grouping({"age": labels}, bands, sizes, (in_bands(bands) * US_AGES)[:, None] * [1 - risk, risk])


def susceptibility(scenario: Scenario, groups: Grouping) -> Array:
    return groups.mean(by_year(scenario.disease.susceptibility))


def initial_state(scenario: Scenario, groups: Grouping, compartments: Compartments) -> Array:
    state = np.zeros((compartments.count, 2, len(groups)))
    state[PRIMED, 0] = groups.sizes * groups.mean(by_year((scenario.prior_immunity or PriorImmunity()).share))
    state[SUSCEPTIBLE, 0] = groups.sizes - state[PRIMED, 0]
    return state


def system_of(scenario: Scenario, groups: Grouping, stages: Stages, compartments: Compartments) -> TwinSystem:
    """The scenario's part of the equations. A twin adds its parameters, and a run its doses."""
    disease, vaccines = scenario.disease, scenario.vaccines
    immunity, infected = scenario.prior_immunity or PriorImmunity(), by_year(disease.susceptibility)
    baseline = groups.mean(by_year(immunity.baseline_protection), infected * (1 - by_year(immunity.share)))
    longest = max(len(vaccine.buildup) for vaccine in vaccines)
    regimens, days_to_full = map(
        np.array, zip(*(_regimens(v, groups, longest) for v in vaccines), strict=True)
    )
    exit_rate, infectiousness = _by_compartment(stages, compartments)
    has_symptoms = np.isin(
        range(compartments.count), range(compartments.ill.start, compartments.first_silent)
    )
    infectious = np.array(sorted(np.flatnonzero(infectiousness), key=has_symptoms.take))
    seeds = scenario.seeding.expected(scenario.days)
    seeding = np.trim_zeros(seeds / seeds[0], "b") if seeds[0] else np.ones(1)
    no_doses = np.zeros((0, len(groups)), np.int64)
    return TwinSystem(
        people=groups.sizes.astype(float),
        mixing=np.zeros((len(groups), len(groups))),
        strongest_force=0.0,
        seed_share=0.0,
        seeding=np.r_[np.zeros(scenario.seeding_day), seeding],
        season=np.array(scenario.season(), dtype=float),
        changes=np.ones((1, len(groups), len(groups))),
        spell=np.zeros(scenario.days, np.int64),
        compartments=compartments.count,
        first_case=compartments.first_case,
        first_silent=compartments.first_silent,
        first_spared=compartments.first_spared,
        exit_rate=padded(exit_rate),
        fastest_exit=float(exit_rate.max()),
        infectious=infectious,
        infectiousness=infectiousness[infectious],
        without_symptoms=int(np.count_nonzero(~has_symptoms[infectious])),
        before_symptoms=stages.before_symptoms,
        symptomatic_share=groups.mean(by_year(disease.symptomatic_share), infected),
        unprimed_susceptibility=padded(np.tile(1 - baseline, (2, 1))),
        primed_susceptibility=1.0 - immunity.protection,
        efficacy=np.array(
            [np.outer(groups.mean(by_year(v.efficacy_by_age), infected), v.efficacies) for v in vaccines]
        ),
        all_or_nothing=np.array([vaccine.action == "all-or-nothing" for vaccine in vaccines]),
        gains=np.diff(regimens, prepend=0.0),
        full_share=regimens[..., -1].copy(),
        days_to_full=days_to_full,
        waning=np.array([1 - 0.5 ** (1 / (vaccine.half_life_days or np.inf)) for vaccine in vaccines]),
        wanes=any(vaccine.half_life_days for vaccine in vaccines),
        doses=no_doses[None, None],
        vaccinated=no_doses,
        all_doses=no_doses,
        immunity=np.zeros((0, 0, 0)),
        today=np.zeros(0),
    )


def with_contact_changes(
    system: TwinSystem, scenario: Scenario, groups: Grouping, by_setting: Array
) -> TwinSystem:
    """Two groups meet in each setting as their classes do."""
    factors, spell = np.unique(scenario.contact_factors()[: scenario.days], axis=0, return_inverse=True)
    changes = 1 + np.einsum(
        "ps,ia,sab,jb->pij", factors - 1, groups.classes, by_setting, groups.classes, optimize=True
    )
    return system._replace(
        changes=np.ascontiguousarray(changes.clip(0)), spell=spell.ravel().astype(np.int64)
    )


def _regimens(vaccine: Vaccine, groups: Grouping, days: int) -> tuple[Array, Array]:
    """By group and dose: the share of full efficacy on each day before any waning, and the days to full."""
    boosted = boosted_groups(vaccine, groups).astype(int)
    lasting = vaccine.replace(half_life_days=None) if vaccine.half_life_days else vaccine
    curves = np.array([lasting.regimen(extra_dose)[:2] for extra_dose in (False, True)])
    to_full = np.array([vaccine.days_to_full(extra_dose) for extra_dose in (False, True)])
    return curves.take(range(days), axis=2, mode="clip")[boosted], to_full[boosted]


def _by_compartment(stages: Stages, compartments: Compartments) -> tuple[Array, Array]:
    """Exit rates and infectiousness."""
    rates, infectiousness = (
        np.zeros((compartments.count, *stages.case.rates.shape[1:])),
        np.zeros(compartments.count),
    )
    for first, chain in ((compartments.first_case, stages.case), (compartments.first_silent, stages.silent)):
        own = slice(first, first + len(chain.rates))
        rates[own], infectiousness[own] = chain
    if compartments.first_spared:
        rates[compartments.first_spared : -1] = stages.case.rates[: stages.ill.start]
    return rates, infectiousness
