"""Many paths in one set of arrays, such as one for each district and day."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Ints, Records
from solver.city.city import City
from solver.compiled.kernels import by_reference, inlined, lean
from solver.models.on_time.orienteering import build
from solver.models.on_time.parameters import OnTimeParameters
from solver.models.on_time.path import SITE, VAN_DAY, VISIT, Path, Terrain, copy


@by_reference
class Rota(NamedTuple):
    vans: Records  # (paths,) VAN_DAY
    visits: Records  # (paths, room) VISIT


def terrain_of(city: City, parameters: OnTimeParameters, customers: Ints) -> Terrain:
    """Its sites are the depots, and then `customers`."""
    travel, places = city.route_travel
    sites = np.zeros(travel.depots + len(customers), SITE)
    sites["stop"] = -1
    served = sites[travel.depots :]
    served["place"] = places[customers]
    served["stop"] = city.instance.stops.of_customer[customers]
    served["service"] = city.demand.handling[customers]
    served["orders"] = city.instance.deliveries[customers]
    hauls = np.zeros((travel.depots, len(travel.lonlat)))
    hauls[:, travel.stops] = travel.hauls.T
    return Terrain(
        sites=sites,
        times=travel.times,
        hauls=hauls,
        stop_minutes=float(city.stop_minutes),
        deadline=float(parameters.deadline_minutes),
        from_first_stop=parameters.clock_starts == "first_stop",
    )


def empty_rota(paths: int, room: int) -> Rota:
    return Rota(np.zeros(paths, VAN_DAY), np.zeros((paths, room), VISIT))


def dealt_rota(terrain: Terrain, path: Ints, depots: Ints, room: int = 0) -> Rota:
    """`path` is that of each site after the depots, and `depots` that of each path.

    Each path has `room` for at least so many visits. None has been built.
    """
    customers = np.bincount(path, minlength=len(depots))
    rota = empty_rota(len(depots), max(customers.max() + 1, room))
    rota.vans["size"] = customers + 1
    rota.visits["site"][:, 0] = depots
    rota.visits["site"][customer_slots(rota)] = np.argsort(path, kind="stable") + len(terrain.hauls)
    return rota


def customer_slots(rota: Rota) -> tuple[Ints, Ints]:
    """An index into `visits` that gives all but the depots, path after path."""
    sizes = rota.vans["size"] - 1
    path = np.repeat(np.arange(len(sizes)), sizes)
    return path, 1 + np.arange(len(path)) - (np.cumsum(sizes) - sizes)[path]


@inlined
def copy_path(terrain: Terrain, source: Rota, old: int, target: Rota, new: int) -> None:
    copy(
        Path(terrain, source.visits[old], source.vans[old]),
        Path(terrain, target.visits[new], target.vans[new]),
    )


@lean
def build_paths(terrain: Terrain, rota: Rota, begin: int, end: int) -> None:
    for number in range(begin, end):
        build(Path(terrain, rota.visits[number], rota.vans[number]))
