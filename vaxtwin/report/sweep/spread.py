"""How fast the epidemic starts in a study's cells."""

from vaxtwin.formats.writing import Json
from vaxtwin.optimize.comparison.study import Cell, StudyTables
from vaxtwin.optimize.comparison.tables import stored_reproduction
from vaxtwin.report.blocks import Block, Table
from vaxtwin.report.page import Section
from vaxtwin.report.reproduction import reproduction_blocks
from vaxtwin.report.sweep.cells import values_name

MOST_ROWS = 40


def _distinct(study: StudyTables) -> list[tuple[Cell, Json]]:
    """Each reading once, with the first cell that has it."""
    readings: dict[str, tuple[Cell, Json]] = {}
    for cell in study.finished():
        if found := stored_reproduction(cell.tables):
            readings.setdefault(repr(found), (cell, found))
    return list(readings.values())


def in_brief(study: StudyTables) -> list[Block]:
    """A sentence if all cells start alike, and else a table."""
    readings = _distinct(study)
    if len(readings) < 2:
        return [block for _, found in readings for block in reproduction_blocks(found)]
    has_immunity = any(found["effective"] != found["growth"] for _, found in readings)
    rows = [
        {
            "Cell": values_name(cell, cell.varied),
            "Stated R0": found["stated"],
            "Scale": found["scale"].replace("'", "’"),
            "R from growth": found["growth"],
            **({"With immunity": found["effective"]} if has_immunity else {}),
            "Days to double": found["doubling_days"],
            "Days a generation": found["generation_days"],
        }
        for cell, found in readings[:MOST_ROWS]
    ]
    note = "Cells that start like one of these are left out. reproduction.csv has all."
    days = dict.fromkeys(("Days to double", "Days a generation"), "{:.1f}".format)
    return [Table(rows, "What the agents’ early curve shows, without vaccine or intervention.", note, days)]


def spread_section(study: StudyTables) -> Section:
    return Section("How fast it spreads", in_brief(study))
