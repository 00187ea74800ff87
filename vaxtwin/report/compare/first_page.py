"""One printable page for whoever decides. A country's figures here are the nation's."""

import math

import numpy as np
from matplotlib.axes import Axes

from vaxtwin.core.diseases import STUDY
from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.advice import Advice
from vaxtwin.optimize.comparison.tables import NO_VACCINE, ComparisonTables, lead_objective
from vaxtwin.report import figures, words
from vaxtwin.report.blocks import Block, Bullets, Callout, Chart, Heading, Table
from vaxtwin.report.calling import is_known
from vaxtwin.report.compare.advice import headline, idle_callout
from vaxtwin.report.compare.caveats import main_caveats
from vaxtwin.report.compare.course import last_busy_day
from vaxtwin.report.compare.marks import STAR, advised_titles
from vaxtwin.report.compare.outlook import beating_sentence, lesson_sentence, predicted
from vaxtwin.report.names import population_title
from vaxtwin.report.page import Section
from vaxtwin.report.uncertainty import first_doses, since
from vaxtwin.scenario.supply import is_supply

TOLD = ("cases", "admissions", "deaths")
INCHES = (8.2, 2.5)
COLORS = (figures.BLUE, figures.GREEN, figures.PURPLE, figures.SKY)
MOST_TIERS = 8  # rows, over all plans


def first_page(comparison: ComparisonTables, advice: Advice, nation: Json | None) -> Section:
    """Nothing for a folder of format 1, which has no prediction intervals."""
    if comparison.rows("futures").empty:
        return Section("", [])
    scale = nation["scale"] if nation else 1
    axes = figures.panel(size=INCHES)
    draw_futures(axes, comparison, advice, scale)
    counts = "The counts so far, and the futures" if comparison.scenario.today else "The epidemic"
    chart = Chart([axes], f"{counts} with and without the plan. A band holds 90% of the runs.")
    blocks: list[Block] = [
        _question(comparison, advice, nation),
        *_answer(comparison, advice),
        *_schedule(comparison, advice, scale),
        chart,
        _averted(comparison, advice, scale),
        *_sureness(comparison, advice, scale),
        Heading("Bear in mind"),
        Bullets(main_caveats(comparison, nation)),
    ]
    return Section("In brief", blocks, is_first_page=True)


def _question(comparison: ComparisonTables, advice: Advice, nation: Json | None) -> str:
    scenario, scale = comparison.scenario, nation["scale"] if nation else 1
    start = scenario.start_date
    deliveries = np.flatnonzero(sum(vaccine.arrivals(scenario.days) for vaccine in scenario.vaccines))
    arriving = f", delivered by {words.when(deliveries[-1], start)}" if deliveries.size else ""
    most = "up to " * any(map(is_supply, scenario.uncertain))
    place = nation["name"] if nation else population_title(scenario).replace("Made-up", "the made-up")
    disease = "the study’s influenza" if scenario.disease.preset == STUDY else scenario.disease.preset
    people = words.about(nation["people"] if nation else comparison.people.sum(), 3)
    supply = words.about(scale * math.floor(comparison.supply), 3)
    begins = first_doses(scenario)
    aims = words.listed((OBJECTIVES[name].aim for name in advice.best), "or" if advice.aims else "and")
    return (
        f"Who should get the vaccine against {disease} in {place} ({people} people)? There is vaccine for "
        f"{most}{supply} of them{arriving}. Vaccination starts {begins}, and the aim is {aims} up to "
        f"{words.when(scenario.days - 1, start)}."
    )


def _answer(comparison: ComparisonTables, advice: Advice) -> list[Block]:
    if advice.idle:
        return [idle_callout(comparison, advice, with_figures=False)]
    if not advice.aims:
        return [Callout(f"{STAR} {headline(comparison, advice.plan)}")]
    lines = [f"{title}: {headline(comparison, plan)}" for title, plan in advised_titles(advice).items()]
    return [Callout("The best plan depends on the aim.", items=lines)]


