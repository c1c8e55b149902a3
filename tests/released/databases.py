"""A whole database as bytes: SQLite's own file, or the SQL that pg_dump writes."""

import glob
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import psycopg

_SQLITE = "sqlite:///"


def kind_of(url):
    return "sqlite" if url.startswith(_SQLITE) else "postgres"


def dump(url):
    if kind_of(url) == "sqlite":
        with closing(sqlite3.connect(url.removeprefix(_SQLITE))) as connection:
            return connection.serialize()
    program = shutil.which("pg_dump") or max(glob.glob("/usr/lib/postgresql/*/bin/pg_dump"))
    script = subprocess.check_output([program, "--inserts", "--no-owner", url])
    # Commands for psql and settings of the session differ between versions of Postgres.
    lines = script.splitlines(keepends=True)
    return b"".join(line for line in lines if not line.startswith((b"\\", b"SET ")))


def restore(url, data):
    if kind_of(url) == "sqlite":
        Path(url.removeprefix(_SQLITE)).write_bytes(data)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(data)
