"""Keep what the installed release writes, takes and computes: `python tests/releases/write_fixtures.py`.

Run it once for each release. The new folder records the calls that made it, so changes to the lists below
never touch the tests of an earlier release. Only the public API and the command line are used.
"""

import contextlib
import csv
import inspect
import io
import json
import re
import typing
from pathlib import Path

import vaxtwin as vt
from vaxtwin.cli import main

VILLAGE = {"population": "village", "days": 40, "r0": 2.4, "seed": 7}
SHORT = VILLAGE | {"days": 20, "r0": 3.0, "seeding": {"anywhere": 40}}
SCENARIOS = {
    "village": VILLAGE,
    "short": SHORT,
    "unfitted": SHORT | {"ode": {"calibrated": False}},  # A fit takes seconds, so most commands skip it.
    "measures": VILLAGE | {
        "name": "Every measure, Dalgıç", "population_seed": 3, "delay": 4, "coverage": 0.25,
        "daily_doses": 60, "seasonality": [1.1, 1.2, 0.9], "seeding": {"anywhere": 25},
        "disease": {"symptomatic_share": 0.6}, "contact_rates": {"work": 0.06}, "costs": {"dose": 20},
        "prior_immunity": {"share": [0, 0, 0.1, 0.1, 0.3], "protection": 0.5},
        "ascertainment": {"share": 0.7, "delay": 2}, "response": {"threshold": 0.01, "delay": 2},
        "isolation": {"compliance": 0.3}, "liberal_leave": {"compliance": 0.2},
        "quarantine": {"compliance": 0.4, "days": 5}, "school_closure": {"days": 7},
        "school_openings": [{"day": 2}], "antivirals": {"household_prophylaxis": True, "stock": 150},
        "vaccines": [{"against_infection": 0.6, "efficacy_by_age": [0.8, 1, 1, 1, 0.5]}],
    },
    "campaign": VILLAGE | {
        "response": {"day": 3}, "daily_doses": 80,
        "risk_groups": {"essential_workers": 0.1, "pregnant": [0, 0, 0.05, 0.02, 0], "high_risk": [0.1] * 5},
        "vaccines": [{"stock": 200, "production": [20] * 10}, {"stock": 300, "barred_pregnant": True}],
        "vaccination": {
            "campaign": "everywhere", "willing": 0.8, "later_ranks": {"everyone": [1, 1, 2, 2, 2]},
            "ranks": {"pregnant": 1, "high_risk": [1] * 5, "everyone": [2, 2, 3, 3, 3]}, "later_ranks_day": 6,
        },
    },
    "preset": VILLAGE | {
        "disease": "covid-19", "beta": 0.3, "groups": {"ages": [0, 20, 65], "high_risk": True},
        "travel": {"trips": 0.02}, "start_date": "2027-01-04", "uptake": 0.8, "daily_doses": 30,
        "contact_changes": [{"first": "2027-01-18", "last": "2027-01-24", "school": 0}],
        "vaccines": [{"against_severe": 0.6, "half_life_days": 90, "action": "all-or-nothing"}],
    },
    "worlds": VILLAGE | {"uncertain": {"r0": [1.8, 2.6], "delay": [0, 10]}},
    "region": VILLAGE | {"population": {"areas": "areas.csv", "employment": 0.6}},
    "ode": VILLAGE | {"ode": {"calibrated": False}},
    "sir": {"population": "village", "days": 20, "sir": {"curbs": [{"setting": "school", "by": 0.5}]}},
    "siv": {"days": 20, "vaccines": [{"stock": 5_000_000}]},
    # A key that is given, even at the base case's value, outranks a smaller model's own default.
    "empty": {},
    "districts": {"days": 20, "delay": 5},
    "districts-given": {"days": 20, "delay": 5, "r0": 1.6, "coverage": 0.3},
    "network": {"days": 20, "network": {"nodes": 200, "groups": 4}},
    "network-given": {"days": 20, "r0": 1.6, "network": {"nodes": 200, "groups": 4}},
}  # fmt: skip

