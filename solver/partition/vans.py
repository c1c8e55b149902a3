"""Which van, and which depot, suits each district of a plan."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Floats, Ints
from solver.city.city import City
from solver.city.fleet import ANY_DEPOT, Postings, assign
from solver.city.today import majority
from solver.partition.graph import CLOSEST, Graph

_OVERLOAD_WEIGHT = 10  # of a share over a limit, against the workloads in shares of the usual


def choose_vans(graph: Graph, labels: Ints, count: int, taken: Ints | None = None) -> Postings:
    """`taken` are the vans of districts that are not on the graph. A district may be empty."""
    vans = graph.vans
    if len(vans) == graph.hauls.shape[1] == 1:
        return Postings.alike(count)
    hauls, depots = best_depots(graph, labels, count)
    haul = np.take_along_axis(hauls, depots, axis=1)
    workload = np.bincount(labels, graph.nodes["service"], count)[:, None] + haul
    overload = overloads(graph, labels, haul) + np.maximum(workload / vans["shift"] - 1, 0)
    usual = graph.rules["usual_workload"][0]
    # The square gives the longest shifts to the heaviest districts.
    costs = _OVERLOAD_WEIGHT * overload + (workload / usual) ** 2 / vans["share"]
    chosen = assign(costs, spare_vans(graph, taken))
    return Postings(chosen, depots[np.arange(count), chosen])


def best_depots(graph: Graph, labels: Ints, count: int) -> tuple[Floats, Ints]:
    """Each district's haul from each depot, and its depot with each kind of van."""
    hauls = _extreme_hauls(graph.hauls, labels, count, graph.rules["line_haul"][0])
    own = graph.vans["depot"]
    return hauls, np.where(own == ANY_DEPOT, hauls.argmin(axis=1)[:, None], own)


def todays_postings(city: City, make_graph: Callable[[], Graph] | None = None) -> Postings:
    """Today's plan keeps the vans and depots that it names, if the job has them. Others are chosen,
    and only then is the graph made. A model with no fleet needs none."""
    today, kinds, depots = city.today, city.fleet.kinds, city.instance.depots
    assert today is not None
    count = len(today.names)
    if len(kinds) == len(depots) == 1:
        return Postings.alike(count)
    vans = city.vans_of(today.plan)
    if make_graph is None:
        trips = (city.travel.hauls + city.travel.returns)[city.instance.stops.of_customer]
        hauls = _extreme_hauls(trips, today.labels, count, CLOSEST)
    else:
        graph = make_graph()
        labels = majority(city.units.of_tile, city.todays_tiles, city.units.count)
        hauls = _extreme_hauls(graph.hauls, labels, count, graph.rules["line_haul"][0])
        if vans is None and city.fleet.size >= count:  # a realignment may have fewer vans
            vans = choose_vans(graph, labels, count).vans
    if vans is None:
        vans = np.zeros(count, np.int64)
    chosen = hauls.argmin(axis=1)
    number = {depot.id: k for k, depot in enumerate(depots)}
    for k, name in enumerate((today.plan and today.plan.depots) or []):
        chosen[k] = number.get(name or "", chosen[k])
    own = np.array([kind.depot for kind in kinds])[vans]
    return Postings(vans, np.where(own == ANY_DEPOT, chosen, own))


def spare_vans(graph: Graph, taken: Ints | None) -> Ints:
    """How many of each kind are left."""
    if taken is None:
        return graph.vans["number"]
    return graph.vans["number"] - np.bincount(taken, minlength=len(graph.vans))


def overloads(graph: Graph, labels: Ints, haul: Floats) -> Floats:
    """(districts, kinds), as is `haul`: how far each would be outside the limits of each van."""
    totals = np.zeros((len(haul), graph.amounts.shape[1]))
    np.add.at(totals, labels, graph.amounts)
    overload = np.zeros(haul.shape)
    for kind, bounds in enumerate(graph.bounds):
        own = totals + bounds["with_haul"] * haul[:, [kind]]
        outside = np.maximum(np.maximum(own - bounds["high"], bounds["low"] - own), 0)
        overload[:, kind] = outside @ (bounds["scale"] * ~bounds["is_balance"])
    return overload


def _extreme_hauls(hauls: Floats, labels: Ints, count: int, line_haul: int) -> Floats:
    """(districts, depots): to each district's closest member, or else its farthest."""
    extreme = np.zeros((count, hauls.shape[1]))
    extreme[labels] = hauls
    (np.minimum if line_haul == CLOSEST else np.maximum).at(extreme, labels, hauls)
    return extreme
