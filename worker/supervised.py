"""A worker's side of `app.cli.workers`, which starts it.

It writes a pulse to its standard output, so that it is replaced if it freezes. It leaves when its
standard input closes, so that it never outlives the command, however that ends. Neither needs fork.
"""

import atexit
import gc
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from app.processes import LEAVING_SECONDS, PULSE_SECONDS, WARY
from solver.compiling import be_wary, load

_STDIN, _STDOUT, _STDERR = 0, 1, 2


def join_supervisor() -> None:
    gc.freeze()  # what is imported stays, and need not be walked again
    atexit.register(gc.freeze)  # nor need anything be, as the process ends
    # The two pipes get descriptors of their own, which no library reads or prints to.
    orders, pulses = os.dup(_STDIN), os.dup(_STDOUT)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    if hasattr(signal, "SIGTTOU"):  # a terminal may stop a background group that logs to it
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    if WARY in os.environ:
        be_wary()
    threading.Thread(target=_leave_when_closed, args=[orders], daemon=True).start()
    threading.Thread(target=_pulse, args=[pulses], daemon=True).start()


def load_unless_stopped(rehearsals: list[str], on_compiling: Callable[[], None]) -> None:
    """Compiling can take a minute, and with no job in hand SIGTERM may simply end the process."""
    handler = signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        load(rehearsals, on_compiling)
    finally:
        signal.signal(signal.SIGTERM, handler)


def _leave_when_closed(orders: int) -> None:
    with suppress(OSError):
        os.read(orders, 1)
    if hasattr(signal, "pthread_kill"):  # which also wakes the main thread from a long wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        signal.raise_signal(signal.SIGTERM)
    time.sleep(LEAVING_SECONDS)
    os._exit(1)


def _pulse(pulses: int) -> None:
    with suppress(OSError):
        while True:
            os.write(pulses, b".")
            time.sleep(PULSE_SECONDS)
