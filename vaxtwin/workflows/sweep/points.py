"""A point is one value for each key that a cell varies. Here it is put into a scenario's table."""

from collections.abc import Collection, Mapping
from typing import cast

from vaxtwin.core.errors import FieldError
from vaxtwin.formats.writing import Json
from vaxtwin.scenario.scenario import Scenario
from vaxtwin.workflows.sweep.nested import Keys, value_at, with_value

Point = dict[Keys, object]
SPREAD_KEYS = ("r0", "doubling_days", "beta")  # Each outranks those before it.
PRESET_TABLES = ("disease", "costs")  # in which a preset gives periods, and tables by age


def spelt_out(table: Mapping[str, object]) -> Json:
    """With a preset's name as the table that it stands for, so that other keys can go beside it."""
    return {k: {"preset": v} if k == "disease" and isinstance(v, str) else v for k, v in table.items()}


def preset_at(point: Point) -> Point:
    """The part of a point that may choose another preset."""
    return {keys: value for keys, value in point.items() if keys in (("disease",), ("disease", "preset"))}


def at_point(table: Json, defaults: Json, point: Point) -> Json:
    """A key within a period or a table by age changes the one of `defaults`, and keeps the rest of it."""
    for keys in point:
        if keys[0] in PRESET_TABLES and keys[2:] and isinstance(whole := value_at(defaults, keys[:2]), dict):
            table = cast(Json, with_value(table, defaults, keys[:2], whole))
    for keys, value in point.items():
        given = spelt_out({keys[0]: value})[keys[0]] if len(keys) == 1 else value
        table = cast(Json, with_value(table, defaults, keys, given))
    return table


def changes_at(changes: Json, defaults: Json, point: Point) -> Json:
    """What is left of a caller's changes, which give way to the point."""
    varied = {keys[0] for keys in point}
    # A change to one field of a table must survive a sweep over another of its fields.
    tables = {key for key, value in changes.items() if isinstance(value, dict)}
    # A new R0 or doubling time sets the file's beta aside, so it stays, with the point's value.
    kept = tables | set(SPREAD_KEYS)
    outranked = {key for at, key in enumerate(SPREAD_KEYS) if varied & {*SPREAD_KEYS[at + 1 :]}}
    left = {key: value for key, value in changes.items() if key not in (varied - kept) | outranked}
    return at_point(left, defaults, {keys: value for keys, value in point.items() if keys[0] in left})


def require_effect(varied: Collection[Keys], base: Scenario) -> None:
    for at, key in enumerate(SPREAD_KEYS):
        for other in SPREAD_KEYS[at + 1 :]:
            if (key,) in varied and getattr(base, other) is not None:
                problem = f"would change nothing, since the scenario gives {other}. Remove {other}."
                raise FieldError(("vary", key), problem)
    for name in (".".join(keys) for keys in varied):
        if name in base.uncertain and not base.uncertain[name].times:
            raise FieldError(("vary", name), "is also under [uncertain], which outranks it. Keep one.")
