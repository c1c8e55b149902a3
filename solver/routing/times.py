"""How kernels read the travel time between two places."""

import numpy as np

from solver.city.travel import Times
from solver.compiled.kernels import inlined
from solver.roads.lookup import clustered_minutes


@inlined
def drive(times: Times, start: int, end: int) -> float:
    """Between two stops. The drives from and to depots are `Travel.hauls` and `Travel.returns`."""
    if len(times.clusters.rows):
        return clustered_minutes(times.clusters, start, end)
    if len(times.matrix):
        return float(times.matrix[times.row[start], times.row[end]])
    xy = times.xy
    return float(np.sqrt((xy[start, 0] - xy[end, 0]) ** 2 + (xy[start, 1] - xy[end, 1]) ** 2))
