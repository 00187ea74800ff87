"""The commented scenario. It is derived from the values' own fields, so it has every key that they have."""

import ast
import inspect
import textwrap
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, cast

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from vaxtwin.core.groups import AGE_GROUPS
from vaxtwin.formats.toml_layout import LINE_WIDTH, toml_pair
from vaxtwin.formats.versions import FORMATS
from vaxtwin.formats.writing import Json
from vaxtwin.scenario import field_types, wording
from vaxtwin.scenario.distribution import Distribution
from vaxtwin.scenario.fit import Fit
from vaxtwin.scenario.groups import Occupation
from vaxtwin.scenario.period import Period
from vaxtwin.scenario.preset import preset_defaults, read_preset
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.table_source import TableSource

WRITTEN_IN_LINE = (TableSource, Period, Occupation, Distribution, Fit)
SET_FROM_THE_START = ("r0", "coverage")
PREAMBLE = f"""\
# A vaxtwin scenario. Run it with: vaxtwin compare THIS_FILE
#
# Every key is optional, and is shown with its default. To change one, take the # from the start of its line
# and from the [heading] above it. A key shown with ... has no default. Paths start from this file's folder.
# A value "by age" is one number, a list for ages {", ".join(AGE_GROUPS)}, or a table with bands
# of its own, as {{ "0-59" = 0.1, "60+" = 0.3 }}.

format = {FORMATS["scenario"]}
"""


def scenario_template(given: Mapping[str, object] | None = None) -> str:
    """`given` has values for keys above the first heading, for the disease's preset and for one vaccine."""
    given = dict(given or {})
    disease = cast(Json, given.pop("disease", {}))
    usual = Scenario().replace(disease=disease)
    sources = read_preset(usual.disease.preset).sources
    defaults = usual.model_dump(mode="json", exclude_none=True)
    (vaccine,) = cast(list[Json], given.pop("vaccines", [{}]))
    chosen = {
        "vaccines": vaccine,
        "": {key: defaults[key] for key in SET_FROM_THE_START} | given,
        "disease": disease,
    }
    lines = []
    for heading, about, keys in sections():
        table = heading.strip("[]")
        lines += (
            ["", "", *_comment(about), heading if chosen.get(table) else f"#{heading}"] if heading else []
        )
        for key, field, note in keys:
            default = field.get_default(call_default_factory=True) if not field.is_required() else None
            if source := sources.get(f"{table}.{key}".lstrip(".")):
                default = preset_defaults(usual.disease.preset, table or "scenario")[key]
                note += f" Source: {source}"
            elif (table, key) == ("risk_groups", "high_risk"):
                default = defaults[table][key]
            lines += _key(key, field, note, default, chosen.get(table, {}).get(key))
    options = table_options()
    lines += ["", "", *_comment(options.about)]
    for key, field, note in options.keys:
        lines += _comment(f"- {key}: {note} Takes: {describe(field)}.")
    return PREAMBLE + "\n".join(lines) + "\n"


def field_notes(kind: type[BaseModel]) -> dict[str, str]:
    """The docstring under each field. Pydantic can collect them, but would do so at every start."""
    notes = {}
    for base in reversed(kind.__mro__[: kind.__mro__.index(BaseModel)]):
        (definition,) = ast.parse(inspect.getsource(base)).body
        for above, below in pairwise(ast.iter_child_nodes(definition)):
            match above, below:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(note))):
                    notes[key] = " ".join(note.split())
    return notes


def describe(field: FieldInfo) -> str:
    """What a key takes, down to the values in its lists."""
    depth = 0
    while tuple in field_types.parts(field, depth):
        depth += 1
    takes = wording.accepted(field, brief=True)
    if TableSource in field_types.table_types(field):
        takes = takes.replace("a table", "a table with reading options")
    if Period in field_types.table_types(field):
        return "days, as { mean = 3, sd = 1.5 }, or a mean alone, with an sd of half of it"
    if dict in field_types.parts(field, 0) and float in field_types.parts(field, 0):
        return f"by age, {wording.accepted(field, 1, brief=True)}"
    if not depth:
        return takes
    nested = "a list" + " of lists" * (depth - 1)
    return f"{takes.replace('a list', nested)}; each {wording.accepted(field, depth, brief=True)}"


class ScenarioSection(NamedTuple):
    """One table of a scenario file."""

    heading: str
    about: str
    keys: list[tuple[str, FieldInfo, str]]
    """Each key's name, field and note."""


def sections(
    kind: type[BaseModel] = Scenario, name: str = "", heading: str = "", note: str = ""
) -> Iterator[ScenarioSection]:
    """A value's own table, and then those within it."""
    notes, keys = field_notes(kind), []
    within: list[ScenarioSection] = []
    for key, field in kind.model_fields.items():
        inner = next(
            (table for table in field_types.table_types(field) if table not in WRITTEN_IN_LINE), None
        )
        is_key = inner is None or str in field_types.parts(field, 0)
        if is_key:
            keys.append((key, field, notes.get(key, "")))
        if inner is not None:
            path = f"{name}.{key}".lstrip(".")
            more = f"It takes the place of the key `{key}`." if is_key else notes.get(key, "")
            is_listed = bool(field_types.table_types(field, 1))
            within += sections(inner, path, f"[[{path}]]" if is_listed else f"[{path}]", more)
    about = " ".join([*(inspect.getdoc(kind) or "").partition("\n\n")[0].split(), *note.split()])
    yield ScenarioSection(heading, about, keys)
    yield from within


def table_options() -> ScenarioSection:
    """The keys that may stand in place of any table's path, which `sections` leaves out."""
    about = (
        "A table with reading options goes wherever the path of a table does, as in "
        '`areas = { path = "areas.xlsx", sheet = "2025", columns = { residents = "All persons" } }`.'
    )
    return next(sections(TableSource))._replace(heading="Reading options", about=about)


def _key(key: str, field: FieldInfo, note: str, default: object, value: object) -> list[str]:
    pair = f"{key} = ..." if default in (None, {}) else toml_pair(key, default)
    takes = f"{'Needed' if field.is_required() else 'Takes'}: {describe(field)}."
    lines = [f"#{line}" for line in pair.split("\n")] if value is None else [toml_pair(key, value)]
    return ["", *_comment(f"{note} {takes}"), *lines]


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(" ".join(text.split()), LINE_WIDTH, break_on_hyphens=False)]
