import inspect
import shutil
from pathlib import Path

import numba
import numpy as np
import pytest

from vaxtwin import InputError, Region, Scenario
from vaxtwin.machine.sources import code_name
from vaxtwin.populations import load, source
from vaxtwin.populations.build import build_population
from vaxtwin.populations.census import DATA
from vaxtwin.populations.flute_files import read_flute_files, write_census
from vaxtwin.populations.load import load_population


@pytest.fixture
def stem(tmp_path):
    for file in DATA.glob("town-*"):
        shutil.copy(file, tmp_path)
    return tmp_path / "town"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    build_population(read_flute_files(DATA / "village"), 0)  # loads kernels from the usual cache
    monkeypatch.setenv("VAXTWIN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def afresh(population, seed=0):
    load._in_use.clear()
    return load_population(Scenario(population=str(population), population_seed=seed))


def same_flows(one, other):
    return all(map(np.array_equal, one.flows, other.flows))


def edit(path, change):
    Path(path).write_text(change(Path(path).read_text()))


def test_split_and_repeated_flows_add_up(stem):
    whole, file = read_flute_files(stem), Path(f"{stem}-wf.dat")
    first, *lines = file.read_text().splitlines()
    file.unlink()
    pair = first.rsplit(" ", 1)[0]
    Path(f"{stem}-wf-01.dat").write_text("\n".join([f"{pair} 100", *lines[:40], "1 1 100 2 1 100 9"]))
    Path(f"{stem}-wf-02.dat").write_text("\n".join([*lines[40:], f"{pair} 45"]))
    assert same_flows(read_flute_files(stem), whole)


def test_an_empty_flow_file_keeps_workers_in_their_tract(stem):
    Path(f"{stem}-wf.dat").write_text("")
    people = afresh(stem).people
    home, day = (
        people.community_tract[people.records[f"{end}_neighborhood"] // 4] for end in ("home", "day")
    )
    assert np.array_equal(home, day)


def test_written_files_read_back_the_same(stem, tmp_path):
    write_census(read_flute_files(stem), tmp_path / "copy")
    for part in ("tracts", "employment", "wf"):
        texts = (Path(f"{name}-{part}.dat").read_text() for name in (tmp_path / "copy", stem))
        assert np.array_equal(*(np.array(text.replace(",", " ").split(), float) for text in texts))


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("tracts", lambda text: text[:-22], "line 10: .* cut off"),
        ("tracts", lambda text: text + text.splitlines()[0], "line 11: .* listed twice"),
        ("tracts", lambda text: text.replace("3100", "-3100"), "line 2, column 'residents'"),
        ("tracts", lambda text: text.splitlines()[-1], "no tract has the 500 residents"),
        ("tracts", lambda text: "", "no tract has"),
        ("employment", lambda text: "\n".join(text.splitlines()[:5]), "no row for 4 tract.*01 001 000600"),
        ("wf", lambda text: text[:-12], "line 100: .* cut off"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(stem, part, change, message):
    edit(f"{stem}-{part}.dat", change)
    with pytest.raises(InputError, match=f"town-{part}.dat.*{message}"):
        afresh(stem)


@pytest.mark.parametrize("part", ["tracts", "employment"])
def test_a_missing_file_is_named(stem, part):
    Path(f"{stem}-{part}.dat").unlink()
    with pytest.raises(InputError, match=f"town-{part}.dat"):
        afresh(stem)


def test_without_a_flow_file_people_commute_by_distance_and_the_user_is_told(stem):
    Path(f"{stem}-wf.dat").unlink()
    with pytest.warns(UserWarning, match="town-wf.dat: there is no such file.*falls off with distance"):
        people = afresh(stem).people
    home, day = (
        people.community_tract[people.records[f"{end}_neighborhood"] // 4] for end in ("home", "day")
    )
    assert (home != day).any()


def test_flows_cut_at_a_line_end_are_warned_of_on_every_call(stem):
    edit(f"{stem}-wf.dat", lambda text: "\n".join(text.splitlines()[:50]))
    for loading in (afresh, afresh, lambda stem: load_population(Scenario(population=str(stem)))):
        with pytest.warns(UserWarning, match="4 tract.*cut off") as warned:
            loading(stem)
        assert len(warned) == 1


def test_a_guessed_encoding_is_told_from_the_cache_too(tmp_path):
    (tmp_path / "areas.csv").write_text("area,residents\nKöln,900\n", encoding="cp1252")
    for _ in range(2):
        with pytest.warns(UserWarning, match="read as cp1252"):
            afresh(tmp_path / "areas.csv")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'village'"):
        afresh("vilage")


def test_the_cache_gives_the_same_people_without_parsing(stem, cache, monkeypatch):
    built = afresh(stem)
    monkeypatch.setattr(source, "read_flute_files", lambda stem: pytest.fail("parsed again"))
    cached = afresh(stem)
    assert cached is not built
    assert all(map(np.array_equal, built.people, cached.people))
    assert all(array.flags.aligned and not array.flags.writeable for array in cached.people)
    assert numba.typeof(cached.people) == numba.typeof(built.people)  # or kernels would compile again
    assert np.array_equal(cached.tracts, built.tracts)
    assert (cached.name, cached.us_households) == ("town", True)


def test_a_changed_file_or_a_damaged_entry_is_built_again(stem, cache):
    before = len(afresh(stem))
    (entry,) = cache.glob("population-*")
    entry.write_bytes(entry.read_bytes()[:-1000])
    assert len(afresh(stem)) == before
    edit(f"{stem}-tracts.dat", lambda text: text.replace("2400", "3400"))
    assert len(load_population(Scenario(population=str(stem)))) > before + 950


def test_the_cache_watches_the_employed_share_of_a_city(monkeypatch):
    before, read = code_name(*load.BUILT_BY), Path.read_bytes
    changed = Path(inspect.getfile(Region))
    assert b"\nEMPLOYED = " in read(changed)
    monkeypatch.setattr(Path, "read_bytes", lambda file: read(file) + b"#" * (file == changed))
    assert code_name.__wrapped__(*load.BUILT_BY) != before


def test_the_cache_is_bounded(cache, monkeypatch):
    monkeypatch.setattr(load, "ALL_ENTRIES", 290_000)
    monkeypatch.setattr(load, "LARGEST_ENTRY", 200_000)
    for seed in range(6):
        afresh("village", seed)
    afresh("town")
    assert len(list(cache.glob("population-*"))) == 3


def test_seattle_has_its_census_people(reference_data):
    seattle = afresh(reference_data / "populations" / "seattle")
    assert seattle.tracts.size == 124
    assert 0 <= len(seattle) - 563_313 < 124 * 7
