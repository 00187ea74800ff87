"""Calling schedules, and what plans avert."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING

from vaxtwin.formats.writing import Json
from vaxtwin.report import words
from vaxtwin.report.blocks import Block, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_IN_WORDS, LONGEST_TIER = 5, 60  # tiers; characters
MOST_SHARES = 3  # that are spelt out for one tier
BAND = 0.8  # of the room between two plans
AVERTED = {
    "doses": "Doses",
    "cases_averted": "Cases averted",
    "doses_per_case_averted": "Doses a case",
    "admissions_averted": "Admissions averted",
    "doses_per_admission_averted": "Doses an admission",
    "deaths_averted": "Deaths averted",
    "doses_per_death_averted": "Doses a death",
}


def is_known(value: object) -> bool:
    return value is not None and value == value  # A stored table has NaN for None.


def takes_days(rows: Sequence[Json]) -> bool:
    """Whether there is more to a schedule than one day for everyone."""
    days = {row[key] for row in rows for key in ("first_day", "last_day") if is_known(row[key])}
    return len(days) > 1


def order_in_words(rows: Sequence[Json]) -> str:
    """`65+, then 30-64, then 40% of 5-18`."""
    tiers = [_tier_in_words(list(own)) for _, own in groupby(rows, itemgetter("tier"))]
    more = len(tiers) - MOST_IN_WORDS + 1
    return ", then ".join(tiers if more < 2 else [*tiers[: MOST_IN_WORDS - 1], f"{more} more tiers"])


def _tier_in_words(rows: Sequence[Json]) -> str:
    if len(rows) <= MOST_SHARES:
        return " along with ".join(map(_who, rows))
    return f"{sum(len(str(row['groups']).split('; ')) for row in rows)} groups, in different shares"


def _who(row: Json) -> str:
    labels = str(row["groups"]).split("; ")
    named = words.listed(
        f"{first} ({rest})" if rest else first for first, _, rest in (x.partition(", ") for x in labels)
    )
    who = named if len(named) <= LONGEST_TIER else f"{len(labels)} groups"
    return who if row["share_called"] > 0.995 else f"{words.percent(row['share_called'])} of {who}"


def schedule_table(plans: Mapping[str, Sequence[Json]]) -> Table:
    """Each plan's rows, by its title."""

    def when(row: Json, name: str) -> object:
        day = row[f"{name}_day"]
        return (row.get(f"{name}_date") or int(day)) if is_known(day) else None

    has_seconds = any(is_known(row["last_second_dose_day"]) for rows in plans.values() for row in rows)
    table = [
        ({"plan": title} if len(plans) > 1 else {})
        | {"Tier": str(row["tier"]), "Groups": str(row["groups"]), "People": row["people"]}
        | {
            "Called": words.percent(row["share_called"]),
            "Vaccinated": row["vaccinated"],
            "Doses": row["doses"],
        }
        | {"First day": when(row, "first"), "Last day": when(row, "last")}
        | ({"Second doses end": when(row, "last_second_dose")} if has_seconds else {})
        for title, rows in plans.items()
        for row in rows
    ]
    note = (
        "A tier leaves out those in earlier ones. “Called” is the share of those who will and may have a "
        "dose. The days are those of first doses."
    )
    return Table(table, "Whom to call, and when.", note, group_by="plan" if len(plans) > 1 else None)


def draw_schedules(axes: "Axes", plans: Mapping[str, Sequence[Json]], day_zero: date | None) -> None:
    """A bar a plan, cut into its tiers. Those that are wide enough say who they are."""
    from vaxtwin.report import figures

    reached = [[row for row in rows if is_known(row["first_day"])] for rows in plans.values()]
    days = [row[key] for rows in reached for row in rows for key in ("first_day", "last_day")]
    span = max(days, default=0) - min(days, default=0) + 1
    for place, rows in enumerate(reached):
        lanes = _lanes(rows)
        height = BAND / (max(lanes, default=0) + 1)
        for row, lane in zip(rows, lanes, strict=True):
            start, length = row["first_day"], row["last_day"] - row["first_day"] + 1
            middle = place - BAND / 2 + (lane + 0.5) * height
            color = (figures.BLUE, figures.GREY)[(row["tier"] + 1) % 2]
            axes.barh(middle, length, height, start, color=color, edgecolor="white", linewidth=0.8)
            room = 50 * length / span  # characters
            label = next((text for text in (str(row["groups"]), str(row["tier"])) if len(text) <= room), "")
            axes.text(start + length / 2, middle, label, ha="center", va="center", color="white", fontsize=8)
    axes.set_yticks(range(len(plans)), [f"{title:.28}" for title in plans])
    axes.invert_yaxis()
    axes.grid(False)
    figures.label(axes, "First doses, tier by tier")
    figures.day_axis(axes, day_zero)


def _lanes(rows: Sequence[Json]) -> list[int]:
    """The rows of one tier overlap, and so do tiers where one may have a vaccine that an earlier may not."""
    ends: dict[int, int] = {}
    lanes = []
    for row in rows:
        lanes.append(next((lane for lane, end in ends.items() if end <= row["first_day"]), len(ends)))
        ends[lanes[-1]] = row["last_day"]
    return lanes


def averted_blocks(plans: Mapping[str, Json], currency: str) -> list[Block]:
    """Each plan's row, by its title."""
    money, rows = partial(words.money, currency=currency), []
    for title, row in plans.items():
        own: dict[str, object] = {name: row[key] for key, name in AVERTED.items() if key in row}
        if "cost_per_qaly" in row:
            cost = row["cost_per_qaly"]
            own["Cost a QALY"] = None if not is_known(cost) else "saves money" if cost < 0 else money(cost)
        rows.append({"Plan": title} | own)
    rounded = dict.fromkeys(list(AVERTED.values())[1:], lambda value: words.number(float(f"{value:.3g}")))
    note = "The cost is that of the doses, less what is saved on illness." * any(
        "Cost a QALY" in r for r in rows
    )
    return [Table(rows, "What each plan averts, against no vaccine.", note, rounded)] if rows else []
