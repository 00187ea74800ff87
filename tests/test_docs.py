"""The examples in the docs run, each page's in order, in a scratch folder that has `examples`.

A `python` block runs, and so does an `sh` block that starts with `vaxtwin`. The line before a block may be
`<!-- not run -->`, or `<!-- file: NAME -->` to write it to a file for the blocks that follow.
"""

import os
import re
import shlex
import shutil
import subprocess
import textwrap

import pytest

from tests.support import ENVIRONMENT, PATIENCE, ROOT, VAXTWIN

BLOCK = re.compile(
    r"(?:<!-- (?P<mark>[^\n]*?) -->\s*?\n)?^ *```(?P<kind>\w*)\n(?P<text>.*?)^ *```$", re.M | re.S
)


def steps(markdown):
    for block in BLOCK.finditer(markdown):
        mark, text = block["mark"] or "", textwrap.dedent(block["text"])
        if mark.startswith("file: "):
            yield mark, text
        elif mark != "not run" and (
            block["kind"] == "python" or (block["kind"], text[:7]) == ("sh", "vaxtwin")
        ):
            # Empty lines in front make a traceback name the line of the page.
            yield block["kind"], "\n" * markdown.count("\n", 0, block.start("text")) + text


def follow(page, folder):
    names = {"__name__": "__main__"}
    for kind, text in steps(page.read_text(encoding="utf-8")):
        if kind == "python":
            exec(compile(text, str(page), "exec"), names)
        elif kind == "sh":
            script = f'vaxtwin() {{ {shlex.join(VAXTWIN)} "$@"; }}; {text}'
            subprocess.run(
                ["bash", "-euo", "pipefail", "-c", script], env=ENVIRONMENT, timeout=PATIENCE, check=True
            )
        else:
            (folder / kind.removeprefix("file: ")).write_text(text, encoding="utf-8")


PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
    if any(steps(page.read_text("utf-8")))
]
pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs bash")


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    follow(page, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("block", "error"),
    [
        ("```python\n1 / 0\n```", ZeroDivisionError),
        ("```sh\nvaxtwin no\ntrue\n```", subprocess.CalledProcessError),
    ],
)
def test_a_broken_example_fails_unless_it_is_marked(block, error, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"Text.\n\n<!-- not run -->\n{block}\n")
    follow(page, tmp_path)
    page.write_text(f"Text.\n\n```text\nother\n```\n\n{block}\n")
    with pytest.raises(error):
        follow(page, tmp_path)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_link_leads_somewhere_in_the_repository():
    dead = []
    for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
        for link in re.findall(
            r"\]\((?!https?:)([^)\s]+)\)", BLOCK.sub("", page.read_text(encoding="utf-8"))
        ):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append(f"{page.name}: {link}")
    assert not dead


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    notebook = nbformat.read(tmp_path / "plan-from-today.ipynb", as_version=4)
    NotebookClient(notebook, timeout=PATIENCE, resources={"metadata": {"path": tmp_path}}).execute()
    shown = {
        kind for cell in notebook.cells for out in cell.get("outputs", ()) for kind in out.get("data", ())
    }
    assert {"text/html", "image/svg+xml"} <= shown
    assert "In brief" in (tmp_path / "kenya.html").read_text(encoding="utf-8")
