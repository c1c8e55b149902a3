"""Throwaway Postgres and Redis servers, and the service as real processes."""

import glob
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import pytest

DISTRICTER = str(Path(sys.executable).with_name("districter"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(probe, seconds=180):
    """Waits for `probe` to return something true. The limit only ends a test that hangs."""
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return found


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def environment(**settings):
    """Ours, without any settings of the developer's own service."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("DISTRICTER_")}
    return kept | {f"DISTRICTER_{name.upper()}": str(value) for name, value in settings.items()}


class Process:
    """In a group of its own, so that `kill` takes its children too."""

    def __init__(self, command, **options):
        self._command, self._options = command, options
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        self.popen = subprocess.Popen(
            self._command,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
            **self._options,
        )

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def wait_for(self, probe):
        def alive_and_ready():
            assert self.popen.poll() is None, self.output
            return probe()

        return eventually(alive_and_ready)

    def stop(self, how=signal.SIGTERM):
        if self.popen.poll() is None:
            self.popen.send_signal(how)
            self.popen.wait(60)

    def kill(self):
        if self.popen.poll() is None:
            os.killpg(self.popen.pid, signal.SIGKILL)
            self.popen.wait()


class Postgres:
    def __init__(self):
        found = [shutil.which("initdb"), *sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb"))]
        if not any(found):
            pytest.skip("Postgres is not installed: initdb was not found")
        programs = Path(next(filter(None, found))).resolve().parent
        self._folder, self._port, self._count = tempfile.mkdtemp(), free_port(), 0
        # Postgres refuses to run as root.
        options = {"cwd": self._folder} | ({"user": "nobody"} if os.geteuid() == 0 else {})
        if "user" in options:
            shutil.chown(self._folder, "nobody")
        create = [
            programs / "initdb",
            "-D",
            "data",
            "-U",
            "test",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "-N",
        ]
        subprocess.run([*create, "--no-locale"], check=True, capture_output=True, **options)
        serve = [programs / "postgres", "-D", "data", "-F", "-k", "", "-h", "127.0.0.1"]
        self._process = Process([*serve, "-p", str(self._port)], **options)
        self._wait()

    @property
    def pid(self):
        return self._process.popen.pid

    def new_database(self, like="template1"):
        """`like` is the URL of one to copy."""
        import psycopg

        self._count += 1
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(
                f"CREATE DATABASE test{self._count} TEMPLATE {like.rpartition('/')[2]}"
            )
        return self._url(f"test{self._count}")

    def stop(self):
        self._process.stop(signal.SIGINT)

    def start(self):
        self._process.start()
        self._wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _wait(self):
        self._process.wait_for(lambda: "ready to accept connections" in self._process.output)

    def _url(self, name):
        return f"postgresql://test@127.0.0.1:{self._port}/{name}"


class Redis:
    """Keeps nothing on disk, so a restart empties it."""

    def __init__(self, *options):
        if not shutil.which("redis-server"):
            pytest.skip("Redis is not installed: redis-server was not found")
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = Process([*command, *options], cwd=tempfile.gettempdir())
        self._process.wait_for(lambda: accepts(self._port))

    def stop(self):
        self._process.stop()

    def start(self):
        self._process.start()
        self._process.wait_for(lambda: accepts(self._port))


class Client(httpx.Client):
    def __init__(self, port, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(
            base_url=f"http://127.0.0.1:{port}", headers=headers, timeout=200, trust_env=False
        )

    def submit(self, instance, **parameters):
        """Returns the job's path."""
        answer = self.post("/v1/jobs", json={"instance": instance, "parameters": parameters})
        assert answer.status_code == 202, answer.text
        return answer.headers["Location"]

    def finish(self, path):
        return self.get(path, params={"wait": 180}).json()

    def until(self, path, condition):
        return eventually(lambda: condition(job := self.get(path).json()) and job)


class Service(Process):
    """`districter serve`."""

    def __init__(self, *arguments, program=DISTRICTER, key=None, cwd=None, **settings):
        self.port = free_port()
        self.client = Client(self.port, key)
        command = [program, "serve", "--port", str(self.port), *arguments]
        super().__init__(command, env=environment(**settings), cwd=cwd)

    def start(self):
        super().start()
        self.wait_for(lambda: "Districter is at" in self.output)
