"""`districter backup`."""

import sqlite3
from pathlib import Path

from app.settings import PREFIX, SetupError, read_settings
from app.store.backup import copy_database


def write_backup(file: Path) -> None:
    url = read_settings().database
    if url.get_backend_name() != "sqlite":
        raise SetupError(
            "This copies SQLite, and the database is Postgres. Use its own tool, which also works "
            f'while jobs run: pg_dump --format=custom --file=FILE "${PREFIX}DATABASE_URL"'
        )
    source = Path(url.database or "")
    if not source.is_file():
        raise SetupError(
            f"There is no database at {source}. Set {PREFIX}DATA_DIR or {PREFIX}DATABASE_URL as "
            "the service has them."
        )
    if not file.parent.is_dir():
        raise SetupError(f"There is no folder {file.parent}. Make it, or name another file.")
    # SQLite would apply such a journal to the copy, and damage it.
    has_journal = any(Path(f"{file}-{kind}").exists() for kind in ("wal", "journal"))
    if has_journal or (file.exists() and file.samefile(source)):
        raise SetupError(f"{file} is a database in use. Name another file.")
    try:
        copy_database(source, file)
    except sqlite3.Error as error:
        raise SetupError(f"{source} was not copied to {file}: {error}.") from None
    print(f"Copied {source} to {file}, {file.stat().st_size / 2**20:,.1f} MB.")
