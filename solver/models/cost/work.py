"""What each node asks of a van, on the days of a sample."""

import numpy as np

from solver.arrays import Floats, Ints, totals_by
from solver.day.drives import Drives
from solver.day.terms import terms_of
from solver.models.cost.day_prices import priced_vans
from solver.models.cost.days import Sample
from solver.models.cost.judge import MARGIN
from solver.models.cost.pricing import WORK
from solver.models.cost.problem import Problem
from solver.search.routed import Calendar


class Work:
    def __init__(self, problem: Problem, sample: Sample) -> None:
        self.problem, self.sample = problem, sample
        city, count, days = problem.city, len(problem.graph.nodes), sample.days
        stop, day, service = sample.stop, sample.day, sample.service
        node = problem.nodes.of_stop[stop]
        self.of_nodes = np.zeros(count, WORK)
        # One more visit adds about half the usual drive. The mean itself is known only from the
        # real days, which makes a new day a little less certain still.
        squares = (service + city.local_drives[stop] / 2) ** 2 * (1 + 1 / len(sample.real))
        self.of_nodes["variance"] = np.bincount(node, squares, count) / days
        self.hidden_driving = 0.0  # inside a sketch's nodes on a mean day; it counts as service
        if problem.is_sketch:
            cell, stop, service, inside = _merged(problem, node * days + day, stop, service)
            node, day = np.divmod(cell, days)
            service, self.hidden_driving = service + inside, inside.sum() / days
        self.of_nodes["service"] = np.bincount(node, service, count) / days
        vans = priced_vans(city, problem.parameters)
        vans["longest"] *= 1 - MARGIN
        customers = 0 * stop if problem.is_sketch else sample.customer
        terms = terms_of(city, vans, customers, city.stop_minutes * city.rules.are_ordered)
        places = city.travel.stops[stop]
        drives = Drives.of(city.travel, places[:0]).to(places, service, terms)
        self.calendar = Calendar(drives, node, day, days)


def _merged(
    problem: Problem, cell: Ints, stop: Ints, service: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """One visit for each node and day, at the middle one of its stops, with all their service and
    an estimate of the driving among them."""
    travel = problem.city.travel
    cells, group, sizes = np.unique(cell, return_inverse=True, return_counts=True)
    xy = travel.xy[travel.stops[stop]]
    middles = totals_by(group, xy, len(cells)) / sizes[:, None]
    by_nearness = np.lexsort((np.linalg.norm(xy - middles[group], axis=1), group))
    # n stops take n short drives, and merely to pass through them takes the root of n.
    inside = np.bincount(group, problem.city.local_drives[stop]) * (1 - sizes**-0.5)
    middle = stop[by_nearness[np.cumsum(sizes) - sizes]]
    return cells, middle, np.bincount(group, service).astype(float), inside
