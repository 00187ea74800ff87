"""A study as it prints and plots, and the report on a sweep of comparisons."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from vaxtwin.optimize.comparison.advice import advise
from vaxtwin.optimize.comparison.study import Cell, StudyTables
from vaxtwin.optimize.comparison.tables import TWIN
from vaxtwin.report.blocks import Block, Bullets, Chart, Table
from vaxtwin.report.compare import assumptions, plans, twins
from vaxtwin.report.compare.disease import severity_table
from vaxtwin.report.figures import Panel
from vaxtwin.report.page import Page, Section
from vaxtwin.report.sweep import findings, series, spread
from vaxtwin.report.sweep.cells import CellSeries, all_series, named_comparisons
from vaxtwin.report.sweep.experiment import described_panels
from vaxtwin.report.sweep.tables import table_panels, tables_section
from vaxtwin.report.view import View

MOST_DRAWN, MOST_MAPPED = 12, 100  # series; the CSV files hold the rest
IN_THE_PAPER = {
    "plans": "Table 2",
    "values": "Table 3",
    "shares by coverage": "Table 4",
    "shares by delay": "Table 5",
    "fit": "Figure 2",
    "doses by r0": "Figure 3",
    "fill": "Figure S1",
    "values by r0": "Figure S2",
    "values by coverage": "Figure S3",
    "values by delay": "Figure S3",
    "contacts": "Table S1",
    "attack rates": "Table S2",
}


@dataclass(frozen=True, eq=False)
class StudyView(View):
    study: StudyTables
    draw: Callable[[StudyTables], Page]

    def blocks(self) -> list[Block]:
        finished = f"{len(self.study.finished())} of {len(self.study.cells)} cells finished"
        return [
            f"{self.study.title}: {finished}, in {self.summary['folder']}",
            f"Tables: {', '.join(self.study.table_names()) or 'none'}",
            *spread.in_brief(self.study),
        ]

    def panels(self) -> list[Panel]:
        return study_panels(self.study)

    def page(self) -> Page:
        return self.draw(self.study)


def study_panels(study: StudyTables) -> list[Panel]:
    """The first series of comparisons, or else the first figure that the study describes, or else a table."""
    line = next(all_series(study), None)
    return series.value_panels(line) if line else described_panels(study) or table_panels(study)


def paper_page(study: StudyTables) -> Page:
    """With pointers into the paper that the built-in sweep repeats."""
    return sweep_page(study, IN_THE_PAPER)


def sweep_page(study: StudyTables, sources: Mapping[str, str] = {}) -> Page:
    """`sources` names, for some parts, their place in the paper. Their captions then end with it."""
    names, lines = named_comparisons(study), list(all_series(study))
    drawn = {cell.sweep for cell in study.cells if cell.task in ("compare", "fill")}
    sections = [
        findings.findings_section(study, names),
        findings.trust_section(lines[:MOST_MAPPED]),
        _base_section(names, sources),
        *(_series_section(line, line is lines[0], sources) for line in lines[:MOST_DRAWN]),
        _fill_section(study, sources),
        findings.rivals_section(study, names),
        *(tables_section(study, sweep) for sweep in study.designs if sweep not in drawn),
        spread.spread_section(study),
        _assumptions_section(study, len(lines)),
    ]
    return Page(study.title, sections, f"Base case: {assumptions.scenario_line(study.scenario)}")


def _base_section(names: Mapping[Cell, str], sources: Mapping[str, str]) -> Section:
    """A grid need not hold the base case. Its first cell stands in."""
    if not names:
        return Section("The base case", [])
    base = min(names, key=lambda cell: bool(cell.varied))
    comparison, advice = base.comparison, advise(base.comparison)
    blocks = [
        _cited(plans.plans_table(comparison, advice), sources.get("plans")),
        _cited(plans.values_table(comparison, advice), sources.get("values")),
        *([plans.all_objectives_table(comparison, advice)] if comparison.scenario.disease.admission else []),
        _cited(twins.fit_chart(comparison), sources.get("fit")),
        _cited(twins.attack_rate_table(comparison), sources.get("attack rates")),
        _cited(series.contacts_chart(comparison), sources.get("contacts")),
    ]
    return Section(f"In detail: {names[base]}" if base.varied else "The base case", blocks)


def _series_section(line: CellSeries, first: bool, sources: Mapping[str, str]) -> Section:
    blocks = [_cited(series.values_chart(line), sources.get(f"values by {line.key}"))]
    if first and len(line.age_starts) > 1:
        blocks.append(_cited(series.doses_chart(line), sources.get(f"doses by {line.key}")))
    blocks.append(_cited(series.shares_table(line), sources.get(f"shares by {line.key}")))
    if len({comparison.rows("attack_rates")["attack_rate"].iloc[0] for comparison in line.comparisons}) > 1:
        blocks.append(series.fit_table(line))
    return Section(line.title, blocks)


def _fill_section(study: StudyTables, sources: Mapping[str, str]) -> Section:
    sweeps = [study.finished(sweep=sweep, task="fill") for sweep in study.designs]
    charts = [_cited(series.fill_chart(cells), sources.get("fill")) for cells in sweeps if cells]
    return Section("One fixed order of groups", charts)


def _cited(block: Table | Chart, source: str | None) -> Block:
    unbroken = f"(In the study: {source}.)".replace(" ", "\xa0")
    return replace(block, caption=f"{block.caption} {unbroken}") if source else block


def _assumptions_section(study: StudyTables, series_count: int) -> Section:
    cells, points = study.finished(task="compare"), list(assumptions.model_assumptions(study.scenario))
    points += dict.fromkeys(
        note for c in cells for note in c.comparison.rows("notes", about=TWIN)["note"] if not c.varied
    )
    for effort in sorted({cell.options.get("effort", 1) for cell in cells} - {1}):
        points.append(f"Searches and judging had {effort:g} times the usual effort.")
    for r0 in sorted({cell.options.get("contacts_at") or 0 for cell in cells} - {0}):
        points.append(f"The twin’s contacts were fitted at R0 {r0:g}, and kept at every other.")
    if series_count > MOST_DRAWN:
        points.append(f"Only {MOST_DRAWN} of {series_count} series are drawn. The CSV files hold every cell.")
    points.append("Each cell has a full report of its own: give its folder to vaxtwin report.")
    points.append(assumptions.SOURCES)
    same = [cell.comparison for cell in cells if cell.scenario == study.scenario]
    severity = [severity_table(study.scenario, base.by_group) for base in same[:1]]
    blocks: list[Block] = ["The values below are those of the base case.", Bullets(points)]
    return Section("Assumptions", [*blocks, *assumptions.scenario_blocks(study.scenario, *severity)])
