"""Asking the processor for memory before it is needed."""

from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic

from vaxtwin.machine.lanes.kinds import I32, LANES, has_lanes, shaped_like

READ, KEEP_IN_EVERY_CACHE, DATA = 0, 3, 1


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache. This changes no result, and any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        indices = [arguments[1]]
        if has_lanes(index):
            indices = [builder.extract_element(arguments[1], I32(lane)) for lane in range(LANES)]
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[I32] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for each in indices:
            element = builder.bitcast(builder.gep(data, [each]), cgutils.voidptr_t)
            builder.call(function, [element, *map(I32, (READ, KEEP_IN_EVERY_CACHE, DATA))])
        return context.get_dummy_value()

    return types.void(array, shaped_like(types.int64, index)), generate


prefetch: Any = (lambda array, index: None) if config.DISABLE_JIT else intrinsic(_prefetch)
