"""Compiles kernels once, on all cores, and loads them. Only a search loads Numba.

A *rehearsal* is a small function that calls some kernels. Numba compiles on one thread, so each
rehearsal that has never been run gets a process of its own, which leaves the code in the cache.
"""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name
from textwrap import shorten

from filelock import FileLock

from solver.compiled.cache import cache_path
from solver.models.catalogue import MODELS, Parameters
from solver.roads import hierarchy
from solver.run import Progress, usable_cores

log = logging.getLogger(__name__)

COMPILING = Progress(fraction=0, phase="compiling")

# Any other end of a rehearsal's process is a crash, which would also end the one that loads it.
_ORDERLY_ENDS = 0, 1, -signal.SIGINT, -signal.SIGTERM
_CAUSE_LETTERS = 300

_loaded: set[str] = set()
_loading = threading.Lock()
_wary = threading.Event()


class KernelError(RuntimeError):
    """Kernels can be neither loaded nor compiled. The message gives the cause and the cure."""

    code = "kernels_failed"

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"The search cannot be compiled or loaded ({cause}). Install the versions of Numba and "
            "llvmlite that constraints.txt names, and empty the cache of compiled kernels."
        )


def warm_up(*models: str) -> None:
    """Loads the kernels of `models`, or of all. An installation's first call compiles them."""
    load(all_rehearsals(models) if models else _everything())


def all_rehearsals(models: Iterable[str]) -> list[str]:
    methods = (own for model in models for own in MODELS[model].rehearsals.values())
    return list(dict.fromkeys(name for own in methods for name in own))


def _everything() -> list[str]:
    return [*all_rehearsals(MODELS), hierarchy.REHEARSAL]


def rehearsals_for(parameters: Parameters) -> list[str]:
    return list(MODELS[parameters.model].rehearsals[parameters.kernels])


def be_wary() -> None:
    """For a process whose forerunners crashed. Cached kernels too are first tried in another."""
    _wary.set()


def uncompiled(rehearsals: Iterable[str]) -> list[str]:
    with _explained():
        return [name for name in rehearsals if name not in _loaded and not _is_kept(name)]


def load(rehearsals: list[str], on_compiling: Callable[[], None] = lambda: None) -> None:
    """`on_compiling` is called before a wait for the compiler."""
    with _loading:
        if missing := uncompiled(rehearsals):
            log.warning("Compiling the search. This is done once, and can take a minute or two.")
            on_compiling()
            began = time.monotonic()
            _compile_apart(missing, usable_cores())
            log.warning("Compiled the search in %.0f s.", time.monotonic() - began)
        for name in rehearsals:
            if name not in _loaded:
                with _explained():
                    resolve_name(name)()
                _loaded.add(name)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        raise KernelError(shorten(f"{type(error).__name__}: {error}", _CAUSE_LETTERS)) from error


def compile_ahead(rehearsals: list[str]) -> None:
    """Returns at once, and compiles on all cores for another process, which will `load` them."""
    waiting = iter(uncompiled(rehearsals))

    def compile_in_turn() -> None:
        for name in waiting:
            _run_apart(name)

    for _ in range(usable_cores()):  # a pool of threads would keep this process from ending
        threading.Thread(target=compile_in_turn, daemon=True).start()


class Preloader:
    """For an idle worker: gets all kernels ready in steps, none of which keeps a job waiting."""

    def __init__(self) -> None:
        self._waiting = _everything()
        self._compiler = threading.Thread()

    def step(self) -> None:
        if self._waiting and not self._compiler.is_alive():
            try:
                self._prepare(self._waiting.pop(0))
            except (KernelError, MemoryError) as error:
                log.error("Jobs may fail: %r", error)
                self._waiting.clear()

    def _prepare(self, name: str) -> None:
        if not uncompiled([name]):
            load([name])
        elif self._compiler.name != name:  # one that failed is left to the job that needs it
            self._waiting.insert(0, name)
            self._compiler = threading.Thread(None, _run_apart, name, [name], daemon=True)
            self._compiler.start()


def _compile_apart(rehearsals: list[str], processes: int) -> None:
    """Where another process fails, loading compiles the kernels in this one."""
    with ThreadPoolExecutor(processes) as pool:
        for name, status in zip(rehearsals, pool.map(_run_apart, rehearsals), strict=True):
            if status not in _ORDERLY_ENDS:
                raise KernelError(f"the compiler crashed or was killed, with status {status}")
            if status:
                log.warning("%s was not kept. Set NUMBA_CACHE_DIR to a writable folder.", name)


def _run_apart(name: str) -> int:
    command = [sys.executable, "-P", "-c", f"import {__name__} as own; own._rehearse({name!r})"]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(path for path in sys.path if isinstance(path, str))
    }
    try:
        with FileLock(f"{_mark(name)}.lock"):  # other processes may need the same kernels
            if _is_kept(name):
                return 0
            with subprocess.Popen(
                command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
            ) as process:
                return process.wait()
    except OSError:
        return 1


def _rehearse(name: str) -> None:
    """Runs in the process of its own. It ends with its parent, whose pipe then closes."""

    def follow_parent() -> None:
        with suppress(OSError):
            os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    resolve_name(name)()
    _mark(name).touch()


def _is_kept(rehearsal: str) -> bool:
    return _mark(rehearsal).exists() and not _wary.is_set()


def _mark(rehearsal: str) -> Path:
    """It exists once the rehearsal's kernels are in the cache."""
    module, _, function = rehearsal.partition(":")
    return cache_path(module, f".{function}")
