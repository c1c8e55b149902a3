"""Runs `native` in a process of its own, on a copy of the file, with limits on time and memory."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import orjson

from solver.errors import InputError
from solver.reading.formats import native

# What any file may take, and what each of its megabytes may take more.
_PROCESSOR_SECONDS, _SECONDS_PER_MB = 10, 3
_MEMORY_BYTES, _MEMORY_PER_BYTE = 2**30, 30
# The clock is only a backstop, so that a busy machine refuses no sound file.
_CLOCK_FACTOR = 20
# Only what tells Python and its libraries where they are installed, and where they may write.
_INHERITED = (
    "PATH", "HOME", "APPDATA", "USERPROFILE", "SYSTEMROOT", "TMPDIR", "TEMP", "TMP",
    "PYTHONHOME", "PYTHONUSERBASE", "PYTHONNOUSERSITE", "PYTHONPLATLIBDIR",
    "PYTHONPYCACHEPREFIX", "PYTHONDONTWRITEBYTECODE",
    "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH",
    "GDAL_DATA", "PROJ_DATA", "PROJ_LIB",
)  # fmt: skip


def read_workbook_apart(kind: str, data: bytes, unpacked_bytes: int) -> Any:
    """`kind` is XLS or ODS."""
    return _run(kind.lower(), kind, {"book": data}, unpacked_bytes, {})


def read_with_gdal(driver: str, called: str, files: Mapping[str, bytes]) -> Any:
    """Opens the first of `files`, whose names must be plain. GDAL has no other driver meanwhile."""
    others = [name for name in _drivers() if name != driver]
    settings = {"OGR_SKIP": ",".join(others), "GDAL_DRIVER_PATH": "disable", "PROJ_NETWORK": "OFF"}
    settings["LIBKML_LAUNDER_FIELD_NAMES"] = "NO"  # which makes any other letter an underscore
    return _run("gdal", called, files, sum(map(len, files.values())), settings)


@cache
def _drivers() -> list[str]:
    done = subprocess.run(
        _command("drivers", "", 0), capture_output=True, check=True, env=_environment()
    )
    return orjson.loads(done.stdout)


def _run(
    kind: str, called: str, files: Mapping[str, bytes], size: int, settings: dict[str, str]
) -> Any:
    with tempfile.TemporaryDirectory(prefix="districter-") as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        path = str(Path(folder, next(iter(files))))
        try:
            done = subprocess.run(
                _command(kind, path, size),
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
                env=_environment() | settings,
                timeout=_CLOCK_FACTOR * _seconds(size),
            )
        except subprocess.SubprocessError:
            message = (
                f"This {called} file cannot be read: it is damaged, locked, or spans too much. "
                "Save it again, or as CSV."
            )
            raise InputError("invalid_file", message) from None
    return orjson.loads(done.stdout)


def _seconds(size: int) -> int:
    return _PROCESSOR_SECONDS + _SECONDS_PER_MB * size // 2**20


def _command(kind: str, path: str, size: int) -> list[str]:
    limits = [_MEMORY_BYTES + _MEMORY_PER_BYTE * size, _seconds(size)]
    # -P keeps this folder's modules from hiding the standard library's.
    return [sys.executable, "-P", native.__file__, kind, path, *map(str, limits)]


def _environment() -> dict[str, str]:
    inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
    # This has PYTHONPATH, and whatever a launcher or the program itself has added.
    paths = os.pathsep.join(path for path in sys.path if path and isinstance(path, str))
    return inherited | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
