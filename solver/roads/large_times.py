"""Road times with no full matrix: quick ones for a search, and exact ones for what it returns."""

from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Floats, Ints
from solver.roads.clusters import ClusteredTimes
from solver.roads.hierarchy import Hierarchy
from solver.roads.osrm import Osrm

# How many places a table may have that is wanted for every district. OSRM takes a millisecond for
# each place, and the hierarchy a few nanoseconds for each pair.
_OSRM_PLACES, _HIERARCHY_PLACES = 16, 1000
_PROBES = 32
_LEGS_AT_ONCE = 100


@dataclass(eq=False)
class LargeTimes:
    """It is indexed as a matrix is, and then gives the clustered times."""

    clusters: ClusteredTimes
    depots: int
    exact: Hierarchy | Osrm | None  # None only as stored: a job brings its own OSRM server
    factor: float = 1  # on the times of `exact`; those of `clusters` have it already
    _legs: dict[tuple[int, int], float] = field(default_factory=dict)
    _diameters: dict[bytes, float] = field(default_factory=dict)

    def __getitem__(self, pairs: tuple[Ints | int, Ints | int]) -> Floats:
        return self.clusters.minutes(*pairs)

    def __mul__(self, factor: float) -> "LargeTimes":
        pairs = self.clusters.pairs.copy()
        pairs["minutes"] *= factor
        clusters = self.clusters._replace(pairs=pairs, rows=self.clusters.rows * factor)
        return LargeTimes(clusters, self.depots, self.exact, self.factor * factor)

    def among(self, places: Ints) -> Floats:
        """The matrix to order a route by. Asking OSRM for each would take longer than a search."""
        if isinstance(self.exact, Hierarchy):
            return self._table(places, places)
        return self[places[:, None], places]

    def legs(self, start: Ints, end: Ints) -> Floats:
        """Exact, from each of `start` to its `end`."""
        minutes = self[start, end]
        rough = np.flatnonzero(~self.clusters.is_exact(start, end, self.depots))
        pairs = list(zip(start[rough].tolist(), end[rough].tolist(), strict=True))
        missing = [pair for pair in pairs if pair not in self._legs]
        for first in range(0, len(missing), _LEGS_AT_ONCE):
            own = missing[first : first + _LEGS_AT_ONCE]
            sources, targets = np.array(own).T
            found = self._table(sources, targets).diagonal().tolist()
            self._legs.update(zip(own, found, strict=True))
        minutes[rough] = [self._legs[pair] for pair in pairs]
        return minutes

    def diameter(self, places: Ints) -> float:
        """The longest exact time among `places`; if they are many, among the outermost."""
        most = _HIERARCHY_PLACES if isinstance(self.exact, Hierarchy) else _OSRM_PLACES
        if len(places) > most:
            places = self._outermost(places, most // 2)
        if (key := places.tobytes()) not in self._diameters:
            self._diameters[key] = float(self._table(places, places).max())
        return self._diameters[key]

    def _outermost(self, places: Ints, count: int) -> Ints:
        """The `count` that are farthest from any other, and some of those others. The farthest is
        among a few probes, each of which is the farthest from those before."""
        reach, nearest = np.zeros(len(places)), np.full(len(places), np.inf)
        for _ in range(_PROBES):
            apart = self._apart(places[nearest.argmax()], places)
            reach, nearest = np.maximum(reach, apart), np.minimum(nearest, apart)
        outer = places[np.argsort(-reach, kind="stable")[:count]]
        opposite = places[self._apart(outer[:_PROBES, None], places).argmax(axis=1)]
        return np.union1d(outer, opposite)

    def _apart(self, first: Ints, second: Ints) -> Floats:
        return np.maximum(self[first, second], self[second, first])

    def _table(self, sources: Ints, targets: Ints) -> Floats:
        assert self.exact is not None
        return self.factor * self.exact.table(sources, targets)


RoadTimes = Floats | LargeTimes
