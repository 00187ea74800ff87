"""The one report builder: sections become one HTML file, which has no script and fetches nothing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import jinja2
from markupsafe import Markup, escape

from vaxtwin import __version__
from vaxtwin.core.notices import sorted_out
from vaxtwin.report import figures
from vaxtwin.report.blocks import Block


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    is_first_page: bool = False
    """It then comes before the notices, and prints on a page of its own."""

    @property
    def anchor(self) -> str:
        return re.sub(r"\W+", "-", self.title.casefold()).strip("-")


@dataclass(frozen=True)
class Page:
    title: str
    sections: Sequence[Section]
    subtitle: str = ""

    def html(self, notices: Sequence[str] = ()) -> str:
        sections = [section for section in self.sections if section.blocks]
        template = _templates().get_template("page.html")
        notices, readings = sorted_out(notices)
        return template.render(
            page=self, sections=sections, notices=notices, readings=readings, version=__version__
        )


def fragment(*blocks: Block) -> str:
    """Blocks as bare HTML that takes its look from where it lands: for `_repr_html_`."""
    return _templates().get_template("blocks.html").render(blocks=blocks, counts=None)


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("vaxtwin.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: "str" if isinstance(block, str) else type(block).__name__
    environment.filters |= {"image": figures.image, "key": figures.key, "prose": _prose}
    return environment


def _prose(text: str) -> Markup:
    """Escaped, with the names of arguments set as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(text))))
