"""The five ways to choose the stop that each district grows from."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from solver.arrays import Floats, Ints
from solver.models.balanced.parameters import SeedMethod
from solver.models.balanced.problem import Problem

Random = np.random.Generator
_DENSITY_SAMPLE = 5000


class Seeder:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._count = problem.districts
        self._rcl_size = problem.parameters.rcl_size
        self._travel = travel = problem.city.travel
        self._xy = travel.xy[travel.stops] - travel.xy[0]
        # The papers leave the neighbourhood's size open. This is half the radius that each
        # district would have if they were equal discs over the bulk of the stops.
        bulk = np.quantile(self.times_from(int(self._middle())), 0.9)
        self._radius = float(bulk / np.sqrt(self._count) / 2)

    def choose(self, method: SeedMethod, random: Random) -> Ints:
        choose: Callable[[Random], list[int]] = getattr(self, f"_{method}")
        return self._on_every_piece(np.array(choose(random), np.int64), random)

    def _on_every_piece(self, seeds: Ints, random: Random) -> Ints:
        """Where the land is in pieces, each gets as many seeds as it has districts."""
        land, kept = self._problem.space.land, []
        for piece, count in enumerate(land.districts.tolist() if len(land.districts) > 1 else []):
            own = seeds[land.of_tile[seeds] == piece][:count]
            free = np.setdiff1d(np.flatnonzero(land.of_tile == piece), own)
            kept += [own, random.choice(free, count - len(own), replace=False)]
        return np.concatenate(kept) if kept else seeds

    def times_from(self, stop: int) -> Floats:
        travel = self._travel
        if travel.matrix is not None:
            return travel.minutes(travel.stops[stop], travel.stops)
        x, y = self._xy.T
        return np.asarray(np.sqrt((x - x[stop]) ** 2 + (y - y[stop]) ** 2))

    def _p_dispersion(self, random: Random) -> list[int]:
        """The stops whose times to the seeds so far add up to the most."""
        seeds = [int(random.integers(len(self._xy)))]
        total = np.zeros(len(self._xy))
        while len(seeds) < self._count:
            total += self.times_from(seeds[-1])
            total[seeds[-1]] = -np.inf
            seeds.append(self._draw(-total, random))
        return seeds

    def _neighborhood(self, random: Random) -> list[int]:
        """The stops with the most others around them, outside the seeds' neighbourhoods."""
        return self._spaced(-self._density, random)

    def _semi_random(self, random: Random) -> list[int]:
        """Any stops outside the seeds' neighbourhoods."""
        return self._spaced(random.random(len(self._xy)), random)

    def _angle(self, random: Random) -> list[int]:
        """The stops at the divisions between equal sectors around the depot."""
        divisions = np.linspace(-np.pi, np.pi, self._count, endpoint=False)
        return self._at_divisions(np.searchsorted(np.sort(self._bearing), divisions), random)

    def _workload(self, random: Random) -> list[int]:
        """The stops at the divisions between sectors with equally many stops."""
        return self._at_divisions(np.arange(self._count) * len(self._xy) // self._count, random)

    def _draw(self, cost: Floats, random: Random) -> int:
        """One of the restricted candidate list: the cheapest stops with a finite cost."""
        size = min(self._rcl_size, len(cost))
        listed = np.sort(np.argpartition(cost, size - 1)[:size])
        listed = listed[np.isfinite(cost[listed])]
        return int(listed[random.integers(len(listed))])

    def _spaced(self, cost: Floats, random: Random) -> list[int]:
        seeds: list[int] = []
        while len(seeds) < self._count and np.isfinite(cost).any():
            seeds.append(self._draw(cost, random))
            cost = np.where(self.times_from(seeds[-1]) <= self._radius, np.inf, cost)
            cost[seeds[-1]] = np.inf
        discarded = np.setdiff1d(np.arange(len(cost)), seeds)
        return seeds + random.choice(discarded, self._count - len(seeds), replace=False).tolist()

    def _at_divisions(self, divisions: Ints, random: Random) -> list[int]:
        """`divisions` are positions in the order of the stops' bearings."""
        order, count = np.argsort(self._bearing), len(self._xy)
        taken = np.zeros(count)
        positions: list[int] = []
        for division in divisions:
            steps = np.abs(np.arange(count) - division)
            positions.append(self._draw(np.minimum(steps, count - steps) + taken, random))
            taken[positions[-1]] = np.inf
        return [int(stop) for stop in order[positions]]

    def _middle(self) -> np.intp:
        return np.linalg.norm(self._xy - np.median(self._xy, axis=0), axis=1).argmin()

    @cached_property
    def _bearing(self) -> Floats:
        return np.asarray(np.arctan2(self._xy[:, 1], self._xy[:, 0]))

    @cached_property
    def _density(self) -> Floats:
        if self._travel.has_full_matrix:
            rows = map(self.times_from, range(len(self._xy)))
            return np.array([(row <= self._radius).sum() for row in rows], float)
        sample = KDTree(self._xy[:: 1 + len(self._xy) // _DENSITY_SAMPLE])
        return np.asarray(
            sample.query_ball_point(self._xy, self._radius, return_length=True), float
        )
