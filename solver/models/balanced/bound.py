"""A proved lower bound on the objective of any plan inside the limits.

A largest workload W and a largest diameter Z rule each other out in three ways:

- Districts that work at most W cannot take all the far stops, so the line hauls have a least sum.
- Stops more than Z apart are in different districts, and there are only so many.
- A stop's district lies within Z of it. Where that holds little work, the district is outside
  `max_imbalance`, or leaves the others more than W.

The bound is the least objective over a grid of the (W, Z) that remain.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.city.districting import Districting
from solver.models.balanced.problem import Problem

_MAX_PROBES = 250
_MAX_PROBE_PAIRS = 4_000_000
_MAX_HAUL_STEPS = 600
_WORKLOAD_STEPS = 14
_DIAMETER_STEPS = 9
_ZOOMS = 3
_SAFETY = 1 - 1e-7  # covers rounding, and the tolerance on limits


class Bounds(NamedTuple):
    objective: float
    workload: float  # on the largest
    diameter: float  # on the largest


def bounds_hold_for(plan: Districting) -> bool:
    """The proof has one depot, equal shares of the work, and whole stops in every district."""
    city, sizes = plan.city, [len(own) for own in plan.stops]
    plain = city.travel.depots == 1 and (city.fleet.shares == 1).all()
    whole = min(sizes) > 0 and sum(sizes) == len(city.instance.stops.lonlat)
    return bool(plain and whole and city.instance.units is None)


def lower_bounds(problem: Problem) -> Bounds:
    count, hauls = problem.districts, _Hauls(problem)
    workloads = hauls.least_largest() * (1 + np.append(0, np.geomspace(0.002, 2, _WORKLOAD_STEPS)))
    # Each cell of the grid is tested at its upper corner, and valued at its lower one.
    ceilings = np.append(workloads[1:], np.inf)
    totals = np.array([hauls.least_total(ceiling) for ceiling in ceilings])
    band = problem.parameters.max_imbalance
    lightest = np.zeros_like(totals)
    if band is not None:
        lightest = _SAFETY * (1 - band) * np.maximum(totals / count, workloads / (1 + band))

    probes = _Probes(problem)
    values: dict[float, float] = {}  # by diameter: a bound on the largest workload

    def test(diameter: float) -> None:
        loads = probes.separate_loads(diameter)
        needed = _needed_workload(loads, totals, count)
        possible = (len(loads) <= count) & (loads[0] >= lightest) & (needed <= ceilings)
        values[diameter] = np.maximum(workloads, needed)[possible].min(initial=np.inf)

    low, high = probes.spread, probes.longest
    for _ in range(_ZOOMS):
        for diameter in np.linspace(low, high, _DIAMETER_STEPS):
            test(diameter)
        tops = np.array(sorted(values))
        floors = np.append(tops[0], tops)
        least = np.append([values[top] for top in tops], workloads[0])
        # What rules out a diameter rules out all smaller ones too.
        least = np.maximum.accumulate(least[::-1])[::-1]
        cells = [
            problem.objective(w, z) if w < np.inf else w for w, z in zip(least, floors, strict=True)
        ]
        k = int(np.argmin(cells))
        low, high = floors[k], floors[min(k + 1, len(tops))]
    return Bounds(
        *(_SAFETY * float(v) for v in (cells[k], workloads[0], floors[least < np.inf][0]))
    )


def _needed_workload(loads: Floats, totals: Floats, count: int) -> Floats:
    """For each total, what the other districts must carry when some hold at most `loads`."""
    light = np.append(0, np.cumsum(loads[: count - 1]))
    return ((totals[:, None] - light) / (count - np.arange(len(light)))).max(axis=1)


class _Hauls:
    def __init__(self, problem: Problem) -> None:
        haul, workload = problem.haul, problem.parameters.workload
        if workload == "route":
            # A tour goes to its farthest stop and back, if no detour is shorter and it goes daily.
            haul = (
                2
                * haul
                * (problem.city.source == "straight" and problem.city.instance.day_count == 1)
            )
        order = np.argsort(-haul)
        self._haul, self._service = haul[order], problem.service[order]
        self._served = np.cumsum(self._service)
        self._count = problem.districts
        self._farthest = workload in ("farthest", "route")

    def least_total(self, largest: float) -> float:
        """Of all the workloads, when none is above `largest`."""
        hauls, room = self._haul[-self._count :].copy(), 0.0
        for k in range(min(self._count, _MAX_HAUL_STEPS) if self._farthest else 0):
            # The k districts with the longest hauls cannot serve all the stops up to this one.
            stop = self._served.searchsorted(room / _SAFETY, "right") if k else 0
            if stop == len(self._haul):
                break
            hauls[k] = max(hauls[k], self._haul[stop])
            room += largest - hauls[k]
        return float(self._served[-1] + hauls.sum())

    def least_largest(self) -> float:
        low = float((self._service + (self._haul if self._farthest else self._haul[-1])).max())
        high = max(low, self.least_total(low) / self._count)
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self.least_total(middle) > self._count * middle else (low, middle)
            )
        return low


class _Probes:
    """Stops that are each the farthest from those before, and so include the remote ones."""

    def __init__(self, problem: Problem) -> None:
        stops, count = problem.stops, problem.districts
        self._size = min(stops, _MAX_PROBES, max(_MAX_PROBE_PAIRS // stops, 16))
        places, nearest = problem.city.travel.stops, np.full(stops, np.inf)
        chosen, rows = [], []
        stop, self.spread = int(problem.haul.argmax()), 0.0
        for k in range(self._size):
            if k == count:
                self.spread = float(nearest[stop])  # of count + 1 stops, two share a district
            chosen.append(stop)
            rows.append(problem.city.travel.apart(places[stop], places))
            nearest = np.minimum(nearest, rows[-1])
            nearest[stop] = -1
            stop = int(nearest.argmax())
        self._times = np.array(rows)
        self._between = self._times[:, chosen]
        self.longest = float(self._times.max())
        self._problem = problem

    def separate_loads(self, diameter: float) -> Floats:
        """The most work, in rising order, for the districts of probes that cannot share one."""
        problem, within = self._problem, self._times <= diameter / _SAFETY
        haul = np.max(np.broadcast_to(problem.haul, within.shape), axis=1, where=within, initial=0)
        loads = np.einsum("ij,j->i", within, problem.service) + haul
        if problem.parameters.workload == "route":
            loads += np.inf  # a tour can be long within a small distance
        free, kept = np.ones(self._size, bool), []
        for probe in np.argsort(loads).tolist():
            if free[probe]:
                kept.append(probe)
                free &= self._between[probe] > diameter / _SAFETY
        return loads[kept]
