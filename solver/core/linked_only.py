"""A quicker way to compile a function that only kernels call.

Numba optimises each function with all that it calls, and makes machine code of it. A kernel that is six calls deep is
thus compiled six times. Here a function stays as LLVM's input, and is compiled once, within the kernel that links it.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_PRIVATE_STEPS = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module", "_get_module_for_linking")


class _Library(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        """Just drop the many copies of named tuples, which would make all later steps slow."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Keep the code for linking. Numba writes to each function's environment, so those must be real."""
        self._finalized = True
        names = (variable.name for variable in self._get_module_for_linking().global_variables)
        environments = (f'@"{name}" = common global ptr null' for name in names if "NumbaEnv" in name)
        self._final_module = llvm.parse_assembly(
            "\n".join((str(self._codegen._create_empty_module(self.name)), *environments))
        )
        super()._finalize_final_module()


class _Compiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Library(self.state.targetctx.codegen(), "linked only")


# A Numba whose steps have other names compiles in its own way.
LINKED_ONLY: dict[str, Any] = {"no_cpython_wrapper": True} | (
    {"pipeline_class": _Compiler} if all(hasattr(JITCodeLibrary, step) for step in _PRIVATE_STEPS) else {}
)
