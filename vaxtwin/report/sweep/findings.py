"""A sweep's findings in words: where each twin can be trusted, and how others' plans fare."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from vaxtwin.core.objectives import OBJECTIVES
from vaxtwin.optimize.comparison.study import (
    Cell,
    StudyTables,
    judged_rivals,
    passes_over_school,
    twin_record,
)
from vaxtwin.optimize.comparison.tables import AGENTS, AWARE_TWIN, CLEAR_GAIN, SIGNIFICANCE, differs
from vaxtwin.report import words
from vaxtwin.report.blocks import Block, Bullets, Callout, Table
from vaxtwin.report.compare.disease import study_caution
from vaxtwin.report.compare.plans import MODELS_NOTE, TONES_NOTE, regret_cell
from vaxtwin.report.names import MODEL_TITLES, nouns, regret_in_short, regret_in_words
from vaxtwin.report.page import Section
from vaxtwin.report.sweep.cells import CellSeries, key_heading
from vaxtwin.report.sweep.tables import failures

MOST_NAMED = 6


def _twins_of(cells: Iterable[Cell]) -> list[str]:
    return list(dict.fromkeys(twin for cell in cells for twin in cell.comparison.twins))


def findings_section(study: StudyTables, names: Mapping[Cell, str]) -> Section:
    blocks = failures(study)
    if names:
        blocks.append(
            f"{MODELS_NOTE} In each of {len(names)} scenarios, all plans were then evaluated on the agents, "
            "with common random numbers. A plan’s regret is how much worse it does there than the agents’ "
            "own plan, whose search started from the twins’ plans among others."
        )
    blocks += [_twin_finding(names, twin) for twin in _twins_of(names)]
    points = [*_base_case(names), *_switches(names), *_rivals_finding(judged_rivals(study))]
    points += {study_caution(cell.scenario) for cell in names} - {""}
    return Section("Findings", [*blocks, Bullets(points)] if points else blocks)


def _twin_finding(names: Mapping[Cell, str], twin: str) -> Callout:
    cells = [cell for cell in names if twin in cell.comparison.twins]
    record = twin_record(cells, twin)
    headline = (
        f"The {MODEL_TITLES[twin].lower()}’s plan is within {CLEAR_GAIN:.0%} of the agents’ in "
        f"{record.close} of {record.searches} searches."
    )
    text = f"Its median regret is {words.change(record.median).lstrip('+')}."
    if record.worst:
        cell, objective = record.worst
        worst = cell.comparison.found(twin, objective)
        doubt = "" if differs(worst) else ", which may be stochastic variation"
        text += f" Its worst is at {names[cell]}, with {regret_in_words(objective, worst['regret'])}{doubt}."
    if twin == AWARE_TWIN:
        runs = pd.concat(cell.tables["models"] for cell in cells).groupby("model")["agent_runs"].sum()
        text += f" It took {runs[twin]:,} runs of the agents, where their own search took {runs[AGENTS]:,}."
    return Callout(headline, text)


def _base_case(cells: Iterable[Cell]) -> Iterator[str]:
    for base in [cell.comparison for cell in cells if not cell.varied][:1]:
        goal = base.objectives[0]
        gaps = words.listed(
            f"{regret_in_short(base.found(twin, goal)['regret'])} for the {MODEL_TITLES[twin].lower()}"
            for twin in base.twins
        )
        yield f"In the base case, the regret on {OBJECTIVES[goal].noun} is {gaps}."


def _switches(names: Mapping[Cell, str]) -> Iterator[str]:
    places: dict[str, list[str]] = {}
    for cell, name in names.items():
        for objective in cell.comparison.objectives:
            if passes_over_school(cell.comparison, objective):
                places.setdefault(objective, []).append(name)
    for same in dict.fromkeys(map(tuple, places.values())):
        aims = nouns(objective for objective, own in places.items() if tuple(own) == same)
        more = f"; and {len(same) - MOST_NAMED} more" if len(same) > MOST_NAMED else ""
        yield (
            f"For {aims}, the agents’ plan passes over school children (under half of "
            f"them, and under half of the doses) at: {'; '.join(same[:MOST_NAMED])}{more}."
        )


def trust_section(series: Sequence[CellSeries]) -> Section:
    blocks: list[Block] = []
    keys = {key_heading(line.key) for line in series}
    heading = keys.pop() if len(keys) == 1 else "Value"
    for twin in _twins_of(cell for line in series for cell in line.cells):
        rows = [
            {"series": line.title, heading: tick}
            | {OBJECTIVES[o].title: regret_cell(comparison.found(twin, o)) for o in comparison.objectives}
            for line in series
            for tick, comparison in zip(line.ticks, line.comparisons, strict=True)
            if twin in comparison.twins
        ]
        caption = f"The regret of the {MODEL_TITLES[twin].lower()}’s plans."
        blocks.append(Table(rows, caption, TONES_NOTE, group_by="series"))
    return Section("Where the twins can be trusted", blocks)


def _rivals_finding(rivals: pd.DataFrame) -> Iterator[str]:
    if len(rivals):
        winners = rivals["wins"].sum()
        yield (
            f"Of {len(rivals)} plans from other sources that were judged on our agents, {winners or 'none'} "
            f"{'beat' if winners > 1 else 'beats'} the agents’ own plan by more than {CLEAR_GAIN:.0%} "
            f"(Holm-corrected at {SIGNIFICANCE:.0%})."
        )


def rivals_section(study: StudyTables, names: Mapping[Cell, str]) -> Section:
    rivals, by_label = judged_rivals(study), {(cell.sweep, cell.label): cell for cell in names}
    rows: dict[tuple[str, str], dict[str, object]] = {}
    for rival in rivals.itertuples():
        cell = by_label[rival.sweep, rival.cell]
        entry = regret_cell(cell.comparison.judged(rival.plan, rival.objective))
        row = rows.setdefault((rival.source, names[cell]), {"source": rival.source, "Scenario": names[cell]})
        row[OBJECTIVES[rival.objective].title] = replace(entry, note="beats ours") if rival.wins else entry
    caption = "How much more each plan gives on our agents than our agents’ plan for the same objective."
    note = f"A plan that is over the supply was scaled down to it. {TONES_NOTE}"
    table = Table(list(rows.values()), caption, note, group_by="source")
    return Section("Others’ plans", [*_rivals_finding(rivals), table] if rows else [])
