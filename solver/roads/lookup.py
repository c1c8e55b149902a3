"""How kernels read clustered times."""

import numpy as np

from solver.compiled.kernels import inlined
from solver.roads.clusters import EXACT, ClusteredTimes


@inlined
def clustered_minutes(clusters: ClusteredTimes, start: int, end: int) -> float:
    """As `ClusteredTimes.minutes`, for one pair."""
    a, b, rows = clusters.places[start], clusters.places[end], clusters.rows
    pair = clusters.pairs[a["cell"], b["cell"]]
    if pair["arrive"] == EXACT:
        return float(np.float64(rows[a["row"] + pair["leave"] + b["slot"]]))
    first, last = rows[a["row"] + pair["leave"]], rows[b["row"] + pair["arrive"]]
    return max(float(np.float64(first) + pair["minutes"] + last), 0.0)
