"""The decorators that compile kernels."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import overload_method, register_jitable

from solver.core.kernel_cache import cache_for
from solver.core.linked_only import LINKED_ONLY

Class = TypeVar("Class", bound=type)
Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. `signed` also keeps Numba from compiling a callee once more for a literal argument, and
# `unsigned` spares an index the check for negative values.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint32  # type: ignore[assignment]

_COMMON: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINED = {"_nrt": False, "forceinline": True} | LINKED_ONLY


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True)


def hot(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to its arrays."""
    return _compile(function, _nrt=False)


def kernel_part(function: Function) -> Function:
    """As `kernel`, for a function that only compiled code calls. That is far quicker to compile."""
    return numba.njit(**_COMMON, **LINKED_ONLY, _nrt=True)(function)


def hot_part(function: Function) -> Function:
    """The same for `hot`."""
    return numba.njit(**_COMMON, **LINKED_ONLY, _nrt=False)(function)


def inline(function: Function) -> Function:
    """As `hot_part`, and always inlined: a call would copy every field of its named tuples."""
    return numba.njit(**_COMMON, **_INLINED)(function)


def shared(function: Function) -> Function:
    """As `inline` within a kernel, while Python calls the function itself, with nothing to compile."""
    return register_jitable(**_COMMON, **_INLINED)(function)


def interface(protocol: Class) -> Class:
    """Let kernels call the protocol's methods on any named tuple that has them. They are compiled as by `inline`.

    A kernel is compiled anew for each class that it meets, and holds the code of that class alone.
    """
    for name, declared in vars(protocol).items():
        if not name.startswith("_"):
            _dispatch_by_class(declared)
    return protocol


def _dispatch_by_class(declared: Callable[..., Any]) -> None:
    @overload_method(numba.types.BaseNamedTuple, declared.__name__, strict=False, jit_options=_COMMON | _INLINED)
    @wraps(declared)
    def choose(self: Any, *arguments: Any) -> Any:
        return getattr(self.instance_class, declared.__name__, None)


def _compile(function: Function, **flags: bool) -> Function:
    compiled = numba.njit(**_COMMON, **flags)(function)
    if cache := cache_for(function):
        compiled._cache = cache
    return compiled
