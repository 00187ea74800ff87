"""Which plan to follow. A difference is claimed only where the paired tests show one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import pandas as pd

from vaxtwin.optimize.comparison.tables import (
    AGENTS,
    CLEAR_GAIN,
    FOR_ALL_R0,
    NO_VACCINE,
    OWN,
    PRO_RATA,
    ComparisonTables,
    differs,
    lead_objective,
)
from vaxtwin.scenario.worlds import central_scenario

CLOSE = 0.05  # One plan is advised for all aims if it is within this share of the best on each.
LARGE_LOSS = 0.15
RARE = 0.05  # a chance of a large outbreak
WHOLE_SUPPLY = 0.98
UNFINISHED = 0.2  # An epidemic is still going if its last day has this share of its peak, and a case or more.

WhyIdle = Literal["no vaccine", "nobody ill", "small outbreak", "too late", "weak"]
Standing = Literal["same", "not distinct", "distinct"]
Grade = Literal["close", "not distinct", "worse", "much worse"]


class TwinVerdict(NamedTuple):
    behind: list[str]
    """The objectives on which the twin's plan lost more than `CLEAR_GAIN`."""
    worse: list[str]
    """Those of them on which the test shows the loss."""
    worst: str | None


@dataclass(frozen=True)
class Advice:
    idle: WhyIdle | None
    """Why no plan does better than no vaccine, if none does."""
    best: Mapping[str, str]
    """The best plan, by objective."""
    lead: str
    """The objective that `alike`, `best_rule` and `standings` speak of."""
    plan: str
    """The one plan for all aims or, if there is none, the best for the lead objective."""
    loss: float
    """The most that it loses on any objective, as a share of the best value."""
    supply_used: float
    """The share of the supply that it needs: 1, unless doses are clearly left over."""
    aims: Mapping[str, list[str]]
    """If no one plan will do: a few plans, each with the objectives that it serves. Else empty."""
    alike: int
    """How many other plans cannot be told from the agents' plan."""
    best_rule: str | None
    standings: Mapping[str, Standing]
    """Pro rata, the best rule and the scenario's own vaccination, each against the agents' plan."""
    pro_rata_worst: str | None
    """The objective on which pro rata is shown to lose the most."""
    twins: Mapping[str, TwinVerdict]
    unfinished: list[str]
    """The plans under which the epidemic is still going on the last day."""
    starred: frozenset[str] = frozenset()
    """The advised plans, and any other search or rule that came to the very same plan."""

    @property
    def advised(self) -> dict[str, list[str]]:
        """Each plan to follow, with the objectives that it serves."""
        return {} if self.idle else dict(self.aims) or {self.plan: list(self.best)}


def advise(tables: ComparisonTables) -> Advice:
    best = {objective: _best_plan(tables, objective) for objective in tables.objectives}
    lead = lead_objective(tables.objectives)
    losses = {plan: max(_loss(tables, plan, best[o], o) for o in best) for plan in best.values()}
    one_will_do = min(losses.values()) <= CLOSE
    plan = min(losses, key=losses.__getitem__) if one_will_do else best[lead]
    if FOR_ALL_R0 in tables.plans.index:
        plan, one_will_do = FOR_ALL_R0, True
        losses[plan] = max(_loss(tables, plan, best[o], o) for o in best)
    vaccinated = float((tables.people * tables.shares(plan)).sum())
    rule = min(tables.named("rule"), key=lambda rule: tables.judged(rule, lead)["value"], default=None)
    rows = tables.rows("values", objective=lead)
    alike = {tables.plan(row["plan"]).tobytes() for _, row in rows.iterrows() if not differs(row)}
    pro_rata = {objective: tables.judged(PRO_RATA, objective) for objective in best}
    shown = {
        objective: row["regret"] for objective, row in pro_rata.items() if differs(row) and row["regret"] > 0
    }
    advice = Advice(
        idle=_why_idle(tables),
        best=best,
        lead=lead,
        plan=plan,
        loss=losses[plan],
        supply_used=vaccinated / tables.supply if vaccinated < WHOLE_SUPPLY * tables.supply else 1,
        aims={} if one_will_do else _plan_for_each_aim(tables, best),
        alike=len(alike) - 1,
        best_rule=rule,
        standings={
            p: _standing(tables, p, lead) for p in (PRO_RATA, rule, OWN) if p and p in tables.plans.index
        },
        pro_rata_worst=max(shown, key=shown.__getitem__, default=None),
        twins={twin: _twin_verdict(tables, twin) for twin in tables.twins},
        unfinished=[
            name
            for name, cases in tables.rows("curves").groupby("plan", sort=False)["mean"]
            if cases.iloc[-1] >= max(UNFINISHED * cases.max(), 1)
        ],
    )
    same = (name for name in tables.plans.index for own in advice.advised if tables.same_plan(name, own))
    return replace(advice, starred=frozenset(same))


