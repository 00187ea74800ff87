"""Scenarios in files: our TOML, and FluTE's configurations."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from vaxtwin.core.errors import FieldError, InputError
from vaxtwin.core.limits import MAX_SETTINGS_BYTES
from vaxtwin.core.notices import notify
from vaxtwin.formats import suffixes
from vaxtwin.formats.flute.config import read_flute_config
from vaxtwin.formats.migrations import migrated
from vaxtwin.formats.text import PathLike, read_text
from vaxtwin.formats.toml import parse_toml, pointing_into
from vaxtwin.formats.toml_layout import table_lines
from vaxtwin.formats.versions import FORMATS, require_readable
from vaxtwin.formats.writing import Json, write_whole
from vaxtwin.scenario import field_types, wording
from vaxtwin.scenario.population import BUILT_IN, COUNTRY
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.scenario.value import NAMES_A_FILE


def load_scenario(path: PathLike) -> Scenario:
    """Read a TOML scenario or a FluTE configuration. Paths in it start from the file's own folder."""
    if Path(path).suffix.casefold() == ".json":
        raise InputError(
            f"{path}: a scenario is TOML, as `vaxtwin init` writes. Give a twin as `twin`, or in Python open "
            "it with load_twin."
        )
    if Path(path).suffix.casefold() in suffixes.TABLES:
        raise InputError(
            f"{path}: is a table, not a scenario. Give areas as `population`, and counts as `observed`."
        )
    text = read_text(path, limit=MAX_SETTINGS_BYTES)
    if not text.strip():
        raise InputError(f"{path}: is empty. Check that it was saved, or leave it out for the base case.")
    if is_flute_config(Path(path), text):
        return read_flute_config(Path(path)).scenario
    table = parse_toml(text, str(path))
    if not table:
        notify(f"{path}: holds only comments, so it is the base case. Remove the # before a key to set it.")
    with pointing_into(path):
        return scenario_from_table(table, Path(path).expanduser().parent)


def scenario_from_table(table: Mapping[str, object], folder: Path) -> Scenario:
    """The scenario of a parsed TOML table, whose paths start from `folder`."""
    fields = dict(table)
    version = fields.pop("format", FORMATS["scenario"])
    if type(version) is not int or version < 1:
        raise FieldError(("format",), f"should be {FORMATS['scenario']}, but is {wording.shown(version)}")
    require_readable("scenario", version)

    def from_folder(name: str) -> str:
        # A file from Windows may have backslashes, which all but never belong to a name elsewhere.
        return os.path.normpath(folder.absolute() / os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111

    try:
        return migrated(Scenario(**_with_paths(fields, [Scenario], from_folder)), version)
    except FieldError as error:
        if error.path[1:] and error.path[-1] in Scenario.model_fields and error.problem.startswith("unknown"):
            problem = (
                "is not a key of this table. If it is the scenario's, move it above the first [heading]."
            )
            raise FieldError(error.path, problem) from None
        raise


def save_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write a TOML file that loads as this scenario. It holds the keys that were given, not the defaults."""
    write_whole(path, scenario_text(scenario, Path(path).expanduser().parent))


def scenario_text(scenario: Scenario, folder: Path, comment: str = "") -> str:
    """The TOML of a scenario, for a file in `folder`."""

    def to_folder(name: str) -> str:
        try:
            relative = Path(os.path.relpath(name, folder))
        except ValueError:  # on another drive
            return name
        if relative.parts.count("..") > 2:  # Too far away to be moved along with the scenario.
            return Path(name).absolute().as_posix()
        return f"./{relative}" if _is_built_in(str(relative)) else relative.as_posix()

    given = scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    fields = {"format": FORMATS["scenario"]} | _with_paths(given, [Scenario], to_folder)
    heading = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    return heading + "\n".join(table_lines(fields)) + "\n"


def _with_paths(fields: Json, kinds: list[type[BaseModel]], change: Callable[[str], str]) -> Json:
    """A table of fields, not yet checked, with `change` applied to each that names a file."""

    def changed(value: object, field: FieldInfo) -> object:
        if isinstance(value, list) and field_types.table_types(field):
            return [changed(item, field) for item in value]
        if isinstance(value, dict) and (inner := field_types.table_types(field)):
            return _with_paths(value, inner, change)
        if isinstance(value, str) and value and NAMES_A_FILE in field_types.parts(field):
            return value if value in field_types.choices(field) or _is_built_in(value) else change(value)
        return value

    known = {key: field for kind in kinds for key, field in kind.model_fields.items()}
    return {key: changed(value, known[key]) if key in known else value for key, value in fields.items()}


def _is_built_in(name: str) -> bool:
    return name.partition(":")[0] in BUILT_IN or name.startswith(f"{COUNTRY}:")


def is_flute_config(path: Path, text: str) -> bool:
    """By its lines, not by whether it parses: TOML with a slip in it should get TOML's error."""
    toml = re.findall(r"""(?m)^[^\S\n]*(?:\[|[\w."'-]+[^\S\n]*=)""", text)
    flute = re.findall(r"(?m)^[^\S\n]*[A-Za-z]\w*[^\S\n]+[^=\s]", text)
    return path.suffix.casefold() != ".toml" and len(flute) > len(toml)
