"""How kernels are compiled and cached, and the primitives that all of them use.

Only modules that search import this one, so a process that only reads and checks input never
loads Numba.
"""

import logging
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from solver.arrays import Ints
from solver.compiled import plain

log = logging.getLogger(__name__)

Function = TypeVar("Function", bound=Callable[..., Any])
Rng = Ints  # (1,) uint64: the state of a SplitMix64 generator

NEVER = np.zeros(1, np.uint8)  # a halt flag for work that must end whole


def _best_compiler() -> ModuleType:
    try:
        from solver.compiled import tuned

        tuned.try_out()
    except MemoryError:
        raise
    except Exception as error:
        log.warning(
            "Numba %s differs from the versions that were tested, so the search is slower to "
            "compile and to run. Install the one in constraints.txt. %r",
            numba.__version__,
            error,
        )
        return plain
    return tuned


_compiler = _best_compiler()


def kernel(function: Function) -> Function:
    """Compiles a function that runs without the interpreter lock."""
    return cast(Function, _compiler.compiled(function, counted=True))


def lean(function: Function) -> Function:
    """A kernel that makes no arrays, and so pays for no reference counting."""
    return cast(Function, _compiler.compiled(function, counted=False))


def inlined(function: Function) -> Function:
    """Compiled into the kernels that call it, and makes no arrays. From Python it is Python."""
    return cast(Function, _compiler.inlined(function))


def by_reference(named_tuple: plain.Class) -> plain.Class:
    """Kernels hand such a tuple to each other as one pointer. See `references`."""
    return cast(plain.Class, _compiler.by_reference(named_tuple))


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
