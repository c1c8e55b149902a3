"""What the service's child processes have in common."""

import os
from pathlib import Path

PULSE_SECONDS = 0.5
LEAVING_SECONDS = 20  # for a worker to save its plan and hand its job back
WARY = "WORKER_KEEPS_ENDING"  # in the environment of one whose forerunners did

_NICENESS = 10


def worker_environment() -> dict[str, str]:
    """Our `app`, `worker` and `migrations` come before any that the user has of those names."""
    paths = str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


def yield_the_cores(pid: int = 0) -> None:
    """For a child, or this process. The API shares the cores, and answers first. Windows has no
    such call."""
    if hasattr(os, "setpriority"):
        os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
