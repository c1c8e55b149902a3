"""What happens at one call of a timed day."""

from solver.arrays import Records
from solver.compiled.kernels import inlined
from solver.day.drives import Drives, is_at_a_depot
from solver.day.routes import NO_VISIT
from solver.day.terms import Terms


@inlined
def admitted(terms: Terms, visit: int, arrives: float) -> tuple[float, bool]:
    """When service begins, and whether that is late."""
    if visit == NO_VISIT:
        return arrives, False
    first, end = terms.first_window[visit], terms.first_window[visit + 1]
    for window in range(first, end):
        if arrives <= terms.windows[window, 1]:
            return max(arrives, terms.windows[window, 0]), False
    return arrives, end > first


@inlined
def last_admission(terms: Terms, visit: int, bound: float) -> float:
    """The latest arrival at which service begins in a window, and by `bound`."""
    for window in range(terms.first_window[visit + 1] - 1, terms.first_window[visit] - 1, -1):
        if terms.windows[window, 0] <= bound + 1e-9:
            return float(min(terms.windows[window, 1], bound))
    return bound


@inlined
def work_at(drives: Drives, calls: Records, k: int) -> float:
    """The minutes of service or of reloading."""
    call = calls[k]
    if is_at_a_depot(drives, call):
        return 0.0 if call.visit == NO_VISIT else drives.terms.reload_minutes
    last = calls[k - 1]
    has_come = is_at_a_depot(drives, last) or call.x != last.x or call.y != last.y
    return float(drives.visits[call.visit].service + drives.terms.stop_minutes * has_come)
