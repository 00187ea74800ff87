import json
import re
from functools import cache
from pathlib import Path

import pytest

import vaxtwin as vt
from vaxtwin.cli import main
from vaxtwin.optimize.planners import methods_for
from vaxtwin.study.models import MODELS

ANY = ["mads", "tabu", "pro-rata"]
BY_AGE = [*ANY, "by-contacts", "by-attack-rate", "marginal"]
METHODS = {
    "abm": [*BY_AGE, "by-death-rate"],
    "ode": [*BY_AGE, "by-death-rate"],
    "sir": BY_AGE,
    "districts": [*BY_AGE, "population", "contacts", "infection-rate", "risk"],
    "siv": [*ANY, "transmissibility", "vulnerability", "random"],
    "network": [*ANY, "targeted", "random", "acquaintance"],
}
VILLAGE = {"population": "village", "days": 120}


@cache
def built(name):
    return vt.build_model(name, vt.Scenario(**(VILLAGE if name in ("abm", "ode") else {})))


@pytest.mark.parametrize(
    ("name", "method"), [(name, m) for name, methods in METHODS.items() for m in methods]
)
def test_every_pair_runs_from_python_and_the_command_line(name, method, capsys, monkeypatch):
    model = built(name)
    assert sorted(methods_for(model)) == sorted(METHODS[name])
    # Built once: a twin takes a second to fit.
    twin = built("ode")
    monkeypatch.setitem(MODELS, "ode", lambda *_: twin)
    monkeypatch.setitem(MODELS, name, lambda *_: model)

    found = vt.find_plan(model=name, method=method, effort=0.01, workers=1)
    assert main(["optimize", "--model", name, "--method", method, "--effort", "0.01", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["plan"], printed["value"]) == (found.plan.tolist(), found.value)
    assert printed["trials"] >= 1
    outcome = model.run(vt.Job(model.space.check(printed["plan"])))
    if printed["fixed_shares"] and not model.stochastic:
        assert outcome.mean(model.objectives[0]) == found.value


@pytest.mark.parametrize("name", ["siv", "sir"])
def test_mads_and_tabu_agree_and_lose_to_no_rule(name):
    model = built(name)
    found = [vt.find_plan(model=model, method=m, effort=0.1, workers=1) for m in METHODS[name]]
    mads, tabu, *rules = (plan.value for plan in found if plan.search.fixed_shares)
    assert mads == pytest.approx(tabu, rel=0.05)
    assert max(mads, tabu) <= 1.01 * min(rules)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model siv --method targeted", "These do: mads, tabu, pro-rata, transmissibility"),
        ("--model siv --objective cost", "Choose from: endemic_share, peak."),
        ("--model siv --effort -1", "effort: should be above 0"),
        ("--model ode --population village --method risk", "does not work on the model ode. These do: mads"),
    ],
)
def test_refusals(flags, message, capsys):
    assert main(["optimize", *flags.split()]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out


def test_simulate_takes_the_printed_plan_and_the_folder_holds_it(tmp_path, capsys):
    assert main(["optimize", "--model", "siv", "--effort", "0.05", "--out", str(tmp_path)]) == 0
    plan = re.search(r"--plan (\S+)", capsys.readouterr().out)[1]
    assert main(["simulate", "--model", "siv", "--plan", plan, "--json"]) == 0
    stored = json.loads((tmp_path / "run.json").read_text())
    assert json.loads(capsys.readouterr().out)["mean"]["endemic_share"] == stored["summary"]["value"]
    assert stored["files"] == ["history.csv", "plan.csv"]


def test_the_manuals_own_model_works_with_every_planner():
    page = Path(__file__).parents[2].joinpath("docs/own-model.md").read_text("utf-8")
    source, scope = re.search(r"```python\n(.*?)```", page, re.S)[1], {}
    assert len(source.splitlines()) <= 30
    exec(source, scope)
    model = scope["ThreeAges"]()
    assert sorted(methods_for(model)) == sorted(METHODS["abm"])
    deaths = {
        method: vt.find_plan(model=model, objective="deaths", method=method, effort=0.03, workers=1).value
        for method in methods_for(model)
    }
    assert max(deaths["mads"], deaths["tabu"]) < 0.5 * min(deaths["pro-rata"], deaths["by-death-rate"])
    assert "<table" in vt.find_plan(model=model, protocol="study", effort=0.02)._repr_html_()
