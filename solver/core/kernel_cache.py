"""Where compiled kernels are kept between runs.

Numba notices a change only in a kernel's own file. So each cache folder is named after every source that its
kernels can see, and a change to any of them starts a new one.
"""

import ast
import hashlib
import os
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

_SOURCE_ROOT = Path(__file__).parents[2]


def cache_folder(source: Path) -> Path | None:
    """Return a writable folder for that file's kernels, or None: they are then compiled anew in each process."""
    root = _cache_root()
    return root and root / _digest(source)


def sources_seen_by(source: Path) -> set[Path]:
    """Return the file, and all of the project's files that it reaches through imports."""
    found, waiting = {source}, [source]
    while waiting:
        new = _direct_sources(waiting.pop()) - found
        found |= new
        waiting += new
    return found


@cache
def _cache_root() -> Path | None:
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
