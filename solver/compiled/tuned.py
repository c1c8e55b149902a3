"""Compiles kernels with the help of Numba's private names, which makes them quicker to compile and
to run. `plain` stands in where those have moved."""

import logging
from collections.abc import Callable
from functools import partial, wraps
from pickle import UnpicklingError
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.caching import UserProvidedCacheLocator

from solver.arrays import Ints
from solver.compiled.cache import cache_folder, has_room
from solver.compiled.linking import link_as
from solver.compiled.plain import OPTIONS, configured
from solver.compiled.references import by_reference as by_reference

log = logging.getLogger(__name__)

_OPTIONS: dict[str, Any] = OPTIONS | {"no_cfunc_wrapper": True}


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    link_as(function, function, _nrt=False, forceinline=True, **_OPTIONS)
    return function


def compiled(function: Callable[..., Any], counted: bool) -> Callable[..., Any]:
    """Only a call from Python compiles and caches the function by itself, so a rehearsal must make
    that call for each kernel that Python calls."""
    folder = cache_folder(function.__module__)
    njit = partial(numba.njit, nogil=True, _nrt=counted, **_OPTIONS)
    with configured("CACHE_LOCATOR_CLASSES", f"{__name__}._Locator"):
        code = njit(cache=has_room() or folder.exists())(function)

    @wraps(function)
    def from_python(*arguments: Any, **named: Any) -> Any:
        nonlocal code
        try:
            return code(*arguments, **named)
        except (OSError, EOFError, UnpicklingError) as error:  # the cache's, and never a kernel's
            log.warning("%s is full, read-only or damaged, and is passed over: %r", folder, error)
            code = njit()(function)
            return code(*arguments, **named)

    # Unless it is said, `forceinline` is inherited from whichever caller is compiled first.
    link_as(from_python, function, _nrt=counted, forceinline=False, **_OPTIONS)
    return from_python


class _Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Keeps a kernel in its module's `cache_folder`, wherever the package is installed."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._lineno = file, function.__code__.co_firstlineno
        self._cache_path = str(cache_folder(function.__module__))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name stands for the source

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator":
        return cls(function, file)


@by_reference
class _Sample(NamedTuple):
    values: Ints


@inlined
def _last(sample: _Sample, back: int = 1) -> int:
    return int(sample.values[-back])


@partial(compiled, counted=False)
def _probe(sample: _Sample) -> int:
    return _last(sample)


def try_out() -> None:
    """Some private names are used only while compiling. This raises an error if one has moved."""
    if _probe(_Sample(np.arange(3))) != 2:
        raise ArithmeticError("A kernel gave a wrong answer.")
