"""A client that openapi-python-client makes from the document works, with no settings."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from solver import Parameters
from solver.writing.downloads import XLSX
from tests.support.servers import Service

GENERATOR = Path(sys.prefix) / "generator/bin"


@pytest.mark.skipif(not GENERATOR.exists(), reason="make test installs the client generator")
def test_a_generated_client_runs_every_model(tmp_path, started):
    def run(*command):
        path = f"{GENERATOR}{os.pathsep}{os.environ['PATH']}"
        env = os.environ | {"PYTHONPATH": str(tmp_path), "PATH": path}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    service = started(Service(data_dir=tmp_path, threads=1))
    (tmp_path / "openapi.json").write_bytes(service.client.get("/openapi.json").content)
    rows = (f"{4 + k % 6 / 100},{52 + k // 6 / 100}\n" for k in range(30))
    (tmp_path / "town.csv").write_text("longitude,latitude\n" + "".join(rows))

    options = "--path openapi.json --meta none --output-path districter_client"
    done = run(GENERATOR / "openapi-python-client", "generate", *options.split())
    # It sends these two kinds of body as application/octet-stream, and may skip nothing else.
    warned = set(re.findall(r"^WARNING.*\s+(.*)", done.stdout + done.stderr, re.MULTILINE))
    assert warned <= {f"Unsupported content type {kind}" for kind in ("text/csv", XLSX)}

    url, script = f"http://127.0.0.1:{service.port}", Path(__file__).with_name("drive.py")
    ran = json.loads(run(GENERATOR / "python", script, url, "openapi.json", "town.csv").stdout)
    assert ran == sorted(kind.model_fields["model"].default for kind in Parameters.__args__)
