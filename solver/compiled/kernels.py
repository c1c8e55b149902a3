"""How kernels are compiled and cached, and the primitives that all of them use.

Only modules that search import this one, so a process that only reads and checks input never
loads Numba.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import UserProvidedCacheLocator
from numba.extending import intrinsic

from solver.arrays import Ints
from solver.compiled.cache import cache_folder
from solver.compiled.linking import link_as
from solver.compiled.references import by_reference as by_reference

Function = TypeVar("Function", bound=Callable[..., Any])
Rng = Ints  # (1,) uint64: the state of a SplitMix64 generator

NEVER = np.zeros(1, np.uint8)  # a halt flag for work that must end whole

_OPTIONS: dict[str, Any] = {
    # Sums may be reordered so that loops vectorise. Infinity keeps its meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp", "nnan"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compiles a function that runs without the interpreter lock."""
    return _compile(function, counted=True)


def lean(function: Function) -> Function:
    """A kernel that makes no arrays, and so pays for no reference counting."""
    return _compile(function, counted=False)


def inlined(function: Function) -> Function:
    """Compiled into the kernels that call it, and makes no arrays. From Python it is Python."""
    link_as(function, function, _nrt=False, forceinline=True, **_OPTIONS)
    return function


def _compile(function: Function, counted: bool) -> Function:
    """Only a call from Python compiles and caches the function by itself, so a rehearsal must make
    that call for each kernel that Python calls."""
    # Numba reads this setting as it decorates. Other users of Numba keep their own.
    config: Any = numba.config
    theirs, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{__name__}._Locator"
    try:
        compiled: Any = numba.njit(nogil=True, cache=True, _nrt=counted, **_OPTIONS)(function)
    finally:
        config.CACHE_LOCATOR_CLASSES = theirs

    @wraps(function)
    def from_python(*arguments: Any, **named: Any) -> Any:
        return compiled(*arguments, **named)

    # Unless it is said, `forceinline` is inherited from whichever caller is compiled first.
    link_as(from_python, function, _nrt=counted, forceinline=False, **_OPTIONS)
    return cast(Function, from_python)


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


def record_type(**fields: type) -> np.dtype[np.void]:
    """A structured dtype; kernels read its fields as attributes."""
    return np.dtype(list(fields.items()), align=True)


def new_rng(*keys: int) -> Rng:
    """A generator that depends on `keys` alone."""
    return np.random.SeedSequence(keys).generate_state(1, np.uint64)


@inlined
def random_bits(rng: Rng) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.uint64(bits ^ (bits >> np.uint64(31)))


@inlined
def random_below(rng: Rng, count: int) -> int:
    return int((np.int64(random_bits(rng) >> np.uint64(33)) * count) >> 31)


@inlined
def random_share(rng: Rng) -> float:
    """Above 0 and up to 1."""
    return float((np.int64(random_bits(rng) >> np.uint64(11)) + 1) * 2.0**-53)


@lean
def shuffle(rng: Rng, values: Ints) -> None:
    for k in range(len(values) - 1, 0, -1):
        other = random_below(rng, k + 1)
        values[k], values[other] = values[other], values[k]


@intrinsic
def _load_atomically(_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate


@inlined
def halted(flag: Ints) -> bool:
    """Whether another thread has raised `flag`. A plain read could be hoisted out of a loop."""
    return bool(_load_atomically(flag))
