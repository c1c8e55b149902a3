"""The project as others get it: a wheel, and the compose file."""

import json
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import yaml

from tests.support.servers import (
    DISTRICTER,
    Client,
    Process,
    Service,
    accepts,
    environment,
    free_port,
)
from tests.support.towns import street

ROOT = Path(__file__).parents[1]


def test_a_wheel_solves_and_serves_outside_the_checkout(tmp_path, started):
    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment(), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    run(sys.executable, "-m", "venv", "--without-pip", "venv")
    python = tmp_path / "venv/bin/python"
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-deps",
        "--no-index",
        *tmp_path.glob("*.whl"),
    )
    # The dependencies are borrowed, so that the test needs no network.
    [packages] = tmp_path.glob("venv/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run(python, "-c", "import solver; print(solver.__file__)").startswith(str(packages))

    (tmp_path / "app.py").write_text("raise SystemExit('a file of the user was imported')")
    (tmp_path / "town.json").write_text(json.dumps(street()))
    program = python.with_name("districter")
    # A new installation compiles its own kernels, and the tour model has the fewest.
    job = ["-p", "model=tour", "-p", "max_iterations=1"]
    assert "Wrote" in run(program, "solve", "town.json", "--out", "plan", *job)
    client = started(Service(program=program, cwd=tmp_path, data_dir=tmp_path)).client
    assert client.get("/").status_code == client.get("/web/js/main.js").status_code == 200
    assert client.finish(client.submit(street(), model="tour"))["status"] == "succeeded"


def test_the_compose_files_commands_make_a_working_service(postgres, redis, started):
    services, port = (
        yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"],
        free_port(),
    )
    # Only the addresses change: the servers are the test's own, and listen on loopback.
    stand_ins = {
        r"postgresql://\S+@postgres/\w+": postgres.new_database(),
        r"redis://\S*redis:6379/0": redis.url,
        r"\$\{DISTRICTER_API_KEYS:\?.*\}": "ann:secret",
        r"\$\{\w+:-(.*)\}": r"\1",
        r"\b8000\b": str(port),
        r"0\.0\.0\.0": "127.0.0.1",
    }

    def local(text):
        for pattern, replacement in stand_ins.items():
            text = re.sub(pattern, replacement, text)
        return text

    def launch(name):
        program, *arguments = map(local, services[name]["command"])
        assert program == "districter"
        env = environment() | {
            key: local(value) for key, value in services[name]["environment"].items()
        }
        return started(Process([DISTRICTER, *arguments], env=env))

    assert launch("migrate").popen.wait() == 0
    launch("worker")
    launch("api").wait_for(lambda: accepts(port))
    _, _, *arguments = map(local, services["api"]["healthcheck"]["test"])
    assert (
        subprocess.run([sys.executable, *arguments], env=os.environ | {"no_proxy": "*"}).returncode
        == 0
    )
    assert Client(port).get("/v1/jobs").status_code == 401
    client = Client(port, "secret")
    assert (
        client.finish(client.submit(street(), districts=2, max_iterations=3))["status"]
        == "succeeded"
    )
