"""A finished comparison: its tables, its advice and its report."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from vaxtwin.core.errors import InputError
from vaxtwin.core.orders import order_of
from vaxtwin.formats.text import PathLike
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.advice import Advice, advise
from vaxtwin.optimize.comparison.tables import AWARE_TWIN, COLUMNS, REQUIRED, ComparisonTables
from vaxtwin.report.blocks import as_text
from vaxtwin.report.compare.advice import advice_blocks
from vaxtwin.report.compare.page import ComparisonView
from vaxtwin.report.names import plan_title
from vaxtwin.report.view import Tables, View
from vaxtwin.results.provenance import Provenance
from vaxtwin.results.result import Result
from vaxtwin.results.stored import read_run, reading, stored_tables


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result, ComparisonTables):
    """What `compare` found. `tables` holds everything, as the data frames that the report is drawn from."""

    command = "compare"
    _shown_by = ComparisonView

    @cached_property
    def _advice(self) -> Advice:
        return advise(self)

    @property
    def advice(self) -> str:
        """The opening of the report, as plain text."""
        return as_text(advice_blocks(self, self._advice))

    @property
    def results(self) -> pd.DataFrame:
        """One row a model and objective: the plan that was found, and how it does on the agents."""
        own = self.values.set_index("plan").join(
            self.plans[[*self.share_columns, *self.plans.filter(regex="^tier_"), "doses", "replicates"]]
        )
        rows = [
            {"model": model, **own[own["objective"] == goal].loc[f"{model}/{goal}"]}
            for goal in self.objectives
            for model in self.models
        ]
        first = ["model", "objective", *self.share_columns]
        frame = pd.DataFrame(rows)
        return frame[[*first, *frame.columns.drop(first)]]

    def _summary(self) -> Json:

        def entry(name: str, objective: str) -> Json:
            plan, value = self.plans.loc[name], self.judged(name, objective)
            return {
                "objective": objective,
                "plan": None if plan[self.share_columns].isna().any() else self.shares(name),
                "order": order_of(self.groups.labels, self.plan(name)),
                "value": float(value["value"]),
                "ci95": [float(value["ci95_low"]), float(value["ci95_high"])],
                **{key: float(value[key]) for key in ("promised", "regret", "p", "p_holm")},
                "values": {other: float(self.judged(name, other)["value"]) for other in self.judged_on},
                "doses": float(plan["doses"]),
                "outbreak_chance": float(plan["outbreak_chance"]),
                "replicates": int(plan["replicates"]),
            }

        others = self.plans.index[~self.plans["kind"].isin(["search", "aid"])]
        return {
            "results": [
                {"model": model, **entry(f"{model}/{goal}", goal)}
                for goal in self.objectives
                for model in self.models
            ],
            "baselines": [
                {"name": name, "title": plan_title(name), **entry(name, goal)}
                for goal in self.objectives
                for name in others
            ],
            "advice": self.advice,
            "advised": [
                {"name": name, **entry(name, goal), **self._outlook(name, goal)}
                for name, goals in self._advice.advised.items()
                for goal in goals
            ],
            "counted_from": self.scenario.counted_from,
            "groups": list(self.groups.labels),
            "currency": self.currency,
            "reproduction": self.reproduction,
            "people": self.people.tolist(),
            "supply": self.supply,
            "agent_runs": self.tables["models"].set_index("model")["agent_runs"].to_dict(),
        }

    def _outlook(self, plan: str, objective: str) -> Json:
        """Nothing for a folder of format 1."""
        chances = self.rows("chances", plan=plan, objective=objective)
        for row in self.rows("outlook", plan=plan, objective=objective).to_dict("records"):
            return {
                "middle_90": [row["low90"], row["high90"]],
                "averted": {
                    "mean": row["averted_mean"],
                    "middle_90": [row["averted_low90"], row["averted_high90"]],
                },
                "chance_of_beating": dict(zip(chances["other"], chances["chance"].tolist(), strict=True)),
            }
        return {}

    @classmethod
    def _stored_view(cls, folder: Path, record: Json) -> View:
        return load_comparison(folder)._view


def load_comparison(folder: PathLike) -> Comparison:
    """The comparison that a results folder holds. Nothing is simulated, and the population is not needed."""
    path = Path(folder).expanduser()
    record = read_run(path, Comparison.command)
    with reading(path):
        stored, asked = stored_tables(path, record), Provenance.of(record)
        tables = {name: stored[name] for name in COLUMNS if name in REQUIRED or name in stored}
        for name, table in tables.items():
            for column in (column for column in COLUMNS[name] if column not in table):
                raise InputError(f"{path / name}.csv: has no column {column}. Restore it, or compare again.")
        notices = tuple(dict.fromkeys([*record["notices"], *notices_in(tables)]))
        return Comparison(
            asked.scenario,
            record["settings"],
            tables,
            provenance=asked,
            notices=notices,
            readings=tuple(record.get("readings", ())),
            folder=path,
        )


def notices_in(tables: Tables) -> list[str]:
    rows = tables["notes"].itertuples() if "notes" in tables else ()
    return [("Vaccine-aware twin: " if row.about == AWARE_TWIN else "") + row.note for row in rows]
