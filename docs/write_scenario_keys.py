"""Write the list of keys in `scenarios.md` again from the fields: `python -m docs.write_scenario_keys`."""

from pathlib import Path

from pydantic.fields import FieldInfo

from vaxtwin.formats.scenario_file import toml_pair
from vaxtwin.formats.template import describe, sections

PAGE = Path(__file__).with_name("scenarios.md")
MARK = "<!-- The rest is written by `python -m docs.write_scenario_keys`. -->\n"
LONGEST_DEFAULT = 50


def page_with_keys() -> str:
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    for heading, about, keys in sections():
        lines += [f"### `{heading}`" if heading else "### Before the first heading", "", about, ""]
        lines += ["| key | default | takes | meaning |", "|---|---|---|---|"]
        lines += [
            f"| `{key}` | {_default(field)} | {describe(field)} | {note} |" for key, field, note in keys
        ]
        lines += [""]
    return "\n".join(lines)


def _default(field: FieldInfo) -> str:
    if field.is_required() or field.default is None:
        return "needed" if field.is_required() else "not set"
    value = toml_pair("x", field.default).removeprefix("x = ")
    return f"`{value}`" if len(value) <= LONGEST_DEFAULT else "see `vaxtwin init`"


if __name__ == "__main__":
    PAGE.write_text(page_with_keys(), encoding="utf-8")