MADE_UP_CASES = (1, 2, 5, 12, 30, 62, 95, 84, 51, 22, 9, 3, 2, 1)
INPUTS = {
    "areas.csv": "area,residents,latitude,longitude\nNorth,1200,47.6,-122.3\nSouth,900,47.5,-122.3\n",
    "cases.csv": "week,cases\n" + "".join(f"{week},{count}\n" for week, count in enumerate(MADE_UP_CASES, 1)),
    "flute-config": "datafile village\nR0 2\nrunlength 20\nseedinfected 10\nindividualfile 1\n",
    "study.toml": """\
format = 1
title = "Every task"
scenario = "scenarios/unfitted.toml"

[options]
objectives = ["cases"]
effort = 0.01
replicates = 2
vaccine_aware = false
rivals = [{ plans = [{ source = "Schools", objective = "cases", shares = [0, 1, 0, 0, 0] }] }]

[[also]]
task = "fill"
options = { order = ["5-18", "0-4"], coverages = [0, 0.2], replicates = 2, effort = 0.01 }

[[also]]
task = "priorities"
scenario = { days = 5, seeding = { anywhere = 10 } }
""",
    "stopped.toml": """\
title = "Three supplies"
task = "plans"
report = "tables"
scenario = "scenarios/short.toml"
vary = { coverage = [0.1, 0.2, 0.3] }
options = { model = "abm", methods = ["none", "pro-rata"], replicates = 3, daily = 3 }
""",
}

UNFITTED = "scenarios/unfitted.toml"
COMMANDS = {
    "init": "init --population village",
    "flute": "flute flute-config",
    "simulate": "simulate scenarios/measures.toml --plan 0.5,1,0,0,0 --replicates 2",
    **{
        f"simulate-{name}": f"simulate scenarios/{name}.toml --model {name.removesuffix('-given')}"
        for name in ("sir", "siv", "districts", "districts-given", "network", "network-given")
    },
    "simulate-order": "simulate scenarios/preset.toml --order 65+>20-64>all --replicates 2",
    "twin": "calibrate scenarios/short.toml --replicates 10",
    "twin-vaccine-aware": f"calibrate {UNFITTED} --replicates 10 --fit vaccine-aware --objective cases",
    "observed": "calibrate --population village --observed cases.csv --model ode --no-background",
    "optimize": f"optimize {UNFITTED} --objective cases --effort 0.05 --replicates 3",
    "optimize-twin": "optimize --twin folders/twin --objective cost --effort 0.1",
    "compare": f"compare {UNFITTED} --objective cases --effort 0.01 --replicates 2 --plan mine=0,1,0,0,0 "
    "--supplies 0.1 --contain 0.5 --trade-off cases,deaths --r0-values 2.5,3",
    "priorities": "priorities scenarios/sir.toml",
    "population": "population village",
    "study": "study study.toml",
    "report": "report folders/simulate",
}
PINNED_COMMANDS = ("flute", "twin", "optimize", "optimize-twin")
PLAN = [0.5, 1, 0, 0, 0]
SIMULATIONS = {
    **{
        name: {"scenario": f"scenarios/{name}.toml"}
        for name in ("village", "measures", "campaign", "region", "preset", "worlds")
    },
    **{
        f"{name}-plan": {"scenario": f"scenarios/{name}.toml", "plan": PLAN}
        for name in ("village", "measures")
    },
    **{name: {"scenario": f"folders/{name}/scenario.toml"} for name in ("init", "population", "observed")},
    **{name: {"twin": f"folders/{name}/twin.json", "plan": PLAN} for name in ("twin", "twin-vaccine-aware")},
    **{
        name: {"scenario": f"scenarios/{name}.toml", "model": name.removesuffix("-given"), "plan": "pro rata"}
        for name in ("ode", "sir", "siv", "districts", "districts-given", "network", "network-given")
    },
    **{
        f"{name}-defaults": {"scenario": "scenarios/empty.toml", "model": name, "plan": "pro rata"}
        for name in ("siv", "districts", "network")
    },
}
# Bulky, and read by nothing. They are deleted once their names and columns are recorded.
DROPPED = ("**/report.html", "folders/population/people.csv", "folders/flute/*")

