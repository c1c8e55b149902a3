"""How much districts lie among each other."""

import numpy as np
import shapely

from solver.arrays import Bools, Floats, Ints, groups

# A point this near a hull's edge, in kilometres, is on it and not inside.
_ON_THE_EDGE = 1e-6


def tangled(km: Floats, labels: Ints) -> Bools:
    """Whether each point is inside the convex hull of the points with another label."""
    inside = np.zeros(len(labels), bool)
    for label, own in enumerate(groups(labels, int(labels.max()) + 1)):
        if len(own) < 3:
            continue
        hull = shapely.linestrings(km[own]).convex_hull.buffer(-_ON_THE_EDGE)
        in_box = ((km > km[own].min(axis=0)) & (km < km[own].max(axis=0))).all(axis=1)
        near = np.flatnonzero(in_box & (labels != label) & ~inside)
        inside[near] = shapely.contains_xy(hull, *km[near].T)
    return inside
