"""What the service's child processes have in common."""

import os

_NICENESS = 10


def yield_the_cores() -> None:
    """The API shares the cores, and answers first. Windows has no such call."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
