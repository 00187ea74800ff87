"""Reading and writing arrays by lanes. No index may be negative."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

from vaxtwin.machine.lanes.kinds import (
    I32,
    I64,
    LANES,
    POSITIONS,
    Positions,
    Vector,
    converted,
    element_of,
    has_lanes,
)
from vaxtwin.machine.lanes.records import Records

WHOLE = Vector(types.int64)


class ByLanes(types.Tuple):
    """An index with a part for each axis. numba would take any other tuple for one of its own."""

    def __new__(cls, parts: Any) -> Any:
        return object.__new__(cls)


register_default(ByLanes)(models.TupleModel)


def read_as(array: Any) -> Any:
    return Records(array.dtype) if isinstance(array.dtype, types.Record) else Vector(element_of(array.dtype))


class Elements:
    """The eight elements that an index means."""

    def __init__(self, context: Any, builder: Any, kinds: Any, values: Any) -> None:
        (array_kind, index_kind), (array, index) = kinds[:2], values[:2]
        self._context, self._builder, self._kind = context, builder, read_as(array_kind)
        self._stored = types.uint8 if array_kind.dtype == types.boolean else array_kind.dtype
        array = context.make_array(array_kind)(context, builder, array)
        kinds = _parts(index_kind)
        parts = cgutils.unpack_tuple(builder, index) if isinstance(index_kind, types.BaseTuple) else [index]
        lengths, steps = (cgutils.unpack_tuple(builder, own) for own in (array.shape, array.strides))
        if context.enable_boundscheck:
            for kind, part, length in zip(kinds, parts, lengths, strict=True):
                for each in self._apart(context.cast(builder, part, kind, WHOLE)):
                    cgutils.do_boundscheck(context, builder, each, length)
        self._base, self._offsets = builder.bitcast(array.data, cgutils.voidptr_t), None
        if array_kind.layout == "C":  # Steps are then in elements, and the last is known.
            self._base, steps = array.data, [I64(1)]
            for length in lengths[:0:-1]:
                steps.insert(0, builder.mul(steps[0], length))
            if kinds[-1] == POSITIONS and not has_lanes(*kinds[:-1]):
                kinds = (*kinds[:-1], types.int64)
        for kind, part, step in zip(kinds, parts, steps, strict=True):
            self._advance(kind, part, step)

    def read(self) -> Any:
        builder, width = self._builder, self._shape()[0]
        if self._offsets is None:
            row = builder.load(self._pointer(self._base, LANES * width), align=1)
        else:
            parts = [builder.load(self._pointer(each, width), align=1) for each in self._addresses()]
            row = self._joined(parts)
        if isinstance(self._kind, Vector):
            return converted(self._context, builder, row, self._stored, self._kind.element)
        return cgutils.pack_array(
            builder, [self._picked(row, range(word, LANES * width, width)) for word in range(width)]
        )

    def write(self, value: Any) -> None:
        builder, width = self._builder, self._shape()[0]
        if isinstance(self._kind, Vector):
            row = converted(self._context, builder, value, self._kind.element, self._stored)
        else:
            words = self._joined(cgutils.unpack_tuple(builder, value, width))
            row = self._picked(words, [word * LANES + lane for lane in range(LANES) for word in range(width)])
        if self._offsets is None:
            builder.store(row, self._pointer(self._base, LANES * width), align=1)
            return
        for lane, address in enumerate(self._addresses()):
            part = self._picked(row, range(lane * width, (lane + 1) * width))
            builder.store(part, self._pointer(address, width), align=1)

    def _shape(self) -> tuple[int, Any]:
        """How many numbers make an element, and their type."""
        if isinstance(self._kind, Records):
            return self._kind.words, I64
        return 1, self._context.get_data_type(self._stored)

    def _pointer(self, address: Any, count: int) -> Any:
        return self._builder.bitcast(address, ir.VectorType(self._shape()[1], count).as_pointer())

    def _advance(self, kind: Any, part: Any, step: Any) -> None:
        context, builder = self._context, self._builder
        if has_lanes(kind):
            offsets = builder.mul(
                context.cast(builder, part, kind, WHOLE), context.cast(builder, step, types.int64, WHOLE)
            )
            self._offsets = offsets if self._offsets is None else builder.add(self._offsets, offsets)
        else:
            self._base = builder.gep(
                self._base, [builder.mul(context.cast(builder, part, kind, types.int64), step)]
            )

    def _addresses(self) -> list[Any]:
        """One by one: a processor's own instruction for gathering took 2.6 times as long."""
        return [self._builder.gep(self._base, [offset]) for offset in self._apart(self._offsets)]

    def _apart(self, vector: Any) -> list[Any]:
        return [self._builder.extract_element(vector, I32(lane)) for lane in range(LANES)]

    def _picked(self, vector: Any, places: Any, other: Any = None) -> Any:
        return self._builder.shuffle_vector(
            vector, other or vector, ir.VectorType(I32, len(places))(list(places))
        )

    def _joined(self, parts: list[Any]) -> Any:
        """Their number is a power of two."""
        while len(parts) > 1:
            places = range(2 * parts[0].type.count)
            parts = [
                self._picked(one, places, other) for one, other in zip(parts[::2], parts[1::2], strict=True)
            ]
        return parts[0]


def _parts(index: Any) -> tuple[Any, ...]:
    return tuple(index) if isinstance(index, types.BaseTuple) else (index,)


def _takes(array: Any, index: Any) -> bool:
    return isinstance(array, types.Array) and has_lanes(*_parts(index)) and len(_parts(index)) == array.ndim


def _marked(index: Any) -> Any:
    return ByLanes(tuple(map(types.unliteral, index))) if isinstance(index, types.BaseTuple) else index


@infer_global(operator.getitem)
class _Read(AbstractTemplate):
    def generic(self, kinds: Any, keywords: Any) -> Any:
        array, index = kinds
        return read_as(array)(array, _marked(index)) if _takes(array, index) else None


@infer_global(operator.setitem)
class _Write(AbstractTemplate):
    def generic(self, kinds: Any, keywords: Any) -> Any:
        array, index, _ = kinds
        return types.none(array, _marked(index), read_as(array)) if _takes(array, index) else None


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return Elements(context, builder, signature.args, values).read()


def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    Elements(context, builder, signature.args, values).write(values[2])
    return context.get_dummy_value()


for _index in (Vector, Positions, ByLanes):
    lower_builtin(operator.getitem, types.Array, _index)(_read)
    lower_builtin(operator.setitem, types.Array, _index, types.Any)(_write)
