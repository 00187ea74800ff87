"""One convention, learnt once, holds for every function and every result."""

import inspect
import json
import re
import typing
import warnings

import pytest
from markupsafe import escape
from matplotlib.figure import Figure

import vaxtwin as vt
from tests.support import ROOT
from vaxtwin.cli import main

VILLAGE = vt.Scenario(population="village", days=60, r0=2, seed=3)
PLAN = [0, 1, 0, 0, 0]
STUDY = {"task": "plans", "vary": {"r0": [1.1, 1.3]}, "options": {"model": "siv", "methods": ["none"]}}
MAKERS = {
    vt.Runs: lambda **o: vt.simulate(VILLAGE, plan=PLAN, replicates=3, **o),
    vt.Outbreak: lambda **o: vt.trace(VILLAGE, **o),
    vt.FoundPlan: lambda **o: vt.find_plan(model="districts", effort=0.01, **o),
    vt.Judgement: lambda **o: vt.judge(
        vt.build_model("abm", VILLAGE), {"a": PLAN, 2: [0] * 5}, replicates=4, **o
    ),
    vt.Comparison: lambda **o: vt.compare(VILLAGE, objectives="cases", effort=0.01, **o),
    vt.FittedTwin: lambda **o: vt.fit_twin(VILLAGE.replace(isolation={"compliance": 0.1}), replicates=5, **o),
    vt.ObservedFit: lambda **o: vt.fit_observed(ROOT / "examples/cases.csv", VILLAGE, effort=0.1, **o),
    vt.Priorities: lambda **o: vt.priorities(VILLAGE, **o),
    vt.PopulationSummary: lambda **o: vt.describe_population(VILLAGE, **o),
    vt.SweepResults: lambda **o: vt.sweep(STUDY, workers=1, **o),
}
SIMULATING = """build_model compare find_plan fit_observed fit_twin judge priorities robust_plans
share_ranges simulate smallest_supply supply_curve sweep trace trade_off"""
PUBLIC = [getattr(vt, name) for name in vt.__all__]


@pytest.fixture(scope="module", params=MAKERS, ids=lambda kind: kind.__name__)
def made(request, tmp_path_factory):
    """A stored result of each kind, and the warnings that came with it."""
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        result = MAKERS[request.param](out=tmp_path_factory.mktemp("result"))
    assert type(result) is request.param
    return result, [str(warning.message) for warning in warned if warning.category is vt.Notice]


def test_every_kind_of_result_is_public_and_tried_here():
    assert set(MAKERS) == set(vt.Result.__subclasses__()) <= {x for x in PUBLIC if isinstance(x, type)}


@pytest.mark.parametrize("name", SIMULATING.split())
def test_whatever_simulates_takes_the_same_arguments(name):
    parameters = inspect.signature(getattr(vt, name)).parameters
    assert "progress" in parameters
    assert [parameters[key].default for key in ("seed", "workers", "scheduler")] == [None] * 3


def test_the_scenarios_seed_holds_unless_another_is_given():
    agents = vt.build_model("abm", VILLAGE)
    for run in (
        lambda **seed: vt.simulate(VILLAGE, replicates=3, **seed).mean,
        lambda **seed: vt.simulate(model=agents, replicates=3, **seed).mean,
        lambda **seed: vt.trace(VILLAGE, **seed).summary(),
        lambda **seed: vt.judge(agents, {"a": PLAN}, replicates=3, **seed).summary(),
        lambda **seed: vt.trade_off(agents, "cost", "peak", effort=0.05, **seed).to_dict(),
    ):
        assert run() == run(seed=3) != run(seed=0)


