"""The visits of each node on each day of a sample."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.day.drives import Drives
from solver.models.cost.days import Sample
from solver.models.cost.pricing import WORK
from solver.models.cost.problem import Problem


class Calendar:
    def __init__(self, problem: Problem, sample: Sample, fit: Floats | None = None) -> None:
        """`fit` corrects a sketch's estimate of the driving inside each node."""
        travel, self.days, self.real = problem.city.travel, sample.days, sample.real
        self.points = problem.points
        self.longest_days = problem.longest_days
        cell: Ints = problem.node_of_stop[sample.stop] * self.days + sample.day
        order = np.argsort(cell, kind="stable")
        cell, stop, service = cell[order], sample.stop[order], sample.service[order]
        nodes = len(problem.graph.nodes)
        self.hidden_driving = np.zeros(nodes)  # of a mean day; it counts as service
        self.volumes, self.work = sample.volumes, np.zeros(nodes, WORK)
        # One more visit adds about half the usual drive. The mean itself is known only from the
        # real days, which makes a new day a little less certain still.
        squares = (service + problem.city.local_drives[stop] / 2) ** 2 * (1 + 1 / len(self.real))
        self.work["variance"] = np.bincount(cell // self.days, squares, nodes) / self.days
        if problem.is_sketch:
            cell, stop, service, inside = _merged(problem, cell, stop, service)
            if fit is not None:
                inside *= fit[cell // self.days]
            service = service + inside
            self.hidden_driving = np.bincount(cell // self.days, inside, nodes) / self.days
        self.work["service"] = np.bincount(cell // self.days, service, nodes) / self.days
        self.drives = Drives.of(travel, travel.stops[stop], service)
        self._sizes = np.bincount(cell, minlength=nodes * self.days).reshape(nodes, self.days)
        self._first = np.cumsum(self._sizes.sum(axis=1)) - self._sizes.sum(axis=1)

    def of_nodes(self, nodes: Ints) -> tuple[Ints, Ints]:
        """How many visits each of `nodes` has on each day, and those visits."""
        sizes = self._sizes[nodes]
        counts = sizes.sum(axis=1)
        starts = np.repeat(self._first[nodes] - (np.cumsum(counts) - counts), counts)
        return sizes, starts + np.arange(counts.sum())


def _merged(
    problem: Problem, cell: Ints, stop: Ints, service: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """One visit for each node and day, at the middle one of its stops, with all their service and
    an estimate of the driving among them."""
    travel = problem.city.travel
    cells, first, group, sizes = np.unique(
        cell, return_index=True, return_inverse=True, return_counts=True
    )
    xy = travel.xy[travel.stops[stop]]
    middles = np.add.reduceat(xy, first) / sizes[:, None]
    nearest = np.lexsort((np.linalg.norm(xy - middles[group], axis=1), group))[first]
    # n stops take n short drives, and merely to pass through them takes the root of n.
    drives = np.add.reduceat(problem.city.local_drives[stop], first)
    return cells, stop[nearest], np.add.reduceat(service, first), drives * (1 - sizes**-0.5)
