"""The base of every scenario value, and the field types that they share."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from vaxtwin.scenario.errors import FieldError, suggest
from vaxtwin.scenario.limits import MAX_DAYS

AGE_GROUPS = ("0-4", "5-18", "19-29", "30-64", "65+")
AGES = len(AGE_GROUPS)
PRESCHOOL, SCHOOL_AGE, YOUNG_ADULT, ADULT, SENIOR = range(AGES)


def _one_for_each_age(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if len(values) != AGES:
        raise ValueError(f"needs {AGES} values, for ages {', '.join(AGE_GROUPS)}, but has {len(values)}")
    return values


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"should be a number, but is {str(value).lower()}")
    return value


Number = BeforeValidator(_not_a_flag)
ByAge = AfterValidator(_one_for_each_age)

Share = Annotated[float, Field(ge=0, le=1), Number]
Amount = Annotated[float, Field(ge=0), Number]
Count = Annotated[int, Field(ge=0, le=10**12), Number]
Day = Annotated[int, Field(ge=0, le=MAX_DAYS), Number]
Seed = Annotated[int, Field(ge=0, lt=2**63), Number]
SharesByAge = Annotated[tuple[Share, ...], ByAge]
AmountsByAge = Annotated[tuple[Amount, ...], ByAge]


class Value(BaseModel):
    """Frozen, and checked when it is made: a bad or unknown field raises `FieldError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    if not TYPE_CHECKING:  # Type checkers keep the signature that pydantic derives from the fields.

        def __init__(self, /, **fields: Any) -> None:
            for key in fields:
                if key not in type(self).model_fields:
                    raise FieldError((key,), f"unknown key. {suggest(key, type(self).model_fields)}")
            try:
                super().__init__(**fields)
            except ValidationError as error:
                raise _first_problem(error) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with other values. A dictionary changes only the named fields of a nested value."""
        fields = {name: getattr(self, name) for name in self.model_fields_set}
        for name, change in changes.items():
            current = getattr(self, name, None)
            if isinstance(change, dict) and isinstance(current, Value):
                try:
                    change = current.replace(**change)
                except FieldError as error:
                    raise FieldError((name, *error.path), error.problem) from None
            fields[name] = change
        return type(self)(**fields)

    def __repr_args__(self) -> list[tuple[str | None, Any]]:
        defaults = type(self).model_fields
        return [(name, value) for name, value in self if value != defaults[name].default]


def _first_problem(error: ValidationError) -> FieldError:
    problems = error.errors()
    # Of a union's complaints, the useful one comes from the branch whose type did fit.
    problem = next((p for p in problems if not p["type"].endswith("_type")), problems[0])
    field, *rest = problem["loc"] or ("",)
    path = (field, *(part for part in rest if isinstance(part, int))) if field else ()
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, FieldError):
        return FieldError((*path, *cause.path), cause.problem)
    if cause is not None:
        return FieldError(path, str(cause))
    if problem["type"] == "missing":
        return FieldError(path, "is missing")
    wanted = problem["msg"].removeprefix("Input ").replace("a valid tuple", "a list").replace("Tuple ", "")
    return FieldError(path, f"{wanted}, but is {problem['input']!r:.80}")
