"""Starts workers, which are always processes of their own."""

import logging
import subprocess
import sys
import threading
from typing import Self

log = logging.getLogger(__name__)

_CHECK_SECONDS = 1
_GRACE_SECONDS = 10


def worker_command(module: str, number: int) -> list[str]:
    # -P: a folder named app or solver where the user stands must not replace ours.
    return [sys.executable, "-P", "-m", f"worker.{module}", str(number)]


class EmbeddedWorkers:
    """Keeps `count` polling workers alive."""

    def __init__(self, count: int, threads: int) -> None:
        self._count, self._command = count, worker_command("embedded", threads)
        self._processes: list[subprocess.Popen[bytes]] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._replace_the_dead, name="workers", daemon=True)

    def __enter__(self) -> Self:
        self._processes = [self._start() for _ in range(self._count)]
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        for process in self._processes:
            process.terminate()
        for process in self._processes:
            try:
                process.communicate(timeout=_GRACE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()

    def _start(self) -> subprocess.Popen[bytes]:
        # In its own session a worker misses the terminal's Ctrl-C, and is stopped in order.
        return subprocess.Popen(self._command, stdin=subprocess.PIPE, start_new_session=True)

    def _replace_the_dead(self) -> None:
        while not self._stopping.wait(_CHECK_SECONDS):
            for k, process in enumerate(self._processes):
                if process.poll() is not None:
                    log.warning(
                        "A worker ended with status %d; starting another.", process.returncode
                    )
                    process.communicate()
                    self._processes[k] = self._start()
