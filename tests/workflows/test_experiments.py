from pathlib import Path

import pandas as pd
import pytest

import vaxtwin as vt
from vaxtwin.core.model import Work
from vaxtwin.optimize.comparison.study import Cell, StudyTables
from vaxtwin.report.blocks import Callout, Chart
from vaxtwin.report.sweep.experiment import experiment_page
from vaxtwin.runners.choice import open_runner
from vaxtwin.workflows.sweep.study_file import read_study
from vaxtwin.workflows.sweep.tasks.base import task_named

EXAMPLES = Path(__file__).parents[2] / "examples"


def blocks_of(cells):
    study = StudyTables("", vt.Scenario(), dict.fromkeys((cell.sweep for cell in cells), "grid"), cells)
    return [block for section in experiment_page(study).sections for block in section.blocks]


def drawn(**figure):
    """A figure of two cells and two methods, in which a value is 100 x delay + the group's cases."""
    cells = []
    for delay in (1, 2):
        groups = pd.DataFrame(
            {
                "method": ["none", "none", "rule", "rule"],
                "group": ["$a$", "b"] * 2,
                "people": [1000, 3000] * 2,
                "cases": [100 * delay + cases for cases in (10, 20, 1, 2)],
            }
        )
        options = {"figures": [{"caption": "c", "table": "groups", "y": "cases", **figure}]}
        cells.append(Cell("s", "plans", "", {"delay": delay}, (), vt.Scenario(), options, {"groups": groups}))
    (block,) = blocks_of(cells)
    return block


def lines(axes):
    return {line.get_label(): list(line.get_ydata()) for line in axes.lines}


def test_groups_are_added_up():
    (axes,) = drawn(x="delay", series="method", per_person=True).panels
    assert lines(axes) == {"none": [230 / 4000, 430 / 4000], "rule": [203 / 4000, 403 / 4000]}


def test_cells_and_methods_get_panels_and_are_never_added_up():
    panels = drawn(x="group", kind="bars").panels
    bars = {axes.get_title("left"): [bar.get_height() for bar in axes.patches] for axes in panels}
    assert bars == {
        "delay 1, none": [110, 120],
        "delay 1, rule": [101, 102],
        "delay 2, none": [210, 220],
        "delay 2, rule": [201, 202],
    }


def test_the_reference_is_that_of_the_panel():
    panels = drawn(x="delay", series="method", panels="group", reference="none").panels
    assert [lines(axes)["none"] for axes in panels] == [[110, 210], [120, 220]]


def test_a_heatmap_has_a_row_for_each_series():
    (axes,) = drawn(x="delay", kind="heatmap", series="group", where={"method": "none"}).panels
    assert [text.get_text() for text in axes.texts] == ["110", "210", "120", "220"]


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ({"x": "dealy"}, "Did you mean 'delay'"),
        ({"x": "delay", "table": "group"}, "Did you mean 'groups'"),
        ({"x": "delay", "y": "group"}, "should hold numbers"),
        ({"x": "delay", "where": {"method": "tabu"}}, "no row has these values"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(figure, message):
    block = drawn(**figure)
    assert isinstance(block, Callout)
    assert message in block.text


def test_a_study_of_plans_gives_what_the_planner_gives_alone(tmp_path):
    figure = {"caption": "Curves", "table": "daily", "x": "day", "y": "total_infections", "series": "method"}
    options = {
        "model": "districts",
        "methods": ["none", "risk"],
        "daily": 3650,
        "step": 3649,
        "figures": [figure],
    }
    results = vt.sweep(
        {"task": "plans", "vary": {"r0": [1.6, 2]}, "options": options}, out=tmp_path, workers=1
    )
    assert not results.failed
    totals, daily = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("totals", "daily"))
    alone = vt.find_plan(vt.Scenario(r0=1.6), model="districts", method="risk", workers=1)
    assert totals["infections"][1] == pytest.approx(alone.value)
    last = daily[daily["day"] == 3649].groupby(["r0", "method"])["total_infections"].sum()
    assert last.tolist() == pytest.approx(totals["infections"].tolist())
    assert "Curves" in (tmp_path / "report.html").read_text()


def test_a_method_that_does_not_work_is_refused_at_its_line(tmp_path):
    (tmp_path / "s.toml").write_text('task = "plans"\n[options]\nmodel = "siv"\nmethods = ["risk"]\n')
    with pytest.raises(vt.InputError, match=r"s.toml, line 4.*These do: mads"):
        vt.sweep(tmp_path / "s.toml", out=tmp_path / "out")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["siv-deployment", "districts-hong-kong", "network-costs"])
def test_every_figure_of_an_example_can_be_drawn(name):
    """From the first and last cell of each sweep, with short searches."""
    cells, stored = read_study(EXAMPLES / f"{name}.toml", {}, {"effort": 0.005}).cells, []
    with open_runner(1) as runner:
        for sweep in dict.fromkeys(cell.sweep for cell in cells):
            own = [cell for cell in cells if cell.sweep == sweep]
            for cell in own[:: max(len(own) - 1, 1)]:
                work = Work(cell.scenario.seed, cell.options.get("effort", 1), runner)
                tables = task_named(cell.task)(**cell.options).run(cell.scenario, work)
                stored.append(
                    Cell(sweep, cell.task, cell.label, cell.values, (), cell.scenario, cell.options, tables)
                )
    blocks = blocks_of(stored)
    assert [block.text for block in blocks if isinstance(block, Callout)] == []
    assert sum(isinstance(block, Chart) for block in blocks) == (EXAMPLES / f"{name}.toml").read_text().count(
        "figures]]"
    )
