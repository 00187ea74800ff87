"""What a field accepts, and what is wrong with a value, in plain words."""

from collections.abc import Mapping, Sized
from datetime import date

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from vaxtwin.core.errors import FieldError, UnknownKeyError, suggest
from vaxtwin.scenario.field_types import bounds, choices, parts, table_types

KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotation marks",
    date: "a date such as 2027-01-04",
}
UNLIMITED = 10**12


class FlagError(ValueError):
    """True or false, which pydantic would take for 1 or 0, stands where a number should."""


def accepted(field: FieldInfo, depth: int = 0, *, brief: bool = False) -> str:
    """Such as "a whole number from 0 to 3650 or 'pre'". `brief` leaves out a bound that no one nears."""
    found = parts(field, depth)
    options = ["a list"] if tuple in found else []
    options += ["a table"] if dict in found or table_types(field, depth) else []
    for kind, words in KINDS.items():
        if kind in found:
            options.append(words + (_range(field, depth, brief) if kind in (int, float) else ""))
    options += map(repr, choices(field, depth))
    *others, last = options or ["something else"]
    return f"{', '.join(others)} or {last}" if others else last


def _range(field: FieldInfo, depth: int, brief: bool) -> str:
    ge, gt, le, lt = bounds(field, depth)
    low = f"above {max(gt):,}" if gt else f"at least {max(ge):,}" if ge else ""
    high = f"below {min(lt):,}" if lt else f"at most {min(le):,}" if le else ""
    if ge and not gt and min([*le, *lt], default=0) >= UNLIMITED and brief:
        return f" from {max(ge):,}"
    if ge and not gt and le and not lt:
        return f" from {max(ge):,} to {min(le):,}"
    both = " and ".join(filter(None, (low, high)))
    return f" that is {both}" if both else ""


def shown(value: object) -> str:
    """A bad value as its user would have written it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Mapping | BaseModel):
        return "a table"
    return "a list" if isinstance(value, list | tuple) else f"{value!r:.80}"


def _misfit(problem: ErrorDetails) -> tuple[bool, int, int]:
    """Of a union's complaints, the useful one comes from the branch that fitted best."""
    cause, is_of_type = problem.get("ctx", {}).get("error"), problem["type"].endswith("_type")
    unknown = cause.unknown if isinstance(cause, UnknownKeyError) else 0
    return is_of_type, unknown, -sum(isinstance(part, int) for part in problem["loc"]) * is_of_type


def first_problem(
    error: ValidationError, fields: dict[str, FieldInfo], values: Mapping[str, object]
) -> FieldError:
    problems = error.errors()
    problem = min((p for p in problems if p["loc"][:1] == problems[0]["loc"][:1]), key=_misfit)
    name, *rest = problem["loc"] or ("",)
    places = [part for part in rest if isinstance(part, int)]
    table = values.get(str(name))
    labels = [part for part in rest if isinstance(part, str) and isinstance(table, Mapping) and part in table]
    path = (name, *labels[:1], *places) if name else ()
    context = problem.get("ctx", {})
    if isinstance(cause := context.get("error"), FieldError):
        return FieldError((*path, *cause.path), cause.problem)
    if cause is not None and not isinstance(cause, FlagError):
        return FieldError(path, str(cause))

    field, given = fields[str(name)], problem["input"]
    depth = len(places) + (dict in parts(field, 0) and not isinstance(given, dict) and len(rest) > 0)
    wanted = accepted(field, depth)
    if problem["type"] == "missing":
        return FieldError(path, f"is missing. Give {wanted}.")
    if problem["type"] in ("too_short", "too_long"):
        most = "max_length" in context
        bound = f"at most {context['max_length']:,}" if most else f"at least {context['min_length']:,}"
        count = len(given) if isinstance(given, Sized) else "more"
        return FieldError(path, f"should list {bound}, but lists {count}")
    hint = ""
    if isinstance(given, str) and (options := choices(field, depth)):
        hint = suggest(given[:80], options)
        hint = f". {hint}" if hint.startswith("Did") else ""
    elif wanted == "a number from 0 to 1" and type(given) in (int, float) and 1 < given <= 100:
        hint = f". For {given:g}%, write {given / 100:g}."
    elif isinstance(given, dict) and table_types(field, depth + 1):
        hint = f". In a file, head each of its tables with [[{name}]]."
    return FieldError(path, f"should be {wanted}, but is {shown(given)}{hint}")
