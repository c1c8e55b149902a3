"""Records what this version promises: `python -m tests.released.record NAME`.

It needs Postgres installed. Add a folder when the API or a stored format grows. A file that is
already there is never written again.
"""

import gzip
import json
import sys
import tempfile
from pathlib import Path

from tests.released import calls, commands, interface, store
from tests.support.servers import Postgres


def record(folder):
    with tempfile.TemporaryDirectory() as data:
        url = f"sqlite:///{data}/districter.sqlite3"
        files = _service_files(url)
    files["interface.json"] = interface.describe()
    files["commands.json"] = commands.record()
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        path = folder / f"{name}.gz"
        if path.exists():
            print(f"Kept {path}")
            continue
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        path.write_bytes(gzip.compress(data, mtime=0))
        print(f"Wrote {path}")


def _service_files(sqlite_url):
    database, known = store.record(sqlite_url)
    files = {
        "sqlite.dump": database,
        "sqlite.json": known,
        "calls.json": calls.record(sqlite_url, database, known),
    }
    with store.serving(sqlite_url, 0) as client:
        files["openapi.json"] = client.get("/openapi.json").content
    postgres = Postgres()
    try:
        files["postgres.dump"], files["postgres.json"] = store.record(postgres.new_database())
    finally:
        postgres.remove()
    return files


if __name__ == "__main__":
    record(Path(__file__).with_name(sys.argv[1]))
