"""What marginal priorities are ranked from: observed counts, or the run of a model."""

import os
from datetime import date, timedelta
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from vaxtwin.core.age_labels import age_band
from vaxtwin.core.diseases import STUDY
from vaxtwin.core.errors import InputError
from vaxtwin.core.labels import ByGroup, in_order
from vaxtwin.core.model import Array
from vaxtwin.core.notices import notify
from vaxtwin.core.units import WEEK
from vaxtwin.formats.counts.cases import Cases
from vaxtwin.formats.region.ages import read_age_counts
from vaxtwin.formats.tables.read import read_table
from vaxtwin.formats.writing import Json
from vaxtwin.ode.sir import SirModel
from vaxtwin.populations.contacts.mixing import SettingMixing
from vaxtwin.report.words import listed
from vaxtwin.scenario.groups import Groups
from vaxtwin.scenario.population import population_name
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.table_source import TableLike, TableSource, is_frame
from vaxtwin.workflows.priorities.rankings import exact_along_run, open_first_places, ranking_tables
from vaxtwin.workflows.priorities.traits import for_cases, mixing_by_age, mixing_without_settings
from vaxtwin.workflows.simulate import Runs


class Ranked(NamedTuple):
    source: str
    basis: tuple[str, ...]
    tables: dict[str, pd.DataFrame]


def from_counts(scenario: Scenario, cases: Cases, people: Array | None, window: int | None) -> Ranked:
    mixing, disease = mixing_by_age(scenario, cases.labels, people), scenario.disease
    basis = (*_basis(scenario, mixing), "Cases of every age are taken to be reported equally often.")
    if disease.preset != STUDY:
        mixing = for_cases(mixing, disease)
        basis += (
            f"Cases stand for infections by the share of each age that falls ill with {disease.preset}.",
        )
    if scenario.groups != Groups():
        notify("groups: the rankings are of the counts' own ages, since counts cannot tell others apart.")
    for label, size in zip(mixing.groups, mixing.people, strict=True):
        if size <= 0:
            raise InputError(
                f"people: nobody is aged {label}, but {cases.source} counts that age. Give some."
            )
    start, were_rates, cases = cases.start, cases.rate_per, cases.among(mixing.people)
    days = cases.period * np.arange(len(cases.counts)) + (0 if isinstance(start, date) else start)
    periods = max((window or WEEK) // cases.period, 1)
    tables = _checked(ranking_tables(days, cases.counts, mixing, mixing.weights, None, periods), cases.source)
    if isinstance(start, date):
        for table in tables.values():
            table.insert(1, "date", [str(start + timedelta(day)) for day in table["day"]])
    if people is None:
        notify("The people of each age are those of the contacts. Give your own with `people`.")
    if were_rates:
        basis += ("The rates are made counts with the people of each age.",)
    if cases.margins is not None:
        basis += ("A suppressed count, such as <5, is taken as the middle of its range.",)
        _note_open_first_places(cases, days[open_first_places(cases, mixing, periods)])
    return Ranked(f"Priorities from the counts of {cases.source}", basis, tables)


def from_runs(runs: Runs, window: int | None) -> Ranked:
    model, name = runs.model, f"the {runs.model.name} model"
    series = next((key for key in ("infections", "cases") if key in runs.daily), None)
    if series is None:
        raise InputError(f"model: {name} gives no daily infections or cases to rank by. Choose another.")
    cases = runs.daily[series].to_numpy().reshape(runs.replicates, -1, len(model.space.groups)).mean(axis=0)
    if isinstance(model, SirModel):
        mixing, weights, exact = model.mixing, model.weights, exact_along_run(model, runs.plan)
    else:
        are_ages = model.space.are_ages and all(map(age_band, model.space.groups))
        if are_ages:
            mixing = mixing_by_age(runs.scenario, model.space.groups, model.space.people)
        else:
            mixing = mixing_without_settings(runs.scenario, model.space)
        weights, exact = mixing.weights, None
    periods = window or (WEEK if model.stochastic else 1)
    tables = _checked(ranking_tables(np.arange(len(cases)), cases, mixing, weights, exact, periods), name)
    mean = f", mean of {runs.replicates:,} replicates" if runs.replicates > 1 else ""
    return Ranked(f"Priorities from the {series} of {name}{mean}", _basis(runs.scenario, mixing), tables)


def table_of(people: object) -> TableSource | None:
    is_table = isinstance(people, str | os.PathLike | TableSource) or is_frame(people)
    return TableSource.of(cast("TableLike", people)) if is_table else None


def people_of(cases: Cases, people: "TableLike | ByGroup | None") -> Array | None:
    """The people in each band of the counts, if they are given."""
    if len(cases.bands) < 2:
        raise InputError(
            f"{cases.source}: has counts for {cases.labels[0]} only. Priorities need several ages."
        )
    if people is None:
        return None
    if table := table_of(people):
        return read_age_counts(read_table(table, header=None)).regrouped(cases.bands)
    ordered = in_order(people, cases.labels, "people")
    try:
        sizes = np.array(ordered, dtype=float)
    except (TypeError, ValueError):
        sizes = np.empty(0)
    if sizes.shape != (len(cases.bands),) or not np.isfinite(sizes).all():
        raise InputError(f"people: needs a number for each of the ages {', '.join(cases.labels)}.")
    return sizes


def fingerprint(cases: Cases, people: Array | None) -> Json:
    """What tells these counts from others, for a results folder."""
    return {
        "observed": cases.source,
        "counts": cases.checksum,
        "options": cases.options,
        "ages": list(cases.labels),
        "start": str(cases.start),
        "people": None if people is None else people.tolist(),
    }


def _note_open_first_places(cases: Cases, days: Array) -> None:
    start = cases.start
    when = [str(start + timedelta(int(day))) if isinstance(start, date) else f"day {day}" for day in days]
    if when:
        shown = listed([*when[:6], *[f"{len(when) - 6:,} more"] * (len(when) > 6)])
        notify(
            f"Which age comes first depends on suppressed counts at {shown}. Do not rely on those rankings."
        )


def _checked(tables: dict[str, pd.DataFrame], source: str) -> dict[str, pd.DataFrame]:
    if tables["ages"]["priority"].isna().all():
        raise InputError(
            f"{source}: no period has cases and a count for every age, so nothing can be ranked. "
            "Choose another window, other columns or another scenario."
        )
    return tables


def _basis(scenario: Scenario, mixing: SettingMixing) -> tuple[str, ...]:
    given = scenario.sir and scenario.sir.contacts
    origin = "the scenario's matrices" if given else f"the population {population_name(scenario.population)}"
    if scenario.contacts and not given:
        origin += ", at the survey's rates"
    notes = [f"Contacts are those of {origin}." if len(mixing.per_pair) else "Only ages have settings."]
    for name in ("susceptibility", "infectivity"):
        values = getattr(mixing, name)
        spread = listed(f"{value:.3g}" for value in values) if np.ptp(values) else "the same for all"
        if np.ptp(values) and not len(mixing.per_pair) and scenario.groups != Groups():
            spread = f"from {values.min():.3g} to {values.max():.3g}"
        notes.append(f"{name.capitalize()} is {spread}.")
    if scenario.disease.preset != STUDY:
        notes.append("These priorities slow the spread. For the fewest deaths or admissions, use compare.")
    return tuple(notes)
