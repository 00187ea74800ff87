import html
import re

import pandas as pd
import pytest

import vaxtwin as vt
from vaxtwin.core.model import Work
from vaxtwin.optimize.comparison.study import Cell, StudyTables
from vaxtwin.report.figures import drawn
from vaxtwin.report.sweep.cells import all_series
from vaxtwin.report.sweep.page import paper_page, study_panels, sweep_page
from vaxtwin.workflows.sweep.tasks.compare import CompareTask

BASE = vt.Scenario(population="village", days=80)
RIVAL = {"source": "<i>Theirs", "objective": "cases", "shares": [0, 0, 0, 0, 1]}
TASK = CompareTask(objectives="cases", effort=0.01, vaccine_aware=False, rivals=[{"plans": [RIVAL]}])

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def tables():
    return TASK.run(BASE, Work(BASE.seed))


def cell(tables, regret=0.0, *, shares=(0, 1, 0, 0, 0), error=None, **changes):
    """A cell with the base case's tables, but with this regret of the twin and this plan of the agents."""
    values, plans = tables["values"].copy(), tables["plans"].copy()
    values.loc[values.plan == "ode/cases", ["regret", "difference", "p_holm"]] = regret, regret, 0.001
    plans.loc[plans.plan == "abm/cases", plans.columns.str.startswith("share_")] = shares
    own = {} if error else {**tables, "values": values, "plans": plans}
    label = ", ".join(f"{key}={value}" for key, value in changes.items()) or "base"
    keys = {"r0": 1.6, "delay": 0, **changes}
    return Cell("compare", "compare", label, keys, tuple(changes), BASE, TASK.model_dump(), own, error)


def study(cells, design="one-at-a-time"):
    return StudyTables("A sweep", BASE, {"compare": design, "order": "grid"}, cells)


def text_of(page):
    return html.unescape(re.sub(r"<[^>]+>", "", page.html())).replace("\xa0", " ")


def test_series_run_along_one_key_in_the_order_of_its_values(tables):
    cells = [cell(tables), cell(tables, r0=2.0), cell(tables, r0=1.2), cell(tables, delay="pre")]
    one_at_a_time = study(cells)
    found = {line.title: line.ticks for line in all_series(one_at_a_time)}
    assert found == {"By R0": ["1.2", "1.6", "2.0"], "By delay": ["pre", "0"]}

    grid = study([cell(tables, r0=r0, delay=delay) for r0 in (2.0, 1.2) for delay in (10, 20)], "grid")
    found = {line.title: line.ticks for line in all_series(grid)}
    assert found == {"By R0 (delay 10)": ["1.2", "2.0"], "By R0 (delay 20)": ["1.2", "2.0"]}


def test_the_findings_name_the_worst_cell_the_switch_and_what_failed(tables):
    rates = pd.DataFrame({"model": ["abm", "ode"] * 2, "coverage": [0, 0, 0.3, 0.3], "attack_rate": 0.2})
    fill = Cell("order", "fill", "base", {}, (), BASE, {"order": ["5-18"]}, {"by_coverage": rates})
    cells = [
        cell(tables, 0.01),
        cell(tables, 2.5, r0=2.0),
        cell(tables, 0.02, delay=80, shares=(1, 0, 1, 0.2, 0)),
        cell(tables, delay=90, error="The disk is full."),
    ]
    text = text_of(paper_page(study([*cells, fill])))
    for finding in (
        "1 of 5 cells have no results",
        "delay=90: The disk is full.",
        "within 3% of the agents’ in 2 of 3 searches",
        "median regret is 2.0%",
        "worst is at R0 2.0, with 3.5 times the cases",
        "under half of the doses) at: delay 80.",
        "Of 3 plans from other sources that were judged on our agents, none beats",
        "<i>Theirs",
        *(f"In the study: {part}." for part in ("Table 2", "Table 3", "Table 5", "Figure 3", "Figure S1")),
    ):
        assert finding in text


def test_a_sweep_that_varies_nothing_shows_its_one_cell(tables):
    only = Cell("compare", "compare", "base", {}, (), BASE, TASK.model_dump(), tables)
    text = text_of(sweep_page(study([only], "grid")))
    assert "The base case" in text and "In the study" not in text


def test_a_sweep_of_comparisons_plots_the_values_along_its_first_key(tables):
    (axes,) = drawn(study_panels(study([cell(tables), cell(tables, r0=2.0), cell(tables, delay=5)])))
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["1.6", "2.0"]
    value = tables["values"].set_index(["plan", "objective"]).value["abm/cases", "cases"]
    assert list(axes.lines[0].get_ydata()) == [value, value]


def test_any_other_study_plots_its_first_figure_or_else_its_first_numbers():
    def plotted(**options):
        totals = {
            r0: pd.DataFrame({"method": ["a"], "people": [9], "doses": [r0], "cases": [10 * r0]})
            for r0 in (1, 2)
        }
        cells = [
            Cell("order", "plans", f"r0={r0}", {"r0": r0}, (), BASE, options, {"totals": t})
            for r0, t in totals.items()
        ]
        (axes,) = drawn(study_panels(study(cells)))
        return axes.get_ylabel(), [y for line in axes.lines for y in line.get_ydata()]

    assert plotted(figures=[{"caption": "c", "x": "r0", "y": "cases"}]) == ("cases", [10, 20])
    assert plotted() == ("doses", [1, 2])
    assert study_panels(study([Cell("order", "plans", "base", {}, (), BASE, {}, error="Failed.")])) == []
