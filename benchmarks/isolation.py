"""Runs work in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
_PROCESS = Path("/proc/self")


def isolated(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def reset_peak() -> None:
    """Only Linux can. Elsewhere the peak is that of the process so far."""
    if _PROCESS.exists():
        (_PROCESS / "clear_refs").write_text("5")


def peak_mb() -> float:
    """Resident memory, with the interpreter and its libraries."""
    if _PROCESS.exists():
        return int((_PROCESS / "status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
