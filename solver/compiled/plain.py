"""Compiles kernels with only what Numba documents. It stands in for `tuned`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from solver.compiled.cache import cache_folder, is_writable

Class = TypeVar("Class", bound=type)

OPTIONS: dict[str, Any] = {
    # Sums may be reordered so that loops vectorise. Infinity keeps its meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp", "nnan"},
    "error_model": "numpy",
}


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    return register_jitable(forceinline=True, **OPTIONS)(function)


def compiled(function: Callable[..., Any], counted: bool) -> Callable[..., Any]:
    """References are always counted."""
    folder = cache_folder(function.__module__) / "plain"
    with configured("CACHE_DIR", str(folder)):
        options = OPTIONS | {"nogil": True, "forceinline": False, "cache": is_writable(folder)}
        return numba.njit(**options)(function)


def by_reference(named_tuple: Class) -> Class:
    return named_tuple


@contextmanager
def configured(setting: str, value: str) -> Iterator[None]:
    """For a setting that Numba reads as it decorates. Other users of Numba keep their own."""
    theirs = getattr(numba.config, setting)
    setattr(numba.config, setting, value)
    try:
        yield
    finally:
        setattr(numba.config, setting, theirs)
