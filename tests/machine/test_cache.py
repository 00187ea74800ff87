import os
import subprocess
import sys
import tempfile
from collections import namedtuple
from pathlib import Path

import pytest

import vaxtwin
from vaxtwin.core.notices import Notice
from vaxtwin.machine import cache
from vaxtwin.machine.compiler import kernel

CALLEE = "from vaxtwin.machine.compiler import inline\n@inline\ndef scaled(x):\n    return {}\n"
PROGRAM = """
from callee import scaled
from constant import OFFSET
from vaxtwin.machine.compiler import kernel

@kernel
def answer(x):
    return scaled(x) + OFFSET

print(answer(5), "cached" if answer.stats.cache_hits else "compiled")
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("VAXTWIN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def start(tmp_path, folder):
    (tmp_path / "callee.py").write_text(CALLEE.format("2 * x"))
    (tmp_path / "constant.py").write_text("OFFSET = 1")
    (tmp_path / "program.py").write_text(PROGRAM)
    environment = os.environ | {"PYTHONPATH": str(Path(vaxtwin.__file__).parents[1])}
    command = [sys.executable, "-B", tmp_path / "program.py"]
    return lambda: subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def output(process):
    return process.communicate()[0].strip()


@pytest.mark.slow
def test_a_kernel_is_compiled_again_only_when_something_it_reaches_changes(start, tmp_path):
    assert [output(start()), output(start())] == ["11 compiled", "11 cached"]
    (tmp_path / "callee.py").write_text(CALLEE.format("3 * x"))
    assert output(start()) == "16 compiled"
    (tmp_path / "constant.py").write_text("OFFSET = 2")
    assert output(start()) == "17 compiled"


@pytest.mark.slow
def test_two_processes_at_once_and_then_damage_give_the_right_answer(start, folder):
    assert [output(process).split()[0] for process in [start(), start()]] == ["11", "11"]
    (entry,) = folder.iterdir()
    content = bytearray(entry.read_bytes())
    content[len(content) // 2] ^= 1
    entry.write_bytes(content)
    assert [output(start()), output(start())] == ["11 compiled", "11 cached"]


@pytest.mark.parametrize("kept", [0, 5, -1])
def test_a_cut_off_entry_is_missing(folder, kept):
    cache.store("entry", [b"some ", b"content"])
    assert cache.load("entry") == b"some content"
    (folder / "entry").write_bytes((folder / "entry").read_bytes()[:kept])
    assert cache.load("entry") is None


def test_a_home_that_cannot_be_written_falls_back_and_then_does_without(tmp_path, monkeypatch):
    blocked = tmp_path / "file"  # Permissions do not stop root, but nobody can make a folder in a file.
    blocked.touch()
    monkeypatch.setenv("VAXTWIN_CACHE", str(blocked / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache.store("entry", [b"kept"])
    assert cache.load("entry") == b"kept"
    monkeypatch.setattr(tempfile, "tempdir", str(blocked))
    cache.store("entry", [b"lost"])
    assert cache.load("entry") is None


def test_entries_are_named_by_version_and_inputs(monkeypatch):
    name = cache.entry_name("kind", 1)
    assert name == cache.entry_name("kind", 1) != cache.entry_name("kind", 2)
    monkeypatch.setattr(cache, "__version__", "another")
    assert name != cache.entry_name("kind", 1)


posix = pytest.mark.skipif(cache.USER is None, reason="needs owners and modes")


def give_away(path):
    if cache.USER:
        pytest.skip("only root can give a file to another user")
    os.lchown(path, 12345, -1)


def behind_a_link(path):
    path.symlink_to(path.rename(path.with_name("elsewhere")))


def behind_anothers_link(path):
    behind_a_link(path)
    give_away(path)


EXPOSURES = [
    (lambda path: path.chmod(0o770), "can be written by others"),
    (lambda path: path.chmod(0o1707), "can be written by others"),
    (give_away, "belongs to another user"),
]


@posix
@pytest.mark.parametrize(("expose", "fault"), [*EXPOSURES, (behind_anothers_link, "is another user's link")])
def test_a_folder_that_others_can_write_gives_way_to_a_private_one(folder, monkeypatch, expose, fault):
    monkeypatch.setattr(tempfile, "tempdir", str(folder.parent))
    cache.store("entry", [b"exposed"])
    expose(folder)
    with pytest.warns(Notice, match=f"cache {fault}") as caught:
        assert cache.load("entry") is None
        cache.store("entry", [b"private"])
        assert cache.load("entry") == b"private"
    assert len(caught) == 1


@posix
def test_the_temporary_folder_is_held_to_the_same_rule(folder, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder.parent))
    with pytest.warns(Notice, match="can be written by others"):
        for _ in range(2):
            cache.cache_folder().chmod(0o777)
        assert cache.cache_folder() is None


@posix
@pytest.mark.parametrize(("expose", "fault"), [*EXPOSURES, (behind_a_link, "is a link")])
def test_an_entry_that_others_can_write_is_made_again(folder, expose, fault):
    cache.store("entry", [b"exposed"])
    expose(folder / "entry")
    with pytest.warns(Notice, match=f"holds a file that {fault}"):
        assert cache.load("entry") is None
    cache.store("entry", [b"private"])
    assert cache.load("entry") == b"private"


@posix
@pytest.mark.filterwarnings("error")
def test_ones_own_link_and_a_wide_umask_keep_the_cache(folder):
    umask = os.umask(0)
    try:
        cache.store("entry", [b"kept"])
    finally:
        os.umask(umask)
    behind_a_link(folder)
    assert cache.load("entry") == b"kept"


def test_a_kernel_is_not_served_for_a_tuple_whose_fields_have_changed_places(tmp_path, monkeypatch):
    def first_of(pair):
        return pair.first

    monkeypatch.setenv("VAXTWIN_CACHE", str(tmp_path))
    found = [
        kernel(first_of)(namedtuple("Pair", fields)(1, 2)) for fields in ("first second", "second first")
    ]
    assert found == [1, 2]
