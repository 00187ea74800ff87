"""The kernels give the same as Python, with `NUMBA_DISABLE_JIT=1`, and compiled for any processor."""

import json
import subprocess
import sys

import pytest

import vaxtwin as vt
from tests.support import ENVIRONMENT, PATIENCE, ROOT

PLAIN = vt.Scenario(population="village", days=25, r0=2.5)
EVERYTHING = PLAIN.replace(
    seeding=vt.Seeding(anywhere=3, tract=(1, 1, 100), in_tract=2, daily=True),
    vaccines=(vt.Vaccine(stock=300, boost_day=5, barred_infants=1), vt.Vaccine(production=(20,) * 20)),
    vaccination=vt.Vaccination(before="prime-random", campaign="by-tract", willing=0.3),
    travel={"trips": 0.05},
    prior_immunity=vt.PriorImmunity(share=(0.1,) * 5),
    response=vt.Response(threshold=0.002),
    isolation=vt.Isolation(compliance=0.3),
    quarantine=vt.Quarantine(compliance=0.3),
    school_closure=vt.SchoolClosure(days=5, where="by-tract-and-age"),
    antivirals=vt.Antivirals(household_prophylaxis=True, daily_courses=10),
)
PLAN = [0.2, 0.6, 0.1, 0.1, 0.3]


def figures():
    found = {}
    for name, scenario, plan in (("plan", PLAIN, PLAN), ("everything", EVERYTHING, None)):
        outbreak = vt.trace(scenario, plan=plan)
        found[name] = outbreak.infections.to_csv() + outbreak.people.to_csv()
    for model in ("siv", "sir", "districts", "network"):
        scenario = vt.Scenario(days=20, delay=0, **({"population": "village"} if model == "sir" else {}))
        found[model] = vt.simulate(scenario, model=model).totals.to_csv(float_format="%.9g")
    return found


def figures_with(cache, **variables):
    program = "import json, tests.machine.test_interpreter as t; print(json.dumps(t.figures()))"
    environment = ENVIRONMENT | variables | {"VAXTWIN_CACHE": str(cache)}
    command = [sys.executable, "-c", program]
    done = subprocess.run(
        command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.mark.slow
def test_results_are_the_same_without_the_compiler(tmp_path):
    found, said = figures_with(tmp_path, NUMBA_DISABLE_JIT="1")
    assert said.count("NUMBA_DISABLE_JIT is set") == 1
    assert found == figures()


@pytest.mark.slow
def test_results_are_the_same_without_wide_registers(tmp_path):
    assert figures_with(tmp_path, NUMBA_CPU_NAME="generic")[0] == figures()


@pytest.mark.slow
def test_a_first_run_says_that_it_compiles_and_leaves_out_what_it_does_not_use(tmp_path):
    program = (
        "import vaxtwin.cli; vaxtwin.cli.main(['simulate', '--population=village', '--replicates=1']);"
        "from vaxtwin.abm import contacts as c, campaign as v, measures as m, trips as t;"
        "print([len(f.signatures) for f in (c.spread, v.vaccinate, m.respond, t.draw_trips)])"
    )
    options = {"env": ENVIRONMENT | {"VAXTWIN_CACHE": str(tmp_path)}, "capture_output": True, "text": True}
    first, second = (
        subprocess.run([sys.executable, "-c", program], timeout=PATIENCE, **options) for _ in range(2)
    )
    assert first.stdout.endswith("[1, 0, 0, 0]\n")
    assert [run.stderr.count("Compiling the code") for run in (first, second)] == [1, 0]
