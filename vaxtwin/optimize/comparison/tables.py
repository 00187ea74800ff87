"""A comparison's stored tables, the names in them, and look-ups."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from vaxtwin.core.grouping import Grouping
from vaxtwin.core.groups import AGES
from vaxtwin.core.model import Array, Reproduction
from vaxtwin.core.orders import with_tiers
from vaxtwin.core.plans import Plan
from vaxtwin.core.timetable import DAYS
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.groups import groups_table, stored_groups
from vaxtwin.optimize.outlook import PREDICTION, Lesson
from vaxtwin.optimize.statistics import OUTBREAK, VALUE
from vaxtwin.scenario.scenario import Scenario

AGENTS, TWIN, AWARE_TWIN = "abm", "ode", "ode-vaccine-aware"
NO_VACCINE, PRO_RATA, OWN = "none", "pro-rata", "scenario"
FOR_ALL_R0 = "all-r0"
"""The plan that is best on average over the caller's values of R0."""
RIVALS = ("oldest-first", "high-risk-first")
DOUBT = "question"
"""What a note is about if it bears on the advice as a whole."""
GIVEN = "given/"
"""Starts the name of a plan that the caller gave. A search's plan is named `MODEL/OBJECTIVE`."""

TESTS = ["regret", "difference", "difference_low", "difference_high", "p", "p_holm", "p_clear_gain"]
COLUMNS = {
    "plans": ["plan", "kind", "doses", *OUTBREAK, "replicates", "capped"],
    "values": ["plan", "objective", *VALUE, "promised", *TESTS],
    "searches": ["model", "objective", "trials", "value"],
    "models": ["model", "supply", "r0", "r0_random_case", "peak_day", "agent_runs", "mads_gain", "trials"],
    "attack_rates": ["model", "people", "attack_rate", "chi_square"],
    "fit": ["model", "day", "cases"],
    "contacts": ["model", "contacts"],
    "twin_checks": ["model", "held_out", "replicates", "objective", "agents", "twin", "error"],
    "curves": ["plan", "day", "mean", "low", "high", "replicates"],
    "ranges": ["objective", "best", "low", "high"],
    "supply": ["coverage", "objective", *VALUE, *OUTBREAK],
    "containment": ["coverage", "smallest", *OUTBREAK],
    "trade_off": ["point", "efficient", "objective", *VALUE],
    "uncertain_r0": ["criterion", "r0", "objective", *VALUE, "regret", *OUTBREAK],
    "schedule": ["plan", "tier", "groups", "people", "share_called", "vaccinated", "doses", *DAYS],
    "averted": ["plan", "doses", "net_cost", "cases_averted", "deaths_averted"],
    "targeting": ["objective", "targeting", *VALUE, "change", "change_low", "change_high"],
    "outlook": [
        "plan",
        "objective",
        "mean",
        *PREDICTION,
        "averted_mean",
        *(f"averted_{n}" for n in PREDICTION),
        "replicates",
    ],
    "chances": ["plan", "other", "objective", "chance", "replicates"],
    "unknowns": ["objective", "unknown", *Lesson._fields],
    "futures": ["plan", "day", *PREDICTION],
    "notes": ["about", "note"],
    "groups": ["group", "age", "people"],
    "reproduction": [field.name for field in fields(Reproduction)],
}
"""What the report reads, beside the columns that go by the groups.

A later release may add tables and columns, but its report must do without them.
"""
REQUIRED = ("plans", "values", "searches", "models", "attack_rates", "fit", "contacts")

