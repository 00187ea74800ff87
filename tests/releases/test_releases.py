"""What each release wrote still opens, what it took is still taken, and what it computed is the same."""

import copy
import functools
import json
import math
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

import vaxtwin as vt
from tests.releases.write_fixtures import interface, output_shape, read_json, run_command, simulated
from vaxtwin.results.provenance import Provenance

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
# For other processors' rounding. No count of agents is large enough to hide a difference of one in it.
TOLERANCE = 1e-9
FIT_TOLERANCE = 1e-5  # Least squares magnifies that rounding: other BLAS kernels move a fit by 6e-7.
PROSE = ("advice", "notes", "title")  # may be reworded
CORRECTED = {("0.1.0", "observed")}  # Its reporting share reached 202%. The changelog has the new fit.

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def each(names, slow=lambda name: False):
    """Parametrises by release, and by the names that a function finds in it."""
    cases = [
        pytest.param(release, name, id=f"{release.name}-{name}", marks=[pytest.mark.slow] * slow(name))
        for release in RELEASES
        for name in names(release)
    ]
    return pytest.mark.parametrize(("release", "name"), cases)


def outputs(release):
    return read_json(release / "interface.json")["outputs"]


def results(release):
    return read_json(release / "results.json")


def record(release, name):
    return read_json(release / "folders" / name / "run.json")


def folders(release, command=None):
    names = sorted(path.parent.name for path in release.glob("folders/*/run.json"))
    return [name for name in names if command in (None, record(release, name)["command"])]


def is_slow(name):
    return name.startswith(("twin", "observed", "optimize", "compare", "study", "priorities"))


def broken(old, new, place=""):
    """The promises of the old interface that the new one does not keep."""
    if isinstance(old, dict):
        return [
            problem
            for key in old
            for problem in (
                broken(old[key], new[key], f"{place}/{key}") if key in new else [f"{place}/{key}"]
            )
        ]
    if place.endswith("/required"):
        return [f"{place}/{name}" for name in new if name not in old]
    if place.endswith("/positional"):
        return [f"{place}/{name}" for at, name in enumerate(old) if new[at : at + 1] != [name]]
    return [f"{place}/{name}" for name in old if name not in new]


def assert_same(new, old, place="", tolerance=TOLERANCE):
    """Further keys are allowed."""
    if isinstance(old, dict):
        for key in old.keys() - PROSE:
            assert key in new, place
            assert_same(new[key], old[key], f"{place}/{key}", tolerance)
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for at, item in enumerate(old):
            assert_same(new[at], item, f"{place}/{at}", tolerance)
    elif old is None:  # JSON's word for a number that is not finite, too
        assert new is None or not math.isfinite(new), place
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=tolerance, abs=1e-12), place
    else:
        assert new == old, place


@pytest.fixture(scope="module")
def copy_of(tmp_path_factory):
    """Tests work in a copy, so that none can change a fixture."""
    return functools.cache(lambda release: shutil.copytree(release, tmp_path_factory.mktemp("old") / "files"))


@pytest.fixture(autouse=True)
def _in_the_copy(request, copy_of, monkeypatch):
    if "release" in request.fixturenames:
        monkeypatch.chdir(copy_of(request.getfixturevalue("release")))


@pytest.fixture(scope="module")
def run_again(tmp_path_factory):
    """The `--json` and the folder that one of a release's commands gives now."""

    @functools.cache
    def run(release, name):
        out = tmp_path_factory.mktemp("new") / name
        summary = json.dumps(run_command(outputs(release)[name]["command"], out))
        return json.loads(summary.replace(out.as_posix(), f"folders/{name}")), out

    return run


@pytest.fixture(scope="module")
def current():
    return interface()


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The stopped sweep's study, run from the start."""
    return functools.cache(
        lambda release: vt.sweep(release / "stopped.toml", out=tmp_path_factory.mktemp("sweep"), workers=1)
    )


def test_the_first_release_is_pinned():
    assert "0.1.0" in [release.name for release in RELEASES]


@every_release
def test_no_name_argument_flag_or_scenario_key_is_gone(release, current):
    old = read_json(release / "interface.json")
    del old["outputs"]
    assert broken(old, current) == []


@each(outputs, is_slow)
def test_no_json_key_file_or_column_is_gone(release, name, run_again):
    old = outputs(release)[name]
    del old["command"]
    assert broken(old, output_shape(*run_again(release, name))) == []


@pytest.mark.parametrize(
    ("place", "change", "named"),
    [
        ("python", lambda names: names.pop("simulate"), "simulate"),
        ("python Runs", lambda members: members.pop("daily"), "daily"),
        ("python judge keywords", lambda names: names.remove("runner"), "runner"),
        ("python save_scenario positional", list.reverse, "path"),
        ("python simulate required", lambda names: names.append("plan"), "plan"),
        ("python Job __init__ keywords", lambda names: names.remove("seed"), "seed"),
        ("scenario_keys", lambda keys: keys.remove("sir.curbs.by"), "sir.curbs.by"),
        ("commands", lambda commands: commands.pop("flute"), "flute"),
        ("commands compare flags", lambda flags: flags.remove("--objectives VALUE"), "--objectives VALUE"),
        ("outputs compare json", lambda keys: keys.remove(".results[].ci95"), ".results[].ci95"),
        ("outputs simulate files run.json", lambda keys: keys.remove(".seeds.seed"), ".seeds.seed"),
        ("outputs simulate files totals.csv", lambda columns: columns.remove("yll"), "yll"),
    ],
)
def test_a_loss_is_noticed_and_an_addition_is_not(place, change, named):
    whole = read_json(RELEASES[0] / "interface.json")
    less = copy.deepcopy(whole)
    change(functools.reduce(dict.get, place.split(), less))
    assert "/".join(["", *place.split(), named]) in broken(whole, less)
    if not place.endswith("positional"):
        assert broken(less, whole) == []


