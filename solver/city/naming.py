"""Gives a realigned plan's districts the names that leave the most customers where they were."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver.arrays import Ints
from solver.city.anchors import NO_HOME, Anchors
from solver.city.districting import Design
from solver.city.fleet import ANY_DEPOT, ANY_VAN, Fleet, Postings


def renamed(design: Design, unit_of_customer: Ints, anchors: Anchors, fleet: Fleet) -> Design:
    """Two districts trade names only where no cost or limit can tell the difference."""
    labels, (vans, depots) = design
    count, at_home = len(vans), anchors.home != NO_HOME
    weight = 1 + len(at_home) * anchors.locked
    stay = np.zeros((count, count))  # (districts, names)
    np.add.at(stay, (labels[unit_of_customer][at_home], anchors.home[at_home]), weight[at_home])
    stay += 0.5 * np.eye(count) / count  # a tie changes nothing

    has_vans = (anchors.postings.vans != ANY_VAN).any()
    if has_vans:
        nameless = [kind._replace(name=None, number=1) for kind in fleet.kinds]
        make = np.array([nameless.index(kind) for kind in nameless])[vans]
        stay[make[:, None] != make] = -np.inf
    if (anchors.postings.depots != ANY_DEPOT).any():
        stay[depots[:, None] != depots] = -np.inf
    name = linear_sum_assignment(stay, maximize=True)[1]
    bearer = np.argsort(name)
    return Design(name[labels], Postings(vans if has_vans else vans[bearer], depots[bearer]))
