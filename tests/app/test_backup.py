"""`districter backup`, and a service that is started on its copy."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.settings import SetupError
from solver.generate.city import demo_city
from tests.support.servers import Service
from tests.support.towns import street


def back_up(file, **settings):
    env = {"DISTRICTER_DATABASE_URL": ""}
    env |= {f"DISTRICTER_{name.upper()}": str(value) for name, value in settings.items()}
    CliRunner().invoke(cli, ["backup", str(file)], env=env, catch_exceptions=False)


def test_a_copy_taken_while_a_job_runs_gives_the_same_answers(started, make_api, tmp_path):
    client = started(Service(data_dir=tmp_path / "live", threads=1)).client
    done = client.finish(client.submit(street(), districts=2, max_iterations=3))
    plan = client.post("/v1/plans?name=north", json={"job_id": done["id"]}).json()
    running = client.submit(demo_city(300), districts=6, time_limit_seconds=3600)
    client.until(running, lambda job: job["metrics"])

    copy = tmp_path / "districter.sqlite3"
    with closing(sqlite3.connect(tmp_path / "live" / copy.name)) as live:
        beats = set()
        while len(beats) < 4:  # again and again, and so also across the worker's writes
            back_up(copy, data_dir=tmp_path / "live")
            with closing(sqlite3.connect(copy)) as copied:
                assert copied.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            beats.add(live.execute("SELECT max(heartbeat_at) FROM jobs").fetchall()[0])
    assert sorted(path.name for path in tmp_path.iterdir()) == [copy.name, "live"]
    job = client.get(running).json()
    assert (job["status"], job["attempts"]) == ("running", 1)

    restored = make_api()
    paths = [done["links"][name] for name in ("self", "result", "districts", "assignments")]
    for path in [*paths, *(plan["links"][name] for name in ("self", "districts", "settings"))]:
        assert restored.get(path).content == client.get(path).raise_for_status().content
    restored.store.attempts.requeue_stalled(0)
    assert restored.get(running).json()["status"] == "queued"
    assert restored.get(f"{running}/districts.geojson").status_code == 200


@pytest.mark.parametrize(
    ("file", "settings", "cure"),
    [
        ("copy", {"database_url": "postgresql://ann:hunter2@127.0.0.1/none"}, "pg_dump"),
        ("copy", {"data_dir": "elsewhere"}, "Set DISTRICTER_DATA_DIR"),
        ("copy", {"database_url": "sqlite:///notes"}, "not a database"),
        ("elsewhere/copy", {}, "no folder"),
        ("districter.sqlite3", {}, "in use"),
        ("other", {}, "in use"),
    ],
)
def test_a_refused_backup_names_the_cure_and_changes_nothing(
    make_api, tmp_path, monkeypatch, file, settings, cure
):
    monkeypatch.chdir(tmp_path)
    make_api()
    for name in ("copy", "notes", "other-wal"):
        Path(name).write_text("yesterday's")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(SetupError, match=cure) as refusal:
        back_up(file, **{"data_dir": tmp_path} | settings)
    assert "hunter2" not in str(refusal.value)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
