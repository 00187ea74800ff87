"""The keys of a FluTE configuration, with their ranges and defaults, and the reading of its lines."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from vaxtwin.core.errors import InputError, suggest
from vaxtwin.core.groups import AGES
from vaxtwin.core.limits import MAX_DAYS, MAX_PEOPLE, MAX_R0, MAX_SETTINGS_BYTES, MAX_VACCINES
from vaxtwin.formats.text import read_text
from vaxtwin.formats.writing import Json
from vaxtwin.scenario.disease import R0_AT_ZERO_BETA
from vaxtwin.scenario.vaccines import Vaccine

BUILDUP_DAYS = 29
STATES = 56
CATEGORIES = 13
NOT_SET = -1
SEEDS = 2**63


@dataclass(frozen=True)
class Bounded:
    low: float
    high: float
    whole: bool = False

    def __call__(self, word: str) -> float:
        try:
            number = int(word) if word.removeprefix("-").isdecimal() else float(word)
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high or (self.whole and number != int(number)):
            kind = "a whole number" if self.whole else "a number"
            raise InputError(f"should be {kind} from {self.low} to {self.high}, but is '{word:.40}'")
        return int(number) if self.whole else float(number)


@dataclass(frozen=True)
class Choice:
    words: str

    def __call__(self, word: str) -> str:
        if word not in self.words.split():
            raise InputError(f"cannot be '{word:.40}'. {suggest(word[:40], self.words.split())}")
        return word


Kind = Callable[[str], float | str]
"""Gives the value of a word, or raises `InputError`."""
TEXT = str  # the rest of the line, spaces included
SHARE = Bounded(0, 1)
FLAG = Bounded(0, 1, whole=True)
DAY = Bounded(0, 2**32 - 1, whole=True)  # People write 9999 for "to the end" and for "never".
DAY_OR_NOT_SET = Bounded(NOT_SET, DAY.high, whole=True)
PEOPLE = Bounded(0, MAX_PEOPLE, whole=True)
COUNT = Bounded(0, 10**12, whole=True)
RANK = Bounded(0, 255, whole=True)
VACCINE = Bounded(0, MAX_VACCINES - 1, whole=True)


@dataclass(frozen=True)
class Key:
    kinds: tuple[Kind, ...]
    default: object
    per_vaccine: bool = False
    """The values follow a vaccine's number."""
    days: int = 0
    """The last kind repeats, for up to this many days."""


def _one(kind: Kind, default: object) -> Key:
    return Key((kind,), default)


def _many(count: int, kind: Kind, default: object) -> Key:
    return Key((kind,) * count, (default,) * count)


_USUAL = Vaccine()
_USUAL_DATA = (_USUAL.against_infection, _USUAL.against_infecting, _USUAL.against_illness, *[0] * 7)
_USUAL_BUILDUP = (0, *_USUAL.buildup, *[1] * (BUILDUP_DAYS - len(_USUAL.buildup)))

KEYS = {
    "label": _one(TEXT, ""),
    "datafile": _one(TEXT, None),
    "seed": _one(Bounded(-SEEDS, SEEDS - 1, whole=True), 0),
    "runlength": _one(Bounded(1, MAX_DAYS, whole=True), 365),
    "R0": _one(Bounded(R0_AT_ZERO_BETA, MAX_R0), None),
    "beta": _one(Bounded(0, 5), 0.1),
    "seasonality": Key((Bounded(0, 100),), (), days=MAX_DAYS),
    "seedinfected": _one(PEOPLE, 0),
    "seedinfecteddaily": _one(FLAG, 0),
    "seedtract": Key((COUNT, COUNT, COUNT, PEOPLE), None),
    "preexistingimmunitylevel": _one(SHARE, 1),
    "preexistingimmunitybyage": _many(AGES, SHARE, 0),
    "defaultVESbyage": _many(AGES, SHARE, 0),
    "prestrategy": _one(Choice("none prevaccinate primeboostrandom primeboostsame"), "none"),
    "reactivestrategy": _one(Choice("none tract mass"), "none"),
    "vaccinationfraction": _one(SHARE, 0.7),
    "vaccinepriorities": _many(CATEGORIES, RANK, 1),
    "vaccinepriorities2": Key((RANK,) * CATEGORIES, None),
    "prioritychangetime": _one(DAY, None),
    "vaccinedata": Key((*[SHARE] * 9, FLAG), _USUAL_DATA, per_vaccine=True),
    "vaccinebuildup": Key(
        (Bounded(0, BUILDUP_DAYS - 1, whole=True), SHARE), _USUAL_BUILDUP, per_vaccine=True, days=BUILDUP_DAYS
    ),
    "vaccineefficacybyage": _many(AGES, SHARE, 1),
    "vaccineboostbyage": _many(AGES + 3, FLAG, 0),
    "vaccinedoses": Key((COUNT,), None, per_vaccine=True),
    "vaccineproduction": Key((COUNT,), (), per_vaccine=True, days=MAX_DAYS),
    "vaccinedosesdaily": _one(COUNT, None),
    "essentialfraction": _one(SHARE, 0),
    "pregnantfraction": _many(AGES, SHARE, 0),
    "highriskfraction": _many(AGES, SHARE, 0),
    "responsethreshhold": _one(SHARE, 0),
    "responsedelay": _one(DAY_OR_NOT_SET, 1),
    "responseday": _one(DAY_OR_NOT_SET, NOT_SET),
    "ascertainmentdelay": _one(DAY, 1),
    "ascertainmentfraction": _one(SHARE, 0.8),
    "antiviralpolicy": _one(Choice("none treatmentonly HHTAP HHTAP100"), "none"),
    "antiviraldoses": _one(COUNT, None),
    "antiviraldosesdaily": _one(COUNT, None),
    "AVEs": _one(SHARE, 0.3),
    "AVEi": _one(SHARE, 0.62),
    "AVEp": _one(SHARE, 0.6),
    "schoolclosurepolicy": _one(Choice("none all bytractandage"), "none"),
    "schoolclosuredays": _one(DAY, 0),
    "schoolopeningdays": _many(STATES, DAY_OR_NOT_SET, 0),
    "isolation": _one(SHARE, 0),
    "quarantine": _one(SHARE, 0),
    "liberalleave": _one(SHARE, 0),
    "logfile": _one(DAY, 1),
    "individualfile": _one(FLAG, 0),
    "summaryfilename": _one(TEXT, None),
    "logfilename": _one(TEXT, None),
    "tractfilename": _one(TEXT, None),
    "individualfilename": _one(TEXT, None),
    "travel": _one(FLAG, 0),
    "seedairports": _one(Bounded(0, 10_000), 0),
}
OTHER_SPELLINGS = {"schoolopening": "schoolopeningdays"}


