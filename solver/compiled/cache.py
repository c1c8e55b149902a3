"""Where compiled kernels are kept. This module loads no Numba."""

import hashlib
import os
import re
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

_PACKAGES = Path(__file__).parents[2]
_KERNELS = "solver.compiled.kernels"
_COMPILER = _KERNELS, "solver.compiled.linking", "solver.compiled.references"
_IMPORT = re.compile(r"^from (solver[\w.]*) import (\w*)", re.MULTILINE)


@cache
def cache_folder(module: str) -> Path:
    """For the kernels of one module.

    Numba does not notice when a function that a kernel calls is edited in another file, or when
    its options change, so the name covers the source of every kernel that the module can reach.
    """
    versions = sys.version, version("numba"), version("numpy")
    digest = hashlib.sha256(repr((versions, os.environ.get("NUMBA_BOUNDSCHECK"))).encode())
    for name in sorted(_reached(module)):
        if name in _COMPILER or _KERNELS in _imports(name):
            digest.update(_file(name).read_bytes())
    return _root() / f"{module}-{digest.hexdigest()[:16]}"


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
def _root() -> Path:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("districter"))
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        return Path(tempfile.mkdtemp(prefix="districter-kernels-"))
    return root
