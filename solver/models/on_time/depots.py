"""Which depot suits each district: the one from which the most of its orders are on time."""

import numpy as np

from solver.arrays import Ints, totals_by
from solver.city.city import City
from solver.city.fleet import ANY_DEPOT
from solver.models.on_time.days import Days, sample
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.routes import OnTimeRoutes, deadline_of, drives_of

_TRIED = 3  # depots for each district, the nearest
_MAX_VISITS = 10_000  # on which they are tried


class DepotChooser:
    """Of the districts `names`, those for which a given plan names a depot keep it."""

    def __init__(
        self, city: City, parameters: OnTimeParameters, days: Days, names: list[str]
    ) -> None:
        self._named = _named_depots(city, names)
        self._days = sample(days, _MAX_VISITS, np.random.default_rng(0))
        self._drives, self._deadline = drives_of(city, self._days), deadline_of(parameters)

    def best(self, labels: Ints) -> Ints:
        """For one label a customer."""
        if (self._named != ANY_DEPOT).all():
            return self._named
        drives, days, count = self._drives, self._days, len(self._named)
        district = labels[days.customer]
        remoteness = totals_by(district, drives.out[drives.visits["place"]], count)
        # Where the clock starts at the first stop, the drive from the depot has no bearing on it.
        tried = 1 if self._deadline.fixed else _TRIED
        nearest = np.argsort(remoteness.T, axis=0, kind="stable")[:tried]
        visits, route, values = np.arange(len(district)), district * days.size + days.day, []
        for depots in nearest:
            routes = OnTimeRoutes(drives, self._deadline, visits, route, depots.repeat(days.size))
            values.append(routes.search().reshape(count, days.size).sum(axis=1))
        best = nearest[np.argmax(values, axis=0), np.arange(count)]
        return np.where(self._named == ANY_DEPOT, best, self._named)


def _named_depots(city: City, names: list[str]) -> Ints:
    if len(city.instance.depots) == 1:
        return np.zeros(len(names), np.int64)
    todays = (
        dict(zip(city.today.names, city.kept_postings.depots, strict=True)) if city.today else {}
    )
    return np.array([todays.get(name, ANY_DEPOT) for name in names])