# What the manual promises of each class. The parts of a scenario promise all their fields.
MEMBERS = {
    "Cases": "source counts labels period start days effort",
    "Comparison": "scenario advice results plans values tables folder summary report save",
    "ContactMatrices": "groups settings people totals per_person per_pair regrouped table",
    "FittedTwin": "scenario chi_square attack_rate peak_day held_out_error checks agent_runs notes daily "
    "folder model summary plot save",
    "Estimate": "value low high ci95",
    "FoundPlan": "plan order value ci95 replicates capped trials by_group history summary",
    "Job": "__init__ plan seed replicates daily",
    "Judgement": "plans outcomes capped table tests estimate difference outbreak_chance replicates",
    "Model": "name space objectives stochastic run",
    "ObservedFit": "scenario r0 start reporting_share counts notes folder summary plot report",
    "Outbreak": "scenario beta response_day infections daily by_tract by_setting doses antivirals people "
    "tracts",
    "Outcome": "__init__ totals by_group daily replicates mean",
    "PlanSpace": "__init__ groups sizes supply people check allows vaccinated scaled_to_supply",
    "PopulationSummary": "scenario comparison groups areas contacts people summary plot",
    "Priorities": "cases ages settings both notes summary plot report",
    "Profile": "__init__ contacts next_generation death_rate",
    "Result": "summary tables notices plot report save",
    "Runs": "scenario plan replicates mean totals by_group daily summary plot",
    "SweepResults": "folder cells failed table_names table summary report",
}


def parameters(function):
    """How it may be called. Default values are left out."""
    every = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    named = [p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": [p.name for p in named if p.kind != p.POSITIONAL_ONLY],
        "required": [p.name for p in named if p.default is p.empty],
    }


def describe(name):
    value = getattr(vt, name)
    if typing.get_origin(value):  # a name for a type
        return {}
    if not inspect.isclass(value):
        return parameters(value)
    if fields := getattr(value, "model_fields", None):
        required = [key for key, field in fields.items() if field.is_required()]
        return {"__init__": {"keywords": list(fields), "required": required}, "replace": {}}
    declared = {key for base in value.__mro__ for key in inspect.get_annotations(base)}
    return {
        key: parameters(member) if inspect.isfunction(member := getattr(value, key, None)) else {}
        for key in MEMBERS.get(name, "").split()
        if key in declared or hasattr(value, key)
    }


def scenario_keys(kind, prefix=""):
    for key, field in getattr(kind, "model_fields", {}).items():
        yield prefix + key
        yield from scenario_keys(field.annotation, f"{prefix}{key}.")
    for inner in typing.get_args(kind):
        yield from scenario_keys(inner, prefix)


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main(arguments) == 0, arguments
    return output.getvalue()


def listed(heading, *command):
    """The left column under one heading of `--help`."""
    section = printed(*command, "--help").partition(f"\n{heading}:\n")[2].partition("\n\n")[0]
    return re.findall(r"^  (\S+(?: \S+)*)", section, re.MULTILINE)


def usage(*command):
    flags = [
        flag + ("" if row.split()[-1].startswith("-") else " VALUE")
        for row in listed("Options", *command)
        for flag in re.findall(r"(?:^| )(--?[\w-]+)", row)
    ]
    return {"positional": [row.split()[0] for row in listed("Arguments", *command)], "flags": flags}


