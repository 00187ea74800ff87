import os
import subprocess

import numpy as np
import pytest

from benchmarks.speed import __main__ as program, ours
from benchmarks.speed.cells import beside_release
from benchmarks.speed.parts import compare
from benchmarks.speed.parts.cores import span
from benchmarks.speed.peers import TIES, small_world
from benchmarks.speed.probe import BenchmarkError, in_turn
from benchmarks.speed.versions import RELEASE, REPOSITORY, Version, unpack

MAIN = """
import os, pathlib, sys
pathlib.Path(sys.argv[1]).write_text(os.environ["VAXTWIN_CACHE"])
"""


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """One commit of a stand-in for vaxtwin, which has been edited since."""
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)  # In a hook, they would point git at this project.
    package = tmp_path / "vaxtwin"
    package.mkdir()
    (package / "__init__.py").write_text("__version__ = 'committed'")
    (package / "__main__.py").write_text(MAIN)
    (tmp_path / "README.md").touch()
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "."], ["commit", "--message=first"]):
        subprocess.run([*git, *words], cwd=tmp_path, check=True, capture_output=True)
    (package / "__init__.py").write_text("__version__ = 'edited'")
    return tmp_path


def test_a_call_runs_the_committed_package_alone(repository):
    source = unpack("HEAD", repository)
    assert [path.name for path in source.iterdir()] == ["vaxtwin"]
    assert unpack("HEAD", repository) == source
    asked = "__import__('vaxtwin').__version__, __import__('os').environ['VAXTWIN_CACHE']"
    assert Version(source, repository / "cache").call(eval, asked) == ("committed", str(repository / "cache"))


def test_a_command_runs_its_own_version_and_tells_of_failure(repository, monkeypatch):
    monkeypatch.chdir(REPOSITORY)
    version = Version(unpack("HEAD", repository), repository / "cache")
    version.command(str(repository / "said"))
    assert (repository / "said").read_text() == str(repository / "cache")
    with pytest.raises(BenchmarkError, match="IndexError"):
        version.command()


def test_a_history_without_the_release_is_refused(repository):
    with pytest.raises(BenchmarkError, match=f"{RELEASE}.*--unshallow"):
        unpack(RELEASE, repository)
    assert not list((repository / "build").iterdir())


@pytest.mark.slow
def test_the_release_runs_our_measurements(tmp_path):
    try:
        release = Version(unpack(RELEASE, REPOSITORY), tmp_path)
    except BenchmarkError as error:
        pytest.skip(str(error))
    timing = release.call(ours.agents, {"population": "village"} | ours.EVERY_MEASURE, range(1))
    assert 0 < timing.infections < timing.people


def test_measures_take_turns():
    clock = iter(range(6))
    measures = [lambda turn: (turn, next(clock))] * 2
    assert in_turn(3, measures) == [((0, 0), (1, 2), (2, 4)), ((0, 1), (1, 3), (2, 5))]


def test_the_ratio_is_the_median_within_turns_and_not_that_of_the_medians():
    line = beside_release("a year", "ms", today=[0.1, 0.2, 0.9], release=[0.4, 1.6, 1.0])
    assert line == "| a year | 200 ms | 1,000 ms | 0.250 (0.125 to 0.900) |"


def test_the_interval_of_a_ratio_holds_the_truth_19_times_in_20():
    random, held = np.random.default_rng(0), []
    for _ in range(1000):
        luck = random.gamma(2, size=400)
        cell = compare.ratio_of_means(*(luck * random.gamma(4, scale, 400) for scale in (3, 2)))
        low, high = map(float, cell.partition("(")[2].removesuffix(")").split(" to "))
        held.append(low < 1.5 < high)
    assert np.mean(held) == pytest.approx(0.95, abs=0.025)


def test_widths_are_shares_of_the_values_of_plans_that_both_judge(tmp_path):
    def comparison(halves):
        plans = [f"abm/{name},0.5,1" for name in compare.OBJECTIVES]
        values = [f"{plan},cost,200,{200 - half},{200 + half}" for plan, half in halves.items()]
        (tmp_path / "plans.csv").write_text("\n".join(["plan,share_young,share_old", *plans]))
        (tmp_path / "values.csv").write_text("\n".join(["plan,objective,value,ci95_low,ci95_high", *values]))
        return compare.read(tmp_path, 0)

    today = comparison({"abm/cost": 2, "none": 4, "pro-rata": 20, "new": 100})
    release = comparison({"pro-rata": 6, "none": 8, "abm/cost": 10})
    assert today.plans["cost"] == (0.5, 1)
    assert np.allclose(compare.widths_of(today, release, "cost"), [[0.01, 0.05], [0.02, 0.04], [0.1, 0.05]])


def test_a_small_world_has_its_ties_and_few_long_ones():
    sources, targets = np.array(small_world(10_000, 0))
    steps = (targets - sources) % 10_000
    assert (2 * sources.size, steps.min()) == (TIES * 10_000, 1)
    assert np.mean(steps > TIES / 2) == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize(
    ("words", "parts"),
    [([], ["short"]), (["--full"], ["short", "sweep"]), (["sweep"], ["sweep"])],
)
def test_the_sweep_runs_only_when_asked_for(words, parts, monkeypatch, capsys):
    monkeypatch.setattr(program, "PARTS", {"short": lambda _: ["short"], "sweep": lambda _: ["sweep"]})
    program.main(words)
    assert capsys.readouterr().out.split() == parts


@pytest.mark.parametrize(("words", "fault"), [(["pears"], "not a part"), (["--turns=0"], "at least 1")])
def test_bad_arguments_are_refused(words, fault, capsys):
    with pytest.raises(SystemExit):
        program.main(words)
    assert fault in capsys.readouterr().err


def test_a_batch_takes_as_long_as_its_busiest_core():
    assert [span([3, 1, 1, 1, 2], cores) for cores in (1, 2, 48)] == [8, 5, 3]
