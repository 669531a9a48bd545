"""The decorators that compile kernels, and the cache that keeps them between runs."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. `signed` also keeps Numba from compiling a callee once more for a literal argument, and
# `unsigned` spares an index the check for negative values.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint32  # type: ignore[assignment]

_SOURCE_ROOT = Path(__file__).parent.parent
_OWN_IMPORT = re.compile(r"^from (\w[\w.]*) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function, _nrt=True)


def hot(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to its arrays."""
    return _compile(function, _nrt=False)


def inline(function: Function) -> Function:
    """As `hot`, and always inlined: a call would copy every field of its named tuples. Not for Python callers."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def _compile(function: Function, **flags: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **flags)(function)
    if root := _cache_root():
        # Numba misses changes in a callee's file, so the folder is named after every source that the kernel sees.
        shared_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / _digest(Path(function.__code__.co_filename)))
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = shared_folder
    return compiled


@cache
def _cache_root() -> Path | None:
    """Return a writable folder, or None: the kernels are then compiled anew in each process."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("pickwave"))
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return root if os.access(root, os.W_OK) else None


@cache
def _digest(source: Path) -> str:
    """Hash a source file and, through their digests, the project's modules that it imports."""
    text = source.read_text(encoding="utf-8")
    imported = (_SOURCE_ROOT / f"{module.replace('.', '/')}.py" for module in _OWN_IMPORT.findall(text))
    parts = [text, *(_digest(path) for path in imported if path.is_file())]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]
