"""What the service's child processes have in common."""

import os

PULSE_SECONDS = 0.5
LEAVING_SECONDS = 20  # for a worker to save its plan and hand its job back

_NICENESS = 10


def yield_the_cores() -> None:
    """The API shares the cores, and answers first. Windows has no such call."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
