"""Python's operators on lanes."""

import operator
from typing import Any

from numba import types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

from vaxtwin.machine.lanes.kinds import Vector, common_element, element_of, has_lanes

# LLVM's instruction for floating-point, signed and unsigned numbers.
INSTRUCTIONS = {
    "add": ("fadd", "add", "add"),
    "sub": ("fsub", "sub", "sub"),
    "mul": ("fmul", "mul", "mul"),
    "truediv": ("fdiv", None, None),
    "lshift": (None, "shl", "shl"),
    "rshift": (None, "ashr", "lshr"),
    "and": (None, "and_", "and_"),
    "or": (None, "or_", "or_"),
    "xor": (None, "xor", "xor"),
}
LOGICAL = ("and", "or", "xor")
COMPARISONS = {"lt": "<", "le": "<=", "eq": "==", "ne": "!=", "ge": ">=", "gt": ">"}


def _define(function: Any, name: str) -> None:
    least = types.boolean if name in LOGICAL else types.float64 if name == "truediv" else types.int64

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            if not has_lanes(*kinds) or None in map(element_of, kinds):
                return None
            both = Vector(common_element(least, *kinds))
            return (Vector(types.boolean) if name in COMPARISONS else both)(both, both)

    @lower_builtin(function, Vector, Vector)
    def generate(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        column = {types.float64: 0, types.int64: 1}.get(signature.args[0].element, 2)
        if name in COMPARISONS:
            compare = (builder.fcmp_ordered, builder.icmp_signed, builder.icmp_unsigned)[column]
            return compare(COMPARISONS[name], *operands)
        return getattr(builder, str(INSTRUCTIONS[name][column]))(*operands)


for _name in COMPARISONS:
    _define(getattr(operator, _name), _name)
for _name in INSTRUCTIONS:
    _define(getattr(operator, f"__{_name}__"), _name)
    _define(getattr(operator, f"__i{_name}__"), _name)


@infer_global(operator.invert)
class _Invert(AbstractTemplate):
    def generic(self, kinds: Any, keywords: Any) -> Any:
        return kinds[0](*kinds) if isinstance(kinds[0], Vector) else None


@lower_builtin(operator.invert, Vector)
def _invert(context: Any, builder: Any, signature: Any, operands: Any) -> Any:
    return builder.not_(*operands)
