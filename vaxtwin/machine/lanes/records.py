"""Eight records at once. Reading them whole takes no longer than reading one field of each."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.datamodel import models, register_default
from numba.core.imputils import lower_cast, lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr

from vaxtwin.machine.lanes.kinds import I64, Vector, converted, element_of, vector_of

WORD_BYTES = 8


class Records(types.Type):
    """They are held as lanes of words, so they must be of whole words, with one number in each field."""

    def __init__(self, record: Any) -> None:
        self.record, self.words = record, record.size // WORD_BYTES
        super().__init__(f"lanes({record})")


@register_default(Records)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Records) -> None:
        super().__init__(manager, kind, ir.ArrayType(vector_of(I64), kind.words))


@infer_getattr
class _Fields(AttributeTemplate):
    key = Records

    def generic_resolve(self, records: Records, name: str) -> Any:
        return Vector(element_of(records.record.typeof(name))) if name in records.record.fields else None


def _place(record: Any, name: str) -> tuple[int, Any, Any]:
    """A field's word, its shift in the word, and whole numbers of its width."""
    word, byte = divmod(record.offset(name), WORD_BYTES)
    return word, vector_of(I64)(8 * byte), vector_of(ir.IntType(record.typeof(name).bitwidth))


@lower_getattr_generic(Records)
def _field(context: Any, builder: Any, records: Records, words: Any, name: str) -> Any:
    kind, (word, shift, bits) = records.record.typeof(name), _place(records.record, name)
    value = builder.trunc(builder.lshr(builder.extract_value(words, word), shift), bits)
    value = builder.bitcast(value, vector_of(context.get_value_type(kind)))
    return converted(context, builder, value, kind, element_of(kind))


@lower_cast(types.BaseTuple, Records)
def _from_fields(context: Any, builder: Any, given: Any, records: Records, values: Any) -> Any:
    words, fields = [vector_of(I64)(0)] * records.words, cgutils.unpack_tuple(builder, values)
    for (name, kind), own, value in zip(records.record.members, given, fields, strict=True):
        word, shift, bits = _place(records.record, name)
        value = context.cast(builder, value, own, Vector(element_of(kind)))
        value = builder.bitcast(converted(context, builder, value, element_of(kind), kind), bits)
        words[word] = builder.or_(words[word], builder.shl(builder.zext(value, vector_of(I64)), shift))
    return cgutils.pack_array(builder, words)
