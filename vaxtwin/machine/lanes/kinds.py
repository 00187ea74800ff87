"""numba's types for lanes, and the conversions between them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_cast
from numba.core.typeconv import Conversion

LANES = 8
Lanes = Any
"""In annotations: eight numbers, or one that counts for all of them."""

I32, I64 = ir.IntType(32), ir.IntType(64)
BY_RANK = (types.boolean, types.int64, types.uint64, types.float64)  # Of two, an operation takes the later.


class Vector(types.Type):
    """Eight numbers of one of the kinds in BY_RANK."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"lanes({element})")

    def unify(self, typing_context: Any, other: Any) -> Any:
        return Vector(common_element(self, other)) if element_of(other) is not None else None

    def can_convert_from(self, typing_context: Any, other: Any) -> Any:
        return Conversion.safe if self.unify(typing_context, other) == self else None


class Positions(types.Type):
    """Eight whole numbers in a row, which the first stands for."""

    element = types.int64


POSITIONS = Positions("positions")


@register_default(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, vector_of(manager.lookup(kind.element).get_value_type()))


@register_default(Positions)
class _PositionsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Positions) -> None:
        super().__init__(manager, kind, I64)


def vector_of(element: Any) -> Any:
    return ir.VectorType(element, LANES)


def has_lanes(*kinds: Any) -> bool:
    return any(isinstance(kind, Vector | Positions) for kind in kinds)


def element_of(kind: Any) -> Any:
    """The kind of BY_RANK that holds such numbers, or None if these are not numbers."""
    kind = kind.element if has_lanes(kind) else types.unliteral(kind)
    if isinstance(kind, types.Float):
        return types.float64
    if kind in BY_RANK:
        return kind
    return types.int64 if isinstance(kind, types.Integer) else None


def common_element(*kinds: Any) -> Any:
    return max(map(element_of, kinds), key=BY_RANK.index)


def shaped_like(element: Any, *kinds: Any) -> Any:
    return Vector(element) if has_lanes(*kinds) else element


def converted(context: Any, builder: Any, vector: Any, old: Any, new: Any) -> Any:
    """From one of numba's kinds of number to another, of any width."""
    wanted = vector_of(context.get_value_type(new))
    is_signed = getattr(old, "signed", False)
    if vector.type == wanted:
        return vector
    if isinstance(old, types.Float) and isinstance(new, types.Float):
        convert = builder.fpext if new.bitwidth > old.bitwidth else builder.fptrunc
    elif isinstance(old, types.Float):
        convert = builder.fptosi
    elif isinstance(new, types.Float):
        convert = builder.sitofp if is_signed else builder.uitofp
    elif wanted.element.width < vector.type.element.width:
        convert = builder.trunc
    else:
        convert = builder.sext if is_signed else builder.zext
    return convert(vector, wanted)


@lower_cast(types.Number, Vector)
@lower_cast(types.IntegerLiteral, Vector)
@lower_cast(types.Boolean, Vector)
@lower_cast(types.BooleanLiteral, Vector)
def _for_all(context: Any, builder: Any, old: Any, new: Vector, value: Any) -> Any:
    number = context.cast(builder, value, old, new.element)
    first = builder.insert_element(vector_of(number.type)(ir.Undefined), number, I32(0))
    return builder.shuffle_vector(first, first, vector_of(I32)(None))


@lower_cast(Positions, Vector)
def _in_a_row(context: Any, builder: Any, old: Any, new: Vector, first: Any) -> Any:
    firsts = _for_all(context, builder, types.int64, Vector(types.int64), first)
    row = builder.add(firsts, vector_of(I64)(list(range(LANES))))
    return converted(context, builder, row, types.int64, new.element)


@lower_cast(Vector, Vector)
def _to_another(context: Any, builder: Any, old: Vector, new: Vector, vector: Any) -> Any:
    return converted(context, builder, vector, old.element, new.element)
