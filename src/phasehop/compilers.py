"""numba's compiler, with less work for LLVM. It rests on numba's internals, hence the upper bound on its version."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Code that is optimised once, as a whole. numba makes two more passes, to remove reference counts."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        # A private helper sheds the arguments that it doesn't read. An `internal` one would too, but would keep its
        # name, under which other kernels would then find it and call it wrongly.
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "private"
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = False  # it makes twice the machine code, which runs no quicker
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _UnfinishedLibrary(_Library):
    """A helper's code, neither optimised nor turned into machine code: the kernel that links it in does both.

    Otherwise numba would do that work again at each level of calls, which is about half of its time.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Once it is final, numba asks only to note where the code's globals are, and they are nowhere yet."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class _LoopLibrary(_UnfinishedLibrary):
    """Inlined into a large kernel, a loop would keep its variables on the stack, and take up to half as long again."""

    def add_ir_module(self, module: Any) -> None:
        next(iter(module.functions)).attributes.add("noinline")  # any others are those that it calls
        super().add_ir_module(module)


class BareCompiler(Compiler):  # type: ignore[misc]
    library: type[_Library] = _Library
    arrays_may_overlap = True

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        self.state.flags.noalias = not self.arrays_may_overlap
        if self.state.flags.fastmath:  # numba would share its own routines with callers that round otherwise
            self.state.targetctx.cached_internal_func = {}
        return super().compile_extra(function)


class HelperCompiler(BareCompiler):
    library = _UnfinishedLibrary


class ScalarLoopCompiler(BareCompiler):
    library = _LoopLibrary


class LoopCompiler(ScalarLoopCompiler):
    arrays_may_overlap = False