def interface():
    return {
        "python": {name: describe(name) for name in vt.__all__},
        "scenario_keys": sorted(set(scenario_keys(vt.Scenario))),
        "commands": {"vaxtwin": usage()} | {name: usage(name) for name in listed("Commands")},
    }


def json_keys(value, prefix=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix}.{key}"
            yield from json_keys(item, f"{prefix}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from json_keys(item, f"{prefix}[]")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def output_shape(summary, folder):
    """The keys of `--json`, and each file of the folder with its keys or columns."""
    files = {}
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        # A cell's name ends in a hash that changes with the release.
        name = re.sub(r"-[0-9a-f]{10}/", "-HASH/", path.relative_to(folder).as_posix())
        files[name] = []
        if path.suffix == ".json":
            files[name] = sorted(set(json_keys(read_json(path))))
        elif path.suffix == ".csv":
            files[name] = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    return {"json": sorted(set(json_keys(summary))), "files": files}


def run_command(command, out):
    workers = [] if command.split()[0] in ("init", "report") else ["--workers", "1"]
    return json.loads(printed(*command.split(), *workers, "--out", str(out), "--json"))


def simulated(scenario=None, twin=None, model="abm", plan=None):
    scenario = scenario and vt.load_scenario(scenario)
    model = vt.load_twin(twin).model() if twin else model
    if plan == "pro rata":  # It uses the whole supply, so the result depends on the coverage.
        space = vt.build_model(model, scenario).space
        plan = space.scaled_to_supply([1] * len(space.groups))
    runs = vt.simulate(scenario, model=model, plan=plan, replicates=3, workers=1)
    daily = runs.daily.drop(columns="replicate").select_dtypes("number").groupby("day").sum()
    tables = {"totals": runs.totals, "by_group": runs.by_group, "first_days": daily.head(20)}
    return {name: table.to_dict("list") for name, table in tables.items()}


def stop_a_sweep(study, out):
    """As by Ctrl-C, once a cell is stored and the next has logged some replicates."""

    def progress(*_):
        logged = any(log.read_bytes().partition(b"\n")[2] for log in out.glob("checkpoints/*.log"))
        if logged and any(out.glob("cells/*/run.json")):
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        vt.sweep(study, out=out, workers=1, progress=progress)
    assert any(out.glob("checkpoints/*.log"))


def write_json(name, value):
    text = json.dumps(value, indent=1, ensure_ascii=False)
    flat = re.sub(r"\[\n\s+([^{}]*?)\n\s+\]", lambda list_: "[" + re.sub(r"\n\s+", " ", list_[1]) + "]", text)
    Path(name).write_text(flat + "\n", encoding="utf-8")


def write_fixtures():
    """Into the current folder, so that every stored path is relative."""
    for name, text in INPUTS.items():
        Path(name).write_text(text, encoding="utf-8")
    Path("scenarios").mkdir()
    for name, keys in SCENARIOS.items():
        vt.save_scenario(vt.Scenario(**keys), f"scenarios/{name}.toml")
    summaries = {name: run_command(command, f"folders/{name}") for name, command in COMMANDS.items()}
    outputs = {
        name: {"command": command, **output_shape(summaries[name], Path("folders", name))}
        for name, command in COMMANDS.items()
    }
    write_json("interface.json", interface() | {"outputs": outputs})
    simulations = {name: {"call": call, "result": simulated(**call)} for name, call in SIMULATIONS.items()}
    commands = {name: summaries[name] for name in PINNED_COMMANDS}
    write_json("results.json", {"simulations": simulations, "commands": commands})
    stop_a_sweep("stopped.toml", Path("stopped"))
    for path in {path for pattern in DROPPED for path in Path().glob(pattern)}:
        path.unlink()
        with contextlib.suppress(OSError):
            path.parent.rmdir()  # if that was its last file


if __name__ == "__main__":
    release = Path(__file__).resolve().with_name(vt.__version__)
    release.mkdir()  # A release's folder is never written again.
    with contextlib.chdir(release):
        write_fixtures()
