"""Where compiled kernels are kept between runs.

Numba notices a change only in a kernel's own file. So each cache folder is named after every source that its
kernels can see, and a change to any of them starts a new one.
"""

import ast
import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache
from platformdirs import user_cache_path

_SOURCE_ROOT = Path(__file__).parents[2]


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time. What cannot be read is compiled again, and what cannot be written is not kept."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Two processes that add to one index at once could file their kernels under the same name.
        with suppress(Exception), FileLock(Path(self.cache_path, "index.lock"), timeout=30):
            super().save_overload(signature, compiled)


def cache_for(function: Callable[..., Any]) -> FunctionCache | None:
    """Return None where there is no writable folder: the kernel is then compiled anew in each process."""
    if (root := cache_root()) is None:
        return None
    folder = str(root / _digest(Path(function.__code__.co_filename)))
    shared_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        found = _ForgivingCache(function)
    except RuntimeError:
        return None
    finally:
        numba.config.CACHE_DIR = shared_folder
    # Numba falls back on folders of its own, in which a stale kernel would go unnoticed.
    return found if found.cache_path.startswith(folder) else None


def sources_seen_by(source: Path) -> set[Path]:
    """Return the file, and all of the project's files that it reaches through imports."""
    found, waiting = {source}, [source]
    while waiting:
        new = _direct_sources(waiting.pop()) - found
        found |= new
        waiting += new
    return found


@cache
def cache_root() -> Path | None:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("pickwave"))
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return root if os.access(root, os.W_OK) else None


@cache
def _digest(source: Path) -> str:
    return hashlib.sha256(b"".join(sorted(map(_hash, sources_seen_by(source))))).hexdigest()[:16]


@cache
def _hash(source: Path) -> bytes:
    return hashlib.sha256(source.read_bytes()).digest()


@cache
def _direct_sources(source: Path) -> frozenset[Path]:
    """A module that declares an `interface` sees its whole folder, since the methods' code lies there."""
    modules, found = [], set[Path]()
    for node in ast.parse(source.read_bytes()).body:
        match node:
            case ast.Import(names=names):
                modules += [alias.name for alias in names]
            case ast.ImportFrom(module=str(module), names=names):
                modules += [module, *(f"{module}.{alias.name}" for alias in names)]
            case ast.ClassDef(decorator_list=[ast.Name(id="interface")]):
                found |= set(source.parent.rglob("*.py"))
    for path in (_SOURCE_ROOT.joinpath(*module.split(".")) for module in modules):
        found |= {file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()}
    return frozenset(found)
