"""Which depot suits each district: the one from which the most of its orders are on time."""

import numpy as np

from solver.arrays import Ints
from solver.city.city import City
from solver.city.fleet import ANY_DEPOT
from solver.models.on_time.days import Days, sample
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.rota import build_paths, dealt_rota, terrain_of

_TRIED = 3  # depots for each district, the nearest
_MAX_VISITS = 10_000  # on which they are tried


class DepotChooser:
    """Of the districts `names`, those for which a given plan names a depot keep it."""

    def __init__(
        self, city: City, parameters: OnTimeParameters, days: Days, names: list[str]
    ) -> None:
        self._named = _named_depots(city, names)
        self._days = sample(days, _MAX_VISITS, np.random.default_rng(0))
        self._terrain = terrain_of(city, parameters, self._days.customer)

    def best(self, labels: Ints) -> Ints:
        """For one label a customer."""
        if (self._named != ANY_DEPOT).all():
            return self._named
        terrain, days, count = self._terrain, self._days, len(self._named)
        district = labels[days.customer]
        places = terrain.sites["place"][len(terrain.hauls) :]
        remoteness = [np.bincount(district, hauls[places], count) for hauls in terrain.hauls]
        nearest = np.argsort(remoteness, axis=0, kind="stable")[:_TRIED]
        if terrain.from_first_stop:  # the drive from the depot has no bearing on the deadline
            nearest = nearest[:1]

        values = []
        for depots in nearest:
            rota = dealt_rota(terrain, district * days.size + days.day, depots.repeat(days.size))
            build_paths(terrain, rota, 0, count * days.size)
            values.append(rota.vans["value"].reshape(count, days.size).sum(axis=1))
        best = nearest[np.argmax(values, axis=0), np.arange(count)]
        return np.where(self._named == ANY_DEPOT, best, self._named)


def _named_depots(city: City, names: list[str]) -> Ints:
    if len(city.instance.depots) == 1:
        return np.zeros(len(names), np.int64)
    todays = (
        dict(zip(city.today.names, city.kept_postings.depots, strict=True)) if city.today else {}
    )
    return np.array([todays.get(name, ANY_DEPOT) for name in names])
