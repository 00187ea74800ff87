"""The site: `make docs`. Its navigation comes from `index.md`, and its reference from the package."""

import ast
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer
from typer.cli import get_docs_for_click

import vaxtwin as vt
from vaxtwin.cli import build_app
from vaxtwin.core.diseases import PRESETS
from vaxtwin.formats.template import describe, sections, table_options
from vaxtwin.formats.toml_layout import toml_pair
from vaxtwin.scenario.preset import read_preset

project = "vaxtwin"
release = vt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]

html_theme = "furo"
html_title = f"vaxtwin {release}"
html_copy_source = html_show_copyright = False
html_show_search_summary = False  # Excerpts need a web server, and the site is opened as files.
html_static_path = ["site.css"]
html_css_files = ["site.css"]
highlight_language = "text"
smartquotes = False  # which would turn a flag's two hyphens into a dash
myst_heading_anchors = 3  # the same anchors as a repository's viewer makes

default_role = "py:obj"  # A docstring's `name` is code, and a link if it is a public name.
toc_object_entries_show_parents = "hide"
autodoc_typehints = "none"  # Spelt out, numpy's and pydantic's aliases bury the arguments.
autodoc_member_order = "groupwise"
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "inherited-members": "BaseModel, BaseException, ndarray, tuple",
    "exclude-members": "model_config, model_post_init, NOUN",
}

LONGEST_DEFAULT = 50


def navigation(index: str) -> Iterator[str]:
    """Each section of the front page is one of the sidebar, with the page that each item links to first."""
    for section in index.split("\n## ")[1:]:
        caption = section.partition("\n")[0]
        pages = re.findall(r"(?m)^- \[.*?\]\((.*?)\.md\)", section)
        yield from ["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"]


def commands() -> Iterator[str]:
    program = typer.main.get_command(build_app())
    for command in program.commands.values():
        yield get_docs_for_click(obj=command, ctx=typer.Context(program), indent=1, call_prefix="vaxtwin")


def public_names() -> Iterator[str]:
    topics: dict[str, list[str]] = {"Functions": [], "Results": [], "Scenarios": [], "Other types": []}
    for name in vt.__all__:
        value = getattr(vt, name)
        if inspect.isfunction(value):
            topics["Functions"].append(f".. autofunction:: {name}")
        elif not inspect.isclass(value):
            topics["Other types"].append(f".. py:type:: {name}\n\n   {_about_alias(name)}\n")
        elif issubclass(value, vt.Result):  # which users are given, and never construct
            topics["Results"].append(f".. autoclass:: {name}()")
        elif issubclass(value, BaseModel):  # whose arguments are their fields
            topics["Scenarios"].append(f".. autoclass:: {name}(**fields)")
        else:
            topics["Other types"].append(f".. autoclass:: {name}")
    for topic, entries in topics.items():
        yield from [f"## {topic}", "```{eval-rst}", ".. currentmodule:: vaxtwin", *entries, "```"]


def _about_alias(name: str) -> str:
    """An alias knows neither its module nor its docstring, so autodoc would find none."""
    stub = ast.parse(Path(vt.__file__).with_suffix(".pyi").read_text(encoding="utf-8"))
    imports = (line for line in stub.body if isinstance(line, ast.ImportFrom))
    module = next(line.module for line in imports if any(each.name == name for each in line.names))
    return " ".join(ModuleAnalyzer.for_module(f"vaxtwin.{module}").find_attr_docs()["", name])


def scenario_keys() -> Iterator[str]:
    for heading, about, keys in [*sections(), table_options()]:
        title = f"`{heading}`" if heading.startswith("[") else heading or "Before the first heading"
        yield from [f"## {title}", about, ""]
        yield from ["| key | default | meaning |", "|---|---|---|"]
        for key, field, note in keys:
            yield f"| `{key}` | {_default(field)} | {note} *Takes {describe(field)}.* |"
        yield ""


def presets() -> Iterator[str]:
    for name in PRESETS:
        about, defaults, sources = read_preset(name)
        yield from [f"## `{name}`", about, "", *["| value | source |", "|---|---|"] * bool(sources)]
        for table, keys in defaults.items():
            for key, value in keys.items():
                dotted = f"{table}.{key}".removeprefix("scenario.")
                yield f"| `{dotted}{toml_pair('x', value).removeprefix('x')}` | {sources[dotted]} |"
        yield ""


def _default(field: FieldInfo) -> str:
    if field.is_required() or field.default in (None, {}):
        return "needed" if field.is_required() else "not set"
    value = toml_pair("x", field.default).removeprefix("x = ")
    return f"`{value}`" if len(value) <= LONGEST_DEFAULT else "see `vaxtwin init`"


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += "\n".join(["", *navigation(source[0])])
    for lines in (commands, public_names, scenario_keys, presets):
        if (mark := f"<!-- conf.py: {lines.__name__} -->") in source[0]:
            source[0] = source[0].replace(mark, "\n".join(lines()))


def _drop_filler(app: Sphinx, kind: str, name: str, value: object, options: object, lines: list[str]) -> None:
    lines[:] = [line for line in lines if not line.startswith("Alias for field number")]


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
    app.connect("autodoc-process-docstring", _drop_filler)
