"""Where compiled kernels are kept. This module loads no Numba."""

import hashlib
import logging
import os
import re
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

log = logging.getLogger(__name__)

_PACKAGES = Path(__file__).parents[2]
_KERNELS = "solver.compiled.kernels"
_COMPILER = {
    f"solver.compiled.{name}" for name in ("kernels", "linking", "plain", "references", "tuned")
}
_SETTINGS = "NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"
_IMPORT = re.compile(r"^from (solver[\w.]*) import (\w*)", re.MULTILINE)


@cache
def cache_folder(module: str) -> Path:
    """For the kernels of one module."""
    return cache_path(module, "")


def cache_path(module: str, suffix: str) -> Path:
    """Where a read-only cache has it, or else where it can be written."""
    paths = [root / f"{module}-{_digest(module)}{suffix}" for root in _roots()]
    return next(filter(os.path.exists, paths), paths[-1])


@cache
def has_room() -> bool:
    return is_writable(_roots()[-1])


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _digest(module: str) -> str:
    """Numba does not notice when a function that a kernel calls is edited in another file, or when
    its options change, so this covers the source of every kernel that the module can reach."""
    digest = hashlib.sha256(_machine().encode())
    for name in sorted(_reached(module) | _COMPILER):
        if name in _COMPILER or _KERNELS in _imports(name):
            digest.update(_file(name).read_bytes())
    return digest.hexdigest()[:16]


@cache
def _machine() -> str:
    """All else that the code depends on. What was compiled for another processor is of no use."""
    from llvmlite import binding

    facts = [sys.version, *map(version, ("numba", "llvmlite", "numpy"))]
    facts += [*(os.environ.get(name, "") for name in _SETTINGS), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # on some systems LLVM cannot tell
        facts.append(binding.get_host_cpu_features().flatten())
    return repr(facts)


def _reached(module: str) -> set[str]:
    reached, waiting = {module}, [module]
    while waiting:
        new = _imports(waiting.pop()) - reached
        reached |= new
        waiting += new
    return reached


@cache
def _imports(module: str) -> set[str]:
    """The modules of this package that `module` imports as it loads."""
    names: set[str] = set()
    for source, first in _IMPORT.findall(_file(module).read_text(encoding="utf-8")):
        names |= {source, f"{source}.{first}"}
    return {name for name in names if _file(name).exists()}


def _file(module: str) -> Path:
    return _PACKAGES.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _roots() -> list[Path]:
    """The folders to look in, up to the first that can be written to."""
    roots = []
    for find in (_asked_folder, _users_folder, _temporary_folder):
        if root := find():
            roots.append(root)
            if is_writable(root):
                break
    if len(roots) > 1:
        log.info("%s cannot be written to. What it lacks is kept in %s.", roots[0], roots[-1])
    return roots


def _asked_folder() -> Path | None:
    return Path(asked) if (asked := os.environ.get("NUMBA_CACHE_DIR")) else None


def _users_folder() -> Path:
    return platformdirs.user_cache_path("districter")


def _temporary_folder() -> Path | None:
    """A cache holds code, so it must be one that no other user can have written to."""
    user = os.getuid() if hasattr(os, "getuid") else 0  # on Windows each has a folder of its own
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"districter-kernels-{user}")
        folder.mkdir(0o700, exist_ok=True)
        if folder.lstat().st_uid == user:
            return folder
    return None
