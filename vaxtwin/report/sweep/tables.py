"""The plainest report on a study: its tables as they are."""

from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes

from vaxtwin.optimize.comparison.study import Cell, StudyTables
from vaxtwin.report import figures
from vaxtwin.report.blocks import Block, Bullets, Callout
from vaxtwin.report.page import Page, Section
from vaxtwin.report.plain import first_rows
from vaxtwin.report.sweep.cells import value_name

LONGEST_TABLE = 500  # rows; the rest are in the CSV file
NO_RESULTS = ["people", "coverage", "day"]  # numbers that only say what a row is about


def failures(study: StudyTables) -> list[Block]:
    """Blocks that own up to the cells without results. Every report on a study should open with them."""
    failed = [f"{cell.sweep}, {cell.label}: {cell.error}" for cell in study.cells if cell.error]
    headline = f"{len(failed)} of {len(study.cells)} cells have no results"
    return [Callout(headline, "The same command tries them again.", "bad"), Bullets(failed)] if failed else []


def tables_page(study: StudyTables) -> Page:
    sections = [tables_section(study, sweep) for sweep in study.designs]
    return Page(study.title, [Section("Missing cells", failures(study)), *sections])


def tables_section(study: StudyTables, sweep: str) -> Section:
    tables = []
    for name in study.table_names(sweep=sweep):
        frame = study.table(name, sweep=sweep).drop(columns=["sweep", "cell"])
        tables.append(first_rows(name, frame, LONGEST_TABLE))
    return Section(sweep, tables)


def table_panels(study: StudyTables) -> list[figures.Panel]:
    """The first result in the first sweep's first table, with a dot for each row of each cell."""
    for first in study.finished()[:1]:
        name, table = next(iter(first.tables.items()))
        for column in table.select_dtypes("number").columns.drop(NO_RESULTS, errors="ignore")[:1]:
            return [partial(_draw_column, study.finished(sweep=first.sweep), name, column)]
    return []


def _draw_column(cells: Sequence[Cell], name: str, column: str, axes: Axes) -> None:
    for place, cell in enumerate(cells):
        values = cell.tables[name].get(column, [])
        axes.plot([place] * len(values), values, "o", color=figures.BLUE)
    keys = [key for key, value in cells[0].values.items() if any(c.values[key] != value for c in cells)]
    figures.label(axes, name, ", ".join(keys), column.replace("_", " "))
    figures.set_ticks(axes, [", ".join(value_name(cell, key) for key in keys) for cell in cells])