def test_the_types_that_public_functions_and_results_give_are_public():
    def named(annotation):
        text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
        return set(re.findall(r"vaxtwin[\w.]*\.(\w+)", text)) | set(re.findall(r"^[A-Z]\w+$", text))

    given = [x.__annotations__.get("return") for x in PUBLIC if inspect.isfunction(x)]
    for kind in (base for result in MAKERS for base in result.__mro__ if base is not typing.Generic):
        members = vars(kind).get("__annotations__", {}) | {
            name: getattr(x, "fget", getattr(x, "func", x)).__annotations__.get("return")
            for name, x in vars(kind).items()
            if inspect.isfunction(getattr(x, "fget", getattr(x, "func", x)))
        }
        given += [annotation for name, annotation in members.items() if not name.startswith("_")]
    assert set().union(*map(named, given)) - {"None", "Figure"} <= set(vt.__all__)


@pytest.mark.slow
def test_notices_reach_python_the_printout_the_folder_and_the_report(made):
    result, warned = made
    assert list(result.notices) == warned == result.summary()["notices"]
    assert json.loads((result.folder / "run.json").read_text("utf-8"))["notices"] == warned
    report = (result.folder / "report.html").read_text("utf-8")
    for notice in warned:
        assert notice in repr(result)
        shown = re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(notice)))
        assert shown in report and shown in result._repr_html_()
    assert warned or not isinstance(result, vt.FoundPlan | vt.FittedTwin | vt.SweepResults | vt.Priorities)


@pytest.mark.slow
def test_a_result_is_saved_as_it_would_have_been_stored(made, tmp_path):
    result, _ = made
    saved = result.save(tmp_path)
    assert {f"{name}.csv" for name in result.tables} <= {file.name for file in saved.iterdir()}
    for file in result.folder.rglob("*.*"):
        if file.is_file() and file.name != "scenario.toml":
            assert (saved / file.relative_to(result.folder)).read_bytes() == file.read_bytes(), file


@pytest.mark.slow
def test_a_report_is_the_same_from_the_result_and_from_its_folder(made, tmp_path):
    result, _ = made
    assert main(["report", str(result.folder), "--out", str(tmp_path / "again.html")]) == 0
    assert result.report(tmp_path / "own.html").read_bytes() == (tmp_path / "again.html").read_bytes()


@pytest.mark.slow
def test_a_result_plots_by_itself_or_in_the_callers_axes(made):
    result, _ = made
    assert all(axes.has_data() for axes in result.plot().axes)
    figure = Figure()
    mine, other = figure.subplots(2)
    assert result.plot(ax=mine) is figure
    assert (mine.has_data(), other.has_data(), len(figure.axes)) == (True, False, 2)
    with pytest.raises(vt.InputError, match="ax: should be"):
        result.plot(ax=figure)


def test_a_notice_points_at_the_callers_line_and_reaches_the_terminal(tmp_path, capsys):
    with pytest.warns(vt.Notice, match="takes the place") as warned:
        vt.simulate(VILLAGE.replace(vaccination={"before": "full"}), plan=PLAN, replicates=1)
    assert warned[0].filename == __file__

    (tmp_path / "config").write_text("datafile village\nR0 2\nseedinfected 0\n")
    assert main(["simulate", str(tmp_path / "config"), "--replicates", "1", "--json"]) == 0
    out, err = capsys.readouterr()
    (notice,) = json.loads(out)["notices"]
    assert "nobody will be infected" in notice and f"Warning: {notice}" in err


def test_messages_name_arguments_in_python_and_flags_on_the_command_line(tmp_path, capsys):
    (tmp_path / "mine.csv").touch()
    with pytest.raises(vt.InputError, match="add `overwrite=True`"):
        vt.simulate(VILLAGE, out=tmp_path)
    assert main(["simulate", "--population", "village", "--out", str(tmp_path)]) == 2
    assert "add --overwrite." in capsys.readouterr().err
    library = [file for file in (ROOT / "vaxtwin").rglob("*.py") if "cli" not in file.parts]
    assert not [
        file
        for file in library
        if re.search(r" \(?--(?!help|json|scheduler-file)[a-z]", file.read_text("utf-8"))
    ]


def test_a_sweep_takes_true_for_its_default_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert vt.sweep(STUDY, out=True, workers=1).folder.as_posix() == "results/study"
