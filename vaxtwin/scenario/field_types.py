"""What a field's annotation says: its types, choices and bounds."""

from collections.abc import Iterator
from typing import Annotated, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo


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


def bounds(field: FieldInfo, depth: int | None = None) -> list[list[float]]:
    """Those of each kind that it has: `ge`, `gt`, `le` and `lt`."""
    found = parts(field, depth)
    return [[getattr(part, key) for part in found if hasattr(part, key)] for key in ("ge", "gt", "le", "lt")]
