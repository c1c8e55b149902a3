"""A consistent copy of the SQLite file, taken while others write to it."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

_BUSY_SECONDS = 60  # by then a worker that froze inside a write has been replaced


def copy_database(source: Path, target: Path) -> None:
    """`target` is replaced only by a whole copy."""
    with tempfile.TemporaryDirectory(prefix=f".{target.name}-", dir=target.parent) as folder:
        draft = Path(folder, target.name)
        with (
            closing(sqlite3.connect(source, _BUSY_SECONDS, isolation_level=None)) as original,
            closing(sqlite3.connect(draft)) as copy,
        ):
            # Writers may be waiting, so the copy is flushed to the disk only afterwards.
            copy.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF")
            # In one read and one step. A copy in several steps starts again after each write.
            original.execute("BEGIN")
            original.execute("SELECT count(*) FROM sqlite_master").fetchall()
            original.backup(copy)
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        shutil.copymode(source, draft)
        draft.replace(target)
