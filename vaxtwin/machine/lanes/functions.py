"""Functions on lanes. Each stands as numpy's equal, which runs without the compiler, and then as LLVM's."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.datamodel import models, register_default
from numba.core.imputils import RefType, iternext_impl, lower_builtin
from numba.extending import intrinsic

from vaxtwin.machine.lanes.indexing import Elements, read_as
from vaxtwin.machine.lanes.kinds import (
    I64,
    LANES,
    POSITIONS,
    Vector,
    common_element,
    element_of,
    has_lanes,
    shaped_like,
)

MASK = Vector(types.boolean)


def _like(plain: Callable[..., Any]) -> Callable[[Any], Any]:
    return lambda definition: plain if config.DISABLE_JIT else intrinsic(definition)


def _same(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return values[0]


def _llvm(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    """Call one of LLVM's own functions, whose name ends in the type of its first argument."""
    element = values[0].type.element
    ending = f"v{LANES}{'f64' if element == ir.DoubleType() else element}"
    kind = ir.FunctionType(returns, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{ending}"), values)


@_like(lambda first: np.arange(first, first + LANES))
def lanes_from(typing_context: Any, first: Any) -> Any:
    """Eight positions in a row."""
    return POSITIONS(types.int64), _same


class _Steps(types.SimpleIteratorType):
    pass


STEPS = _Steps("steps", POSITIONS)


@register_default(_Steps)
class _StepsModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Steps) -> None:
        super().__init__(manager, kind, [("next", types.EphemeralPointer(types.int64)), ("end", types.int64)])


@_like(lambda count: map(lanes_from, range(0, count, LANES)))
def in_lanes(typing_context: Any, count: Any) -> Any:
    """The positions up to `count`, eight at a time."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        steps = context.make_helper(builder, STEPS)
        steps.next, steps.end = cgutils.alloca_once_value(builder, I64(0)), values[0]
        return steps._getvalue()

    return STEPS(types.int64), generate


@lower_builtin("iternext", _Steps)
@iternext_impl(RefType.UNTRACKED)
def _next_step(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    steps = context.make_helper(builder, STEPS, values[0])
    first = builder.load(steps.next)
    result.set_valid(builder.icmp_signed("<", first, steps.end))
    result.yield_(first)
    builder.store(builder.add(first, I64(LANES)), steps.next)


@_like(lambda value: np.asarray(value).astype(np.int64) if np.ndim(value) else int(value))
def signed(typing_context: Any, value: Any) -> Any:
    return _as(types.int64, value)


@_like(lambda value: np.asarray(value).astype(np.uint64)[()])
def unsigned(typing_context: Any, value: Any) -> Any:
    return _as(types.uint64, value)


def _as(element: Any, value: Any) -> Any:
    kind = shaped_like(element, value)
    return kind(value), lambda context, builder, signature, values: context.cast(
        builder, *values, value, kind
    )


@_like(lambda condition, yes, no: np.asarray(np.where(condition, yes, no))[()])
def where(typing_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    kind = shaped_like(common_element(yes, no), condition, yes, no)
    signature = kind(shaped_like(types.boolean, condition), kind, kind)
    return signature, lambda context, builder, signature, values: builder.select(*values)


@_like(np.minimum)
def least(typing_context: Any, one: Any, other: Any) -> Any:
    return _chosen("<", one, other)


@_like(np.maximum)
def most(typing_context: Any, one: Any, other: Any) -> Any:
    return _chosen(">", one, other)


def _chosen(relation: str, one: Any, other: Any) -> Any:
    kind = shaped_like(common_element(one, other), one, other)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compare = {types.float64: builder.fcmp_ordered, types.int64: builder.icmp_signed}[element_of(kind)]
        return builder.select(compare(relation, *values), *values)

    return kind(kind, kind), generate


@_like(np.any)
def any_of(typing_context: Any, conditions: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _llvm(builder, "vector.reduce.or", cgutils.bool_t, *values)

    return types.boolean(conditions), generate if has_lanes(conditions) else _same


@_like(lambda conditions: int(np.sum(conditions)))
def total(typing_context: Any, conditions: Any) -> Any:
    """How many hold."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ctpop(builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), I64))

    return types.int64(MASK), generate


def _pack(array: Any, first: int, kept: Any, values: Any) -> None:
    array[lanes_from(first)] = values
    array[lanes_from(first)] = array[first + np.argsort(~kept, kind="stable")]


@_like(_pack)
def pack(typing_context: Any, array: Any, first: Any, kept: Any, values: Any) -> Any:
    """Write the lanes that are kept side by side from `first` on. Other lanes' values follow them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def packed(vector: Any) -> Any:
            return _llvm(builder, "experimental.vector.compress", vector.type, vector, mask, vector)

        _, _, mask, value = arguments
        if isinstance(kind, Vector):
            value = packed(value)
        else:
            value = cgutils.pack_array(
                builder, [*map(packed, cgutils.unpack_tuple(builder, value, kind.words))]
            )
        Elements(context, builder, (array, POSITIONS), arguments).write(value)
        return context.get_dummy_value()

    kind = read_as(array)
    return types.none(array, types.int64, MASK, kind), generate
