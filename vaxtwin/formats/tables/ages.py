"""Labels of age bands: `0-4`, `[0,5)`, `75+`, `under 5`, `AGE 25 to 49 years`."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from vaxtwin.formats.tables import dates

_FILLER = re.compile(r"(?<![a-z])(?:age[sd]?|group|years?|yrs?|y|old|cases)(?![a-z])")
_AGE = r"(\d{1,3})(?:[.,]0+)?"
_MONTH = "|".join(f"{name[:3]}[a-z]*" for name in dates.MONTHS) + "|mai|m[äa]r|mrz|okt|dez"
_MANGLED = re.compile(rf"\d\d?[-/. ]+(?:{_MONTH})\.?|(?:{_MONTH})[-/. ]+\d\d?(?:\d\d)?")


class AgeBand(NamedTuple):
    """Ages from `start` up to, but without, `stop`, which is infinite for an open band."""

    start: float
    stop: float

    def __str__(self) -> str:
        if math.isinf(self.stop):
            return f"{self.start:g}+"
        return f"{self.start:g}" if self.stop == self.start + 1 else f"{self.start:g}-{self.stop - 1:g}"


def age_band(label: str) -> AgeBand | None:
    """The band that a label names, or None. A lone number is one year of age."""
    text = _FILLER.sub("", label.casefold().replace("_", " ")).strip(" :")
    text = re.sub("[–—−]", "-", text)
    band = None
    if match := re.fullmatch(r"([\[(])\s*(\d{1,3})\s*[,;-]\s*(\d{1,3}|\+?inf|∞)\s*([\])])", text):
        stop = int(match[3]) + (match[4] == "]") if match[3].isdecimal() else math.inf
        band = AgeBand(int(match[2]) + (match[1] == "("), stop)
    elif match := re.fullmatch(rf"{_AGE}\s*(?:-+|to| )\s*{_AGE}", text):
        band = AgeBand(int(match[1]), int(match[2]) + 1)
    elif match := re.fullmatch(rf"{_AGE}\s*(?:\+|plus|(?:and|or|&)\s+(?:over|older|above|more|up))", text):
        band = AgeBand(int(match[1]), math.inf)
    elif match := re.fullmatch(rf"(>=|≥|>|over)\s*{_AGE}", text):
        band = AgeBand(int(match[2]) + (match[1] in (">", "over")), math.inf)
    elif match := re.fullmatch(rf"(<=|≤|<|under|less than)\s*{_AGE}", text):
        band = AgeBand(0, int(match[2]) + (match[1] in ("<=", "≤")))
    elif match := re.fullmatch(_AGE, text):
        band = AgeBand(int(match[1]), int(match[1]) + 1)
    return band if band and band.start < band.stop else None


def became_a_date(label: str) -> bool:
    """Whether a label is what a spreadsheet makes of `5-18` or `1-4`, such as `18-May`."""
    return bool(_MANGLED.fullmatch(label.casefold()) or dates.readings(label))


def why_not_an_age(label: str) -> str:
    """The cause and the remedy, for a label that `age_band` does not take."""
    if became_a_date(label):
        return (
            f"'{label}' is a date where an age band should be: a spreadsheet turns labels such as 5-18 into "
            "dates. Format the cells as text and type the label again, or write it as '5 to 18'."
        )
    return f"'{label:.60}' is not an age band. Write it like 0-4, [0,5) or 75+."


def complete_bands(bands: Sequence[AgeBand]) -> list[AgeBand]:
    """Read lone numbers as people mean them: `0, 5, 65` as starts, and a last `65` after ranges as `65+`."""
    lone = [band.stop == band.start + 1 for band in bands]
    starts = sorted(band.start for band in bands)
    following = dict(zip(starts, [*starts[1:], math.inf], strict=False))
    return [
        AgeBand(band.start, following[band.start])
        if is_lone and len(bands) > 1 and (all(lone) or band.start == starts[-1])
        else band
        for band, is_lone in zip(bands, lone, strict=True)
    ]