def _schedule(comparison: ComparisonTables, advice: Advice, scale: float) -> list[Block]:
    plans, start, rows = advised_titles(advice), comparison.scenario.start_date, []
    room = MOST_TIERS // max(len(plans), 1)

    def days(first: float, last: float) -> str:
        if not is_known(first):
            return "not reached"
        ends = dict.fromkeys("before day 0" if day < 0 else words.when(day, start) for day in (first, last))
        return " to ".join(ends)

    for title, plan in plans.items():
        tiers = comparison.schedule(plan)
        if len(tiers) > room:
            rest = tiers[room - 1 :]
            reached = [row for row in rest if is_known(row["first_day"])] or rest
            others: Json = {
                "tier": f"{rest[0]['tier']}…",
                "groups": f"{len(rest)} more rows, in the calling schedule",
            }
            others |= {
                "vaccinated": sum(row["vaccinated"] for row in rest),
                "first_day": min(row["first_day"] for row in reached),
            }
            tiers = [*tiers[: room - 1], others | {"last_day": max(row["last_day"] for row in reached)}]
        rows += [
            ({"plan": title} if advice.aims else {})
            | {"Tier": str(row["tier"]), "Who": f"{row['groups']!s:.90}"}
            | {"Called": words.percent(row["share_called"]) if "share_called" in row else ""}
            | {
                "People": words.about(scale * row["vaccinated"], 3),
                "First doses": days(row["first_day"], row["last_day"]),
            }
            for row in tiers
        ]
    return [Table(rows, group_by="plan" if advice.aims else None)] if rows else []


def _averted(comparison: ComparisonTables, advice: Advice, scale: float) -> Table:
    told = [objective for objective in TOLD if objective in comparison.judged_on]
    told += [objective for objective in advice.best if objective not in told][: 4 - len(told)]
    more = "more " * any(vaccine.given for vaccine in comparison.scenario.vaccines)
    rows = [("With no " + more + "vaccine", NO_VACCINE, "")]
    rows += [
        (f"Averted by the {title[2].lower()}{title[3:]}", plan, "averted_")
        for title, plan in advised_titles(advice).items()
    ]
    heading = f"Expected{since(comparison.scenario)}, with 90% prediction intervals"
    return Table(
        [
            {heading: title}
            | {OBJECTIVES[o].title: predicted(comparison, plan, o, kind, scale) for o in told}
            for title, plan, kind in rows
        ]
    )


def _sureness(comparison: ComparisonTables, advice: Advice, scale: float) -> list[str]:
    sentences = []
    for plan, objectives in advice.advised.items():
        objective = lead_objective(objectives)
        if beats := beating_sentence(comparison, plan, objective):
            sentences.append(
                f"On {OBJECTIVES[objective].noun}, {'its' if advice.aims else 'the'} plan {beats}."
            )
    if advice.advised:
        sentences.append(lesson_sentence(comparison, advice.plan, advice.lead, scale))
    return [" ".join(sentences)] if any(sentences) else []


def draw_futures(axes: Axes, comparison: ComparisonTables, advice: Advice, scale: float = 1) -> None:
    """After a fit, the futures are drawn as the counts that they would give."""
    scenario, today = comparison.scenario, comparison.scenario.today
    counts = scenario.fit.counts if scenario.fit and today else None
    columns = [("counts_" if counts else "") + name for name in ("median", "low90", "high90")]
    bands = (rows["high90"] for _, rows in comparison.rows("futures").groupby("plan"))
    end = max(last_busy_day(bands, today), today + 28)
    first = counts.first_day if counts else 0
    plans = {"No vaccine": (NO_VACCINE, figures.RED)}
    plans |= {
        title: (plan, color)
        for (title, plan), color in zip(advised_titles(advice).items(), COLORS, strict=False)
    }

    def draw(plan: str, days: range, **style: str | float) -> None:
        rows = comparison.rows("futures", plan=plan).iloc[days.start : days.stop]
        median, low, high = (rows[name] * (1 if counts else scale) for name in columns)
        figures.band(axes, rows["day"], median, low, high, **style)

    if counts:
        draw(NO_VACCINE, range(first, scenario.counted_from + 1), color=figures.GREY, linewidth=1)
        middles = first + counts.period * np.arange(len(counts.low)) + (counts.period - 1) / 2
        axes.plot(middles, counts.totals, "o", color=figures.INK, markersize=3, label="Counts so far")
        axes.axvline(today, color=figures.GREY, linewidth=0.8, linestyle=":")
    for title, (plan, color) in plans.items():
        draw(plan, range(max(scenario.counted_from, first), end + 1), color=color, label=title)
    unit = f"Reported a {'day' if counts.period == 1 else 'week'}" if counts else "New cases a day"
    figures.label(axes, y=unit).set_ylim(bottom=0)
    figures.day_axis(axes, scenario.start_date)
