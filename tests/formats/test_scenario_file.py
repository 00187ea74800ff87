import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, strategies as st

import vaxtwin as vt
from vaxtwin.cli import main
from vaxtwin.formats.template import WRITTEN_IN_LINE, scenario_template
from vaxtwin.formats.toml import key_lines
from vaxtwin.scenario import field_types

TEMPLATE = vt.Scenario(r0=1.6, coverage=0.3)


@pytest.fixture
def load(tmp_path):
    def load(text, name="s.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return vt.load_scenario(tmp_path / name)

    return load


def tables(kind=vt.Scenario):
    yield kind
    for field in kind.model_fields.values():
        for inner in set(field_types.table_types(field)) - set(WRITTEN_IN_LINE):
            yield from tables(inner)


def test_a_file_from_windows(load, tmp_path):
    text = "format = 2\r\ncoverage = \"12,5 %\"\r\npopulation = 'data\\region'\r\n"
    expected = vt.Scenario(coverage=0.125, population=str(tmp_path / "data" / "region"))
    assert load(text, encoding="utf-16") == expected


def test_the_kind_of_file_is_told_by_its_lines(load):
    assert load("label a=b\ndatafile town\nR0 2.0\nseedinfected 5\n", "config").r0 == 2
    assert load("r0 = 2.0\n", "config").r0 == 2
    with pytest.raises(vt.InputError, match="line 2: is not valid TOML"):
        load("r0 = 2.0\ndays 100\n", "config")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ncoverag = 0.3", "line 2: coverag: unknown key. Did you mean 'coverage'"),
        ("[[vaccines]]\n[[vaccines]]\nstok = 1", r"line 3: vaccines\[1\].stok: .*'stock'"),
        ("[disease]\nincubation = [\n1,\n]\ndeath_rate = [1]", "line 5: disease.death_rate: needs 5 values"),
        ("\n[isolation]", "line 2: isolation.compliance: is missing"),
        (
            "delay = -1",
            "line 1: delay: should be a whole number from 0 to 3,650, a date such as 2027-01-04 or 'pre', "
            "but is -1",
        ),
        ("days = true", "line 1: days: should be a whole number from 1 to 3,650, but is true"),
        ("coverage = 30", "line 1: coverage: .*For 30%, write 0.3"),
        ("[vaccines]\nstock = 1", r"line 1: vaccines: .*\[\[vaccines\]\]"),
        ("[seeding]\ndaily = true\nr0 = 2", "line 3: seeding.r0: .*above the first"),
        ("r0 = 1,6", "line 1: is not valid TOML.*like 1.6"),
        ('population = "C:\\Users\\me"', "line 1: .*forward slashes"),
        ("r0 = 1\nr0 = 2\n", "line 2: .*given twice"),
        ("format = 3", "line 1: format: .*Upgrade"),
    ],
)
def test_errors_name_the_line(load, text, message):
    with pytest.raises(vt.InputError, match=f"(?s)s.toml, {message}"):
        load(text)


@given(
    st.lists(st.sampled_from(['"a = [\\"#"', "'''\nb = [\n'''", "[\n[1],\n[2], # ]\n]", "{c = 1}", "1 # ["]))
)
def test_key_lines_are_not_misled_by_values(values):
    text, expected = "", {}
    for number, value in enumerate(values):
        expected["t", number, "k.x"] = text.count("\n") + 2
        text += f'[[t]] # [x]\n"k.x" = {value}\n'
    assert {path: line for path, line in key_lines(text).items() if len(path) == 3} == expected


shares = st.floats(0, 1)
scenarios = st.builds(
    vt.Scenario,
    name=st.text(st.characters(max_codepoint=255)),
    population=st.sampled_from(["town", "city:5000", str(Path("/elsewhere/region").absolute())]),
    seed=st.integers(0, 2**63 - 1),
    delay=st.just("pre") | st.integers(0, 99),
    seasonality=st.lists(shares, max_size=60),
    vaccines=st.lists(st.builds(vt.Vaccine, stock=st.none() | st.integers(0, 10**9)), min_size=1, max_size=3),
    vaccination=st.none() | st.builds(vt.Vaccination, ranks=st.builds(vt.Ranks, pregnant=st.integers(0, 9))),
    antivirals=st.none() | st.just(vt.Antivirals()),
    disease=st.just(vt.Disease(viral_loads=vt.Disease().viral_loads)),
)


@given(scenarios)
def test_round_trip(tmp_path_factory, scenario):
    path = tmp_path_factory.getbasetemp() / "round.toml"
    vt.save_scenario(scenario, path)
    assert vt.load_scenario(path) == scenario


def test_paths_move_with_the_file(tmp_path):
    vt.save_scenario(vt.Scenario(population=str(tmp_path / "a" / "town")), tmp_path / "a" / "s.toml")
    (tmp_path / "a").rename(tmp_path / "b")
    assert vt.load_scenario(tmp_path / "b" / "s.toml").population == str(tmp_path / "b" / "town")


def test_no_key_needs_a_null_which_toml_lacks():
    for kind in tables():
        for key, field in kind.model_fields.items():
            assert type(None) not in field_types.parts(field, 0) or field.default is None, (kind, key)


STARTER = vt.Scenario(r0=1.6, coverage=0.3)  # The template gives these two, so no model fills them in.


def test_the_template_shows_every_key_with_its_default(load):
    template = scenario_template()
    assert load(template) == TEMPLATE
    for kind in tables():
        for key in kind.model_fields:
            assert re.search(rf"^#?({key} =|\[+[\w.]*{key}\])", template, re.MULTILINE), key
    top, *sections = re.split(r"(?m)^(?=#\[)", template)
    top, *sections = (re.sub(r"(?m)^#(?:.* = \.\.\.$|(?! [^ ]))", "", part) for part in (top, *sections))
    for heading in ("[disease]", "[[vaccines]]", "[costs]", "[contact_rates]"):
        loaded = load(top + next(part for part in sections if part.startswith(heading)))
        assert loaded.model_dump() == TEMPLATE.model_dump()
    assert all(map(tomllib.loads, sections))


def test_init_never_overwrites_silently(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("scenario.toml").write_text("mine")
    assert main(["init"]) == 2
    assert Path("scenario.toml").read_text() == "mine"
    assert main(["init", "--overwrite"]) == 0
    assert vt.load_scenario("scenario.toml") == TEMPLATE