SIGNIFICANCE = 0.05
CLEAR_GAIN = 0.03
"""A plan is clearly better than another if its value is lower by more than this share."""


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonTables:
    scenario: Scenario
    settings: Json
    tables: Mapping[str, pd.DataFrame]

    @cached_property
    def plans(self) -> pd.DataFrame:
        """Every plan that was judged, by name: its shares, doses and chance of a large outbreak."""
        return self.tables["plans"].set_index("plan")

    @property
    def values(self) -> pd.DataFrame:
        """Every plan on every objective, with its interval and its test against the agents' plan."""
        return self.tables["values"]

    @cached_property
    def objectives(self) -> list[str]:
        """Those that were searched for."""
        return list(self.tables["searches"]["objective"].unique())

    @cached_property
    def judged_on(self) -> list[str]:
        return list(self.values["objective"].unique())

    @cached_property
    def models(self) -> list[str]:
        return list(self.tables["models"]["model"])

    @property
    def twins(self) -> list[str]:
        return [model for model in self.models if model != AGENTS]

    @cached_property
    def by_group(self) -> pd.DataFrame:
        """Each group's people and severity. Format 1 has the five ages, and no such table."""
        if "groups" in self.tables:
            return self.tables["groups"]
        return groups_table(self.scenario, Grouping.of_ages(self.tables["attack_rates"]["people"][:AGES]))

    @cached_property
    def groups(self) -> Grouping:
        return stored_groups(self.scenario, self.by_group)

    @property
    def people(self) -> Array:
        return self.groups.sizes

    @property
    def share_columns(self) -> list[str]:
        """Those that hold a plan."""
        return [f"share_{group}" for group in self.groups.labels]

    @property
    def currency(self) -> str:
        return self.scenario.costs.currency

    @property
    def reproduction(self) -> Json | None:
        """How fast the agents' epidemic starts. None in format 1."""
        return stored_reproduction(self.tables)

    @property
    def supply(self) -> float:
        """How many people a plan can vaccinate."""
        return float(self.tables["models"]["supply"].iloc[0])

    def shares(self, plan: str) -> list[float]:
        return [float(share) for share in self.plans.loc[plan, self.share_columns]]

    def plan(self, name: str) -> Plan:
        """Its shares, with any order. `simulate` and `judge` take it."""
        return stored_plan(self.plans.loc[name], self.groups.labels)

    def schedule(self, plan: str) -> list[Json]:
        """The plan's rows of the calling schedule."""
        return self.rows("schedule", plan=plan).to_dict("records")

    def same_plan(self, plan: str, other: str) -> bool:
        return self.plan(plan).tobytes() == self.plan(other).tobytes()

    def judged(self, plan: str, objective: str) -> pd.Series:
        """One row of `values`."""
        return self._values_by_plan.loc[plan, objective]

    def found(self, model: str, objective: str) -> pd.Series:
        """The row of `values` for a model's plan, on the objective that it was searched for."""
        return self.judged(f"{model}/{objective}", objective)

    def named(self, *kinds: str) -> list[str]:
        return list(self.plans.index[self.plans["kind"].isin(kinds)])

    def rows(self, table: str, **where: object) -> pd.DataFrame:
        """The rows with these values. A table that was not made has none."""
        frame = self.tables[table] if table in self.tables else pd.DataFrame(columns=COLUMNS[table])
        for column, value in where.items():
            frame = frame[frame[column] == value]
        return frame

    @cached_property
    def _values_by_plan(self) -> pd.DataFrame:
        return self.values.set_index(["plan", "objective"]).sort_index()


def stored_plan(row: pd.Series, groups: Sequence[str]) -> Plan:
    shares, tiers = ([f"{kind}_{group}" for group in groups] for kind in ("share", "tier"))
    return with_tiers(row[shares].to_numpy(float), row[tiers].to_numpy(int) if tiers[0] in row else None)


def reproduction_table(found: Reproduction) -> pd.DataFrame:
    return pd.DataFrame([{key: np.nan if value is None else value for key, value in asdict(found).items()}])


def stored_reproduction(tables: Mapping[str, pd.DataFrame]) -> Json | None:
    if "reproduction" not in tables:
        return None
    (row,) = tables["reproduction"].to_dict("records")
    return {key: None if pd.isna(row[key]) else row[key] for key in COLUMNS["reproduction"]}


def group_column(groups: Grouping) -> str:
    return "age_group" if groups.are_ages else "group"


def differs(value: pd.Series) -> bool:
    """Whether the runs tell a plan from the agents' plan, given its row of `values`."""
    return bool(value["p_holm"] < SIGNIFICANCE)


def lead_objective(objectives: Sequence[str]) -> str:
    """The one that the advice and the decision aids speak of."""
    return "cases" if "cases" in objectives else objectives[0]
