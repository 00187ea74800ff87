"""Building a population to look at it and export it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from vaxtwin.core.notices import notify
from vaxtwin.formats.own_csv import write_csv
from vaxtwin.formats.scenario_file import scenario_text
from vaxtwin.formats.writing import Json, write_whole
from vaxtwin.machine.memory import require_memory
from vaxtwin.populations import summary
from vaxtwin.populations.census import Census
from vaxtwin.populations.contacts.from_agents import derive_contacts
from vaxtwin.populations.contacts.matrices import ContactMatrices
from vaxtwin.populations.contacts.rates import pair_rates
from vaxtwin.populations.flute_files import write_census
from vaxtwin.populations.layout import Population
from vaxtwin.populations.load import load_population
from vaxtwin.populations.membership import grouped
from vaxtwin.populations.origins import origins
from vaxtwin.populations.source import find_source
from vaxtwin.report.population import PopulationView
from vaxtwin.report.view import Tables
from vaxtwin.results.folder import Folder, Out
from vaxtwin.results.result import Result
from vaxtwin.results.stored import PEOPLE_FILE, SCENARIO_FILE
from vaxtwin.scenario.scenario import Scenario, check_scenario
from vaxtwin.workflows.workflow import Workflow

FLUTE_STEM = "flute"
BYTES_TO_SUMMARISE, BYTES_TO_LIST = 100, 400  # a person


@dataclass(frozen=True, eq=False, repr=False)
class PopulationSummary(Result):
    """What `describe_population` gives: tables of the people, their groups and their contacts."""

    scenario: Scenario
    comparison: pd.DataFrame
    """What was asked beside what was built: people, then shares by age, household size and work."""
    groups: pd.DataFrame
    """Households, schools and work groups: how many, and how large."""
    areas: pd.DataFrame
    contacts: ContactMatrices
    _census: Census
    _population: Population

    command = "population"
    _shown_by = PopulationView

    @cached_property
    def people(self) -> pd.DataFrame:
        """One row a person."""
        return summary.people_table(self._census, self._population)

    @cached_property
    def by_group(self) -> pd.DataFrame:
        """One row for each of the groups that plans tell apart, with its people."""
        return summary.by_group_table(self._population)

    @cached_property
    def housemates(self) -> pd.DataFrame:
        """Who lives with whom: one row for each class."""
        return summary.housemates_table(self._population)

    @cached_property
    def origins(self) -> pd.DataFrame:
        """Whether each figure is yours, the country's or our default."""
        return pd.DataFrame(origins(self.scenario, self._census).items(), columns=["figure", "source"])

    def _summary(self) -> Json:
        return {
            "name": self._population.name,
            "age_groups": self.contacts.groups,
            "people": self._population.by_age.tolist(),
            "areas": len(self.areas),
            "comparison": self.comparison.to_dict("records"),
            "groups": self.groups.to_dict("records"),
            "by_group": self.by_group.to_dict("records"),
            "housemates": self.housemates.to_dict("records"),
            "origins": self.origins.to_dict("records"),
            "contacts": dict(zip(self.contacts.settings, self.contacts.per_person.tolist(), strict=True)),
        }

    def _tables(self) -> Tables:
        tables = {"comparison": self.comparison, "groups": self.groups, "areas": self.areas}
        tables |= {"housemates": self.housemates, "origins": self.origins}
        return tables | {"by_group": self.by_group, "contacts": self.contacts.table()}

    def _write(self, folder: Folder) -> Mapping[str, object]:
        if self.provenance.settings["people_table"]:
            _require_memory_to_list(len(self._population))
            write_csv(folder.draft / PEOPLE_FILE, self.people)
        write_whole(folder.draft / SCENARIO_FILE, scenario_text(self.scenario, folder.path))
        write_census(self._census, folder.draft / FLUTE_STEM)
        return super()._write(folder)


def describe_population(
    scenario: Scenario | None = None,
    *,
    out: Out = None,
    people_table: bool = True,
    overwrite: bool = False,
) -> PopulationSummary:
    """Build a scenario's population, and set what was built beside what was asked.

    The folder `out` gets the tables, a report, FluTE's files, the scenario and, with `people_table`, a row
    for every person.
    """
    with Workflow(PopulationSummary, out=out, overwrite=overwrite) as flow:
        scenario = check_scenario(scenario)
        census = find_source(scenario.population, scenario.places).read()
        people = int(census.housed.sum())
        if people_table and out:
            _require_memory_to_list(people)
        require_memory(
            people * BYTES_TO_SUMMARISE, f"Summarising {people:,} people", "Use a smaller population."
        )

        flow.begin(scenario, {"people_table": people_table})
        population = grouped(load_population(scenario), scenario)
        if out and not population.us_households:
            notify(
                "FluTE's files cannot hold ages or households, and areas under 500 residents get no people "
                f"from them. For the population as built, use {SCENARIO_FILE}."
            )
        tables = (summary.comparison_table, summary.groups_table, summary.areas_table)
        contacts = derive_contacts(
            population, pair_rates(population, scenario.contact_rates, scenario.contacts)
        )
        return flow.finish(
            scenario, *(table(census, population) for table in tables), contacts, census, population
        )


def _require_memory_to_list(people: int) -> None:
    require_memory(people * BYTES_TO_LIST, f"Listing {people:,} people", "Add `people_table=False`.")