def grade(value: pd.Series) -> Grade:
    """Of a row of `values`: close within the margin, and worse only where the test shows the loss."""
    if value["regret"] <= CLEAR_GAIN:
        return "close"
    if not differs(value):
        return "not distinct"
    return "worse" if value["regret"] <= LARGE_LOSS else "much worse"


def _why_idle(tables: ComparisonTables) -> WhyIdle | None:
    if tables.supply < 1:
        return "no vaccine"
    if FOR_ALL_R0 in tables.plans.index and tables.plan(FOR_ALL_R0).any():
        return None
    without = [tables.judged(NO_VACCINE, objective) for objective in tables.objectives]
    # With a single replicate nothing is tested, and the plain difference has to do.
    if any(row["difference"] > 0 and (differs(row) or math.isnan(row["p_holm"])) for row in without):
        return None
    if not tables.rows("fit", model=AGENTS)["cases"].any():
        return "nobody ill"
    delay, peak = central_scenario(tables.scenario).plan_day, tables.rows("models")["peak_day"].iloc[0]
    if tables.plans.loc[NO_VACCINE, "outbreak_chance"] < RARE and not peak < tables.scenario.counted_from:
        return "small outbreak"
    return "too late" if delay != "pre" and delay > peak else "weak"


def _best_plan(tables: ComparisonTables, objective: str) -> str:
    """The agents' plan, unless the judging showed another to be better."""
    rows = (row for _, row in tables.rows("values", objective=objective).iterrows())
    better = [row for row in rows if differs(row) and row["difference"] < 0 and row["plan"] != OWN]
    return min(better, key=lambda row: row["value"])["plan"] if better else f"{AGENTS}/{objective}"


def _loss(tables: ComparisonTables, plan: str, other: str, objective: str) -> float:
    if plan == other:
        return 0
    value, least = (float(tables.judged(name, objective)["value"]) for name in (plan, other))
    return value / least - 1 if least else math.inf if value else 0


def _plan_for_each_aim(tables: ComparisonTables, best: Mapping[str, str]) -> dict[str, list[str]]:
    """Aims share a plan if it is close to the best for all of them."""
    aims, left = {}, dict(best)
    while left:
        served = {p: [o for o in left if _loss(tables, p, left[o], o) <= CLOSE] for p in left.values()}
        plan = max(served, key=lambda plan: len(served[plan]))
        aims[plan] = served[plan]
        left = {objective: other for objective, other in left.items() if objective not in served[plan]}
    return aims


def _standing(tables: ComparisonTables, plan: str, objective: str) -> Standing:
    if tables.same_plan(plan, f"{AGENTS}/{objective}"):
        return "same"
    return "distinct" if differs(tables.judged(plan, objective)) else "not distinct"


def _twin_verdict(tables: ComparisonTables, twin: str) -> TwinVerdict:
    rows = {objective: tables.found(twin, objective) for objective in tables.objectives}
    behind = [objective for objective, row in rows.items() if grade(row) != "close"]
    worse = [objective for objective in behind if differs(rows[objective])]
    return TwinVerdict(
        behind, worse, max(worse, key=lambda objective: rows[objective]["regret"], default=None)
    )