@pytest.mark.parametrize("new", [{"cases": [1_000_001.0]}, {"cases": []}, {}])
def test_another_result_is_noticed(new):
    with pytest.raises(AssertionError):
        assert_same(new, {"cases": [1_000_000.0]})


@each(lambda release: results(release)["simulations"])
def test_a_stored_scenario_or_twin_gives_the_pinned_result(release, name):
    pinned = results(release)["simulations"][name]
    assert_same(simulated(**pinned["call"]), pinned["result"])


@each(
    lambda release: [name for name in results(release)["commands"] if (release.name, name) not in CORRECTED],
    is_slow,
)
def test_a_search_or_fit_gives_the_pinned_result(release, name, run_again):
    tolerance = FIT_TOLERANCE if outputs(release)[name]["command"].startswith("calibrate") else TOLERANCE
    assert_same(run_again(release, name)[0], results(release)["commands"][name], tolerance=tolerance)


@each(lambda release: folders(release, "simulate"))
def test_a_run_is_repeated_from_its_record(release, name):
    run = record(release, name)
    again = vt.simulate(Provenance.of(run).scenario, **run["settings"], workers=1)
    assert_same(again.mean, run["summary"]["mean"])
    for table in ("totals", "by_group", "daily"):
        stored = pd.read_csv(f"folders/{name}/{table}.csv", dtype={"group": str})
        assert_same(getattr(again, table).to_dict("list"), stored.to_dict("list"), table)


@each(lambda release: folders(release, "calibrate"))
def test_a_twin_opens(release, name):
    assert_same(vt.load_twin(f"folders/{name}").summary(), record(release, name)["summary"])


@each(lambda release: folders(release, "compare"))
def test_a_comparison_opens(release, name):
    comparison, run = vt.load_comparison(f"folders/{name}"), record(release, name)
    assert_same(comparison.summary(), run["summary"])
    assert {file.removesuffix(".csv") for file in run["files"]} - {"report.html"} <= set(comparison.tables)


@each(lambda release: folders(release, "study"))
def test_a_finished_sweep_opens(release, name):
    sweep = vt.load_sweep(f"folders/{name}")
    assert not sweep.failed
    for path in Path("folders", name).glob("*.csv"):
        stored = pd.read_csv(path)
        table = sweep.cells if path.stem == "cells" else sweep.table(path.stem)
        assert len(table) == len(stored)
        for column in stored.select_dtypes("number").dropna(axis="columns"):
            assert_same(table[column].tolist(), stored[column].tolist(), f"{path.name}/{column}")


@each(folders, lambda name: name in ("compare", "study", "priorities"))
def test_a_report_is_drawn_from_a_folder(release, name, tmp_path):
    run_command(f"report folders/{name}", tmp_path)
    assert "</html>" in (tmp_path / "report.html").read_text(encoding="utf-8")


@every_release
def test_a_stopped_sweep_opens(release, tmp_path):
    sweep = vt.load_sweep("stopped")
    assert 0 < len(sweep.failed) < len(sweep.cells)
    assert list(Path("stopped").glob("checkpoints/*.log"))
    run_command("report stopped", tmp_path)


def assert_finished(sweep, unbroken):
    assert not sweep.failed
    assert sweep.table_names == unbroken.table_names
    for name in sweep.table_names:
        pd.testing.assert_frame_equal(sweep.table(name), unbroken.table(name), check_exact=True)
    assert not list(sweep.folder.glob("checkpoints/*"))


@pytest.mark.slow
@every_release
def test_a_stopped_sweep_is_finished(release, unbroken, tmp_path):
    out = shutil.copytree("stopped", tmp_path / "stopped")
    sweep = vt.sweep("stopped.toml", out=out, overwrite=release.name != vt.__version__, workers=1)
    assert_finished(sweep, unbroken(release))
    stored = vt.load_sweep("stopped").table("totals")
    assert_same(sweep.table("totals").head(len(stored)).to_dict("list"), stored.to_dict("list"))


@pytest.mark.slow
@every_release
def test_an_older_releases_sweep_is_done_again_with_a_notice(release, unbroken, tmp_path):
    if release.name == vt.__version__:
        pytest.skip("needs a later release than the one that stopped the sweep")
    out = shutil.copytree("stopped", tmp_path / "stopped")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sweep = vt.sweep("stopped.toml", out=out, workers=1)
    # The folder's own path may hold the number too.
    assert any(release.name in str(warning.message).replace(str(out), "") for warning in caught)
    assert_finished(sweep, unbroken(release))
    for cell in sweep.cells["folder"]:
        assert read_json(out / cell / "run.json")["versions"]["vaxtwin"] == vt.__version__
