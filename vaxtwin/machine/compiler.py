"""The decorators that compile kernels with numba.

numba's own cache watches only the file that a function is in, so it would serve stale code after a change
to a callee or a constant, and it trusts damaged files. This one is keyed by all that a kernel reaches.
"""

import inspect
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from vaxtwin.machine import cache
from vaxtwin.machine.interpreter import interpreted
from vaxtwin.machine.pipelines import COMMON, KernelCompiler, compile_inner
from vaxtwin.machine.sources import code_name

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and its machine code is cached."""
    return _compile_kernel(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that counts no references and cannot allocate."""
    return _compile_kernel(function, _nrt=False)


def _compile_kernel(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, interpreted(function))
    compiled = numba.njit(function, nogil=True, pipeline_class=KernelCompiler, **COMMON, **options)
    compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compile a function that only kernels call. Leaving out its Python wrapper halves the compile time."""
    return cast(Function, compile_inner(function))


def inline(function: Function) -> Function:
    """A routine for hot loops. It is merged into its caller, counts no references and cannot allocate."""
    return cast(Function, compile_inner(function, forceinline=True, _nrt=False))


def hot(function: Function) -> Function:
    """A routine that holds a hot loop. It counts no references and cannot allocate.

    Neither this nor `inline` may return an array to a `kernel` or `routine`, which would release it.
    """
    return cast(Function, compile_inner(function, _nrt=False))


class _KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        stored = cache.load(self._entry(sig, target_context))
        if stored is None:
            return None
        # Machine code needs the runtime alone. Loading the compiler too would slow every start.
        rtsys.initialize(target_context)
        return CompileResult._rebuild(target_context, *pickle.loads(stored))

    def save_overload(self, sig: Any, data: CompileResult) -> None:
        if not data.library.has_dynamic_globals:
            cache.store(self._entry(sig, data.target_context), [dumps(data._reduce())])

    def _entry(self, signature: Any, context: Any) -> str:
        toolchain = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        processor = context.codegen().magic_tuple()
        sources = [code_name("machine"), *_reached(self._function, set())]
        return cache.entry_name(
            "kernel", toolchain, processor, str(signature), [*_fields(signature)], sources
        )


def _fields(kinds: Any) -> Iterator[object]:
    """A signature's text has the types in its named tuples, but not their names."""
    for kind in kinds:
        if isinstance(kind, numba.types.BaseNamedTuple):
            yield kind.fields, [*_fields(kind)]


def _reached(function: Callable[..., Any], seen: set[object]) -> Iterator[object]:
    """The source of a function and of every compiled function that it calls, and the constants they read."""
    seen.add(function)
    yield function.__qualname__, Path(function.__code__.co_filename).read_bytes()
    enclosed = inspect.getclosurevars(function).nonlocals if function.__closure__ else {}
    scope = function.__globals__ | dict(enclosed)
    for name in (*function.__code__.co_names, *enclosed):
        value = scope.get(name)
        callee = getattr(value, "py_func", None) or getattr(value, "_defn", None)
        if callee is not None:
            if callee not in seen:
                yield from _reached(callee, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | tuple | np.generic | np.dtype):
            yield repr(value)
        elif isinstance(value, type) and hasattr(value, "_fields"):
            yield value._fields
        elif inspect.ismodule(value) and value.__name__.startswith("vaxtwin"):
            raise TypeError(f"{function.__name__} must import names from {value.__name__}, not the module")
