"""Keeps workers alive, each a new Python process. `worker.supervised` is their side."""

import logging
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Self

from app.logs import set_up_logging
from app.processes import LEAVING_SECONDS, WARY, worker_environment
from app.settings import Settings, SetupError, read_settings, warn_of_unknown_settings

log = logging.getLogger(__name__)

_CHECK_SECONDS = 0.5
_STARTING_SECONDS = 120  # that a new worker may take over its first pulse
_LEAST_FROZEN_SECONDS = 10  # loading a library on a busy machine can silence one for a few
_SETTLED_SECONDS = 60  # an error sooner than this after its start will probably come again
_LONGEST_PAUSE_SECONDS = 300
_HOPELESS_ENDS = 3


class _Worker:
    """One place in the pool, and the process that has it."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._pause_seconds = 0.0
        self._restart_at: float | None = None
        self._early_ends = 0  # in a row
        self._start()

    def check(self, frozen_seconds: float) -> None:
        if self._restart_at is not None:
            if time.monotonic() >= self._restart_at:
                self._start()
        elif self._process.poll() is not None:
            self._plan_restart()
        else:
            # Counted in checks and not by the clock, which runs on while a laptop sleeps.
            self._silent_seconds += _CHECK_SECONDS
            if self._silent_seconds > frozen_seconds:
                log.warning("A worker has frozen, and may hold a lock; ending it.")
                self._process.kill()

    @property
    def keeps_ending(self) -> bool:
        has_settled = self._restart_at is None and not self._is_new()
        return self._early_ends >= _HOPELESS_ENDS and not has_settled

    def ask_to_leave(self) -> None:
        assert self._process.stdin is not None
        self._process.stdin.close()

    def wait_until(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(deadline - time.monotonic(), 0))
        self._process.kill()

    def _is_new(self) -> bool:
        return time.monotonic() < self._started_at + _SETTLED_SECONDS

    def _start(self) -> None:
        self._restart_at = None
        self._started_at = time.monotonic()
        self._silent_seconds: float = -_STARTING_SECONDS
        # In its own group a worker misses the terminal's Ctrl-C, and is stopped in order. In its
        # own session Linux would give it as much of the cores as the API, however nice it is.
        self._process = subprocess.Popen(
            self._command,
            0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=worker_environment() | ({WARY: "1"} if self._early_ends >= _HOPELESS_ENDS else {}),
            process_group=0,
        )
        threading.Thread(target=self._hear_pulses, args=[self._process], daemon=True).start()

    def _hear_pulses(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout is not None
        with process.stdout as pulses:
            while pulses.read(1024):
                self._silent_seconds = 0

    def _plan_restart(self) -> None:
        self.ask_to_leave()
        status, now = self._process.returncode, time.monotonic()
        self._early_ends = self._early_ends + 1 if self._is_new() else 0
        if status > 0 and self._is_new():
            self._pause_seconds = min(max(2 * self._pause_seconds, 1), _LONGEST_PAUSE_SECONDS)
        else:
            self._pause_seconds = 0
        self._restart_at = now + self._pause_seconds
        log.warning(
            "A worker ended with status %d; starting another in %d s.", status, self._pause_seconds
        )


class Workers:
    """`count` processes of `worker.MODULE`. One that dies or freezes is replaced."""

    def __init__(self, module: str, count: int, settings: Settings) -> None:
        threads = settings.threads_for(count or 1)
        # -P: a folder named app or solver where the user stands must not replace ours.
        self._command = [sys.executable, "-P", "-m", f"worker.{module}", str(threads)]
        self._count = count
        self._frozen_seconds = max(settings.stall_seconds, _LEAST_FROZEN_SECONDS)
        self._workers: list[_Worker] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="workers", daemon=True)

    def __enter__(self) -> Self:
        self._workers = [_Worker(self._command) for _ in range(self._count)]
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        for worker in self._workers:
            worker.ask_to_leave()
        deadline = time.monotonic() + LEAVING_SECONDS
        for worker in self._workers:
            worker.wait_until(deadline)

    def keep_ending(self) -> bool:
        """Whether there are workers, and each ends soon after every start."""
        return bool(self._workers) and all(worker.keeps_ending for worker in self._workers)

    def _watch(self) -> None:
        while not self._stopping.wait(_CHECK_SECONDS):
            for worker in self._workers:
                try:
                    worker.check(self._frozen_seconds)
                except OSError as error:
                    log.warning("A worker cannot be started just now: %s", error)


def run_celery_workers(count: int) -> None:
    """`districter worker`, until SIGTERM or Ctrl-C."""
    settings = read_settings()
    set_up_logging(settings.log_format)
    warn_of_unknown_settings()
    if settings.broker_url is None:
        raise SetupError("Set DISTRICTER_BROKER_URL. Without a broker, serve runs the jobs itself.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), Workers("celery_worker", count, settings):
        while True:
            time.sleep(3600)