class Line(NamedTuple):
    number: int
    key: str
    vaccine: int | None
    value: object


class Settings(Json):
    """Each key's value, from its last line or its default. A vaccine's key has a list, by vaccine."""

    def __init__(self, path: Path, lines: dict[tuple[str, int | None], Line]) -> None:
        self.path, self.lines = path, lines
        self.vaccines = range(1 + max((vaccine or 0 for _, vaccine in lines), default=0))
        given = {place: line.value for place, line in lines.items()}
        for name, key in KEYS.items():
            by_vaccine = [given.get((name, vaccine), key.default) for vaccine in self.vaccines]
            self[name] = by_vaccine if key.per_vaccine else given.get((name, None), key.default)

    def line(self, key: str) -> int:
        """The number of the key's line, or 0 if it has none."""
        return self.lines[key, None].number if (key, None) in self.lines else 0

    @property
    def describes_vaccine(self) -> bool:
        return ("vaccinedata", 0) in self.lines

    def place(self, line: Line) -> str:
        return f"{self.path}, line {line.number}: {line.key}"


def read_settings(path: Path) -> Settings:
    lines = {}
    for number, text in enumerate(read_text(path, limit=MAX_SETTINGS_BYTES).split("\n"), start=1):
        if words := text.partition("#")[0].strip().split(maxsplit=1):
            try:
                line = _parse_line(number, *words)
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
            lines[line.key, line.vaccine] = line
    return Settings(path, lines)


def _parse_line(number: int, name: str, rest: str = "") -> Line:
    if rest.startswith("=") or "=" in name or name.startswith("["):
        raise InputError(
            "looks like TOML. A FluTE line is a key and its values between spaces, as in 'R0 1.6'."
        )
    usual_name = OTHER_SPELLINGS.get(name, name)
    key = KEYS.get(usual_name)
    if key is None:
        raise InputError(f"unknown key '{name:.40}'. {suggest(name[:40], KEYS)}")
    words = [rest] if rest and key.kinds == (TEXT,) else rest.split()
    kinds = _kinds_of_values(name, key, len(words))
    values = []
    for position, (kind, word) in enumerate(zip(kinds, words, strict=True), start=1):
        try:
            values.append(kind(word))
        except InputError as error:
            which = f"value {position} of " if len(words) > 1 else ""
            raise InputError(f"{which}{name} {error}") from None
    vaccine = int(values.pop(0)) if key.per_vaccine else None
    value = tuple(values) if key.days or len(values) > 1 else values[0]
    return Line(number, usual_name, vaccine, value)


def _kinds_of_values(name: str, key: Key, count: int) -> tuple[Kind, ...]:
    kinds: tuple[Kind, ...] = (VACCINE, *key.kinds) if key.per_vaccine else key.kinds
    fewest, most = len(kinds), len(kinds) + max(key.days - 1, 0)
    if not fewest <= count <= most:
        wanted = f"{fewest} to {most} values" if key.days else f"{fewest} value{'s' * (fewest > 1)}"
        first = ", the first being the vaccine's number" if key.per_vaccine else ""
        raise InputError(f"{name} needs {wanted}{first}, but has {count}")
    return kinds + kinds[-1:] * (count - fewest)
