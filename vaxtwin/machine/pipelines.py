"""numba's compiler, less the work that kernels and the functions inside them do not need.

numba would optimise each inner function together with all that it calls, make machine code of it, and do so
again for every constant that it is called with. Only the kernel's own machine code ever runs.
"""

import gc
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from vaxtwin.core.notices import LOG

COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}
INNER = COMMON | {"nopython": True, "no_cpython_wrapper": True, "forceinline": False}


def compile_inner(function: Callable[..., Any], **options: bool) -> Any:
    if numba.config.DISABLE_JIT:
        return function
    return _Dispatcher(function, targetoptions=INNER | options, pipeline_class=_Compiler)


class _Dispatcher(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(_widened, args)), kws)

    def add_overload(self, result: Any) -> None:
        """Callers find a function by its entry point, for which its description has to stand in."""
        self.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result._replace(entry_point=result.fndesc)


def _widened(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else kind


class _Compiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _Library(JITCodeLibrary):
    """Code that is only ever linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        """Collecting garbage among the compiler's many small objects would take an eighth of the time."""
        _say_why_it_is_slow()
        was_on = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_on:
                gc.enable()

    def define_pipelines(self) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """A function that nothing outside can call loses the arguments that it does not read: hundreds."""
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and function.name.startswith("_ZN7vaxtwin"):
                function.linkage = Linkage.internal
                if b"alwaysinline" not in b" ".join(function.attributes):
                    function.add_function_attribute("noinline")
        super()._optimize_final_module()


@cache
def _say_why_it_is_slow() -> None:
    LOG.info("Compiling the code that this run needs. It takes some seconds, and is kept for later runs.")
