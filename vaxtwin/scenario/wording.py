"""What a field accepts, in plain words, derived from its type."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotation marks",
    date: "a date such as 2027-01-04",
}
UNLIMITED = 10**12


def parts(field: FieldInfo, depth: int | None = None) -> list[object]:
    """The types, choices and constraints of a field: all, or those of the values `depth` lists deep."""
    found = _walk(Annotated[field.annotation, field], 0)
    return [part for level, part in found if depth in (None, level)]


def _walk(annotation: object, level: int) -> Iterator[tuple[int, object]]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if isinstance(annotation, FieldInfo):
        yield from ((level, constraint) for constraint in annotation.metadata)
    elif origin is None or origin is Literal:
        yield level, annotation
    elif origin in (tuple, dict):
        yield level, origin
        yield from _walk(arguments[0 if origin is tuple else 1], level + 1)
    else:
        for argument in arguments:
            yield from _walk(argument, level)


def table_types(field: FieldInfo, depth: int | None = None) -> list[type[BaseModel]]:
    """The tables that a field may hold (at depth 0) or list (at depth 1)."""
    return [p for p in parts(field, depth) if isinstance(p, type) and issubclass(p, BaseModel)]


def choices(field: FieldInfo, depth: int = 0) -> list[str]:
    return [choice for p in parts(field, depth) if get_origin(p) is Literal for choice in get_args(p)]


def accepted(field: FieldInfo, depth: int = 0, *, brief: bool = False) -> str:
    """Such as "a whole number from 0 to 3650 or 'pre'". `brief` leaves out a bound that no one nears."""
    found = parts(field, depth)
    options = ["a list"] if tuple in found else []
    options += ["a table"] if dict in found or table_types(field, depth) else []
    for kind, words in KINDS.items():
        if kind in found:
            options.append(words + (_range(found, brief) if kind in (int, float) else ""))
    options += map(repr, choices(field, depth))
    *others, last = options or ["something else"]
    return f"{', '.join(others)} or {last}" if others else last


def _range(found: list[object], brief: bool) -> str:
    ge, gt, le, lt = ([getattr(p, key) for p in found if hasattr(p, key)] for key in ("ge", "gt", "le", "lt"))
    low = f"above {max(gt):,}" if gt else f"at least {max(ge):,}" if ge else ""
    high = f"below {min(lt):,}" if lt else f"at most {min(le):,}" if le else ""
    if ge and not gt and min([*le, *lt], default=0) >= UNLIMITED and brief:
        return f" from {max(ge):,}"
    if ge and not gt and le and not lt:
        return f" from {max(ge):,} to {min(le):,}"
    bounds = " and ".join(filter(None, (low, high)))
    return f" that is {bounds}" if bounds else ""


def shown(value: object) -> str:
    """A bad value as its user would have written it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping | BaseModel):
        return "a table"
    return "a list" if isinstance(value, list | tuple) else f"{value!r:.80}"
