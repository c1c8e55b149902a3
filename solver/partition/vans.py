"""Which van, and which depot, suits each district of a plan."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Bools, Floats, Ints, totals_by
from solver.city.city import City
from solver.city.fleet import ANY_DEPOT, ANY_VAN, Postings, assign
from solver.city.today import majority
from solver.partition.graph import CLOSEST, Graph, todays_of, with_todays

_OVERLOAD_WEIGHT = 10  # of a share over a limit, against the workloads in shares of the usual
# These outweigh any other cost of a van: first keeping the van, and then keeping the depot.
OTHER_VAN, OTHER_DEPOT = 1e12, 1e9


def choose_vans(graph: Graph, labels: Ints, count: int, taken: Ints | None = None) -> Postings:
    """Districts keep the vans that they have today. `taken` are the vans of districts that are not
    on the graph. A district may be empty."""
    vans = graph.vans
    if len(vans) == graph.hauls.shape[1] == 1:
        return Postings.alike(count)
    hauls, depots = best_depots(graph, labels, count)
    haul = np.take_along_axis(hauls, depots, axis=1)
    workload = np.bincount(labels, graph.nodes["service"], count)[:, None] + haul
    overload = overloads(graph, labels, haul, depots) + np.maximum(workload / vans["shift"] - 1, 0)
    usual = graph.rules["usual_workload"][0]
    # The square gives the longest shifts to the heaviest districts.
    costs = _OVERLOAD_WEIGHT * overload + (workload / usual) ** 2 / vans["share"]
    other_van, other_depot = changes(graph, depots)
    costs += OTHER_VAN * other_van + OTHER_DEPOT * other_depot
    chosen = assign(costs, spare_vans(graph, taken))
    return Postings(chosen, depots[np.arange(count), chosen])


def best_depots(graph: Graph, labels: Ints, count: int) -> tuple[Floats, Ints]:
    """Each district's haul from each depot, and its depot with each kind of van.

    A van with none gets that of its customers, or else the district's own, or else the nearest.
    """
    hauls = _extreme_hauls(graph.hauls, labels, count, graph.rules["line_haul"][0])
    depots = np.arange(hauls.shape[1])
    strangers = totals_by(labels, graph.amounts, count) @ (
        graph.bounds["depot"][0][:, None] == depots
    )
    is_other = depots != todays_of(graph, count).depots[:, None]
    best, own = np.lexsort((hauls, is_other, strangers))[:, :1], graph.vans["depot"]
    return hauls, np.where(own == ANY_DEPOT, best, own)


def changes(graph: Graph, depots: Ints) -> tuple[Bools, Bools]:
    """(districts, kinds), as is `depots`: whether it would change its van, and its depot."""
    vans, own = (each[:, None] for each in todays_of(graph, len(depots)))
    other_van = (vans != ANY_VAN) & (vans != np.arange(len(graph.vans)))
    return other_van, (own != ANY_DEPOT) & (own != depots)


def changed_vans(graph: Graph, vans: Ints) -> int:
    """How many districts have another van than today."""
    todays = todays_of(graph, len(vans)).vans
    return int(((todays != ANY_VAN) & (todays != vans)).sum())


def todays_postings(city: City, make_graph: Callable[[], Graph] | None = None) -> Postings:
    """Today's plan keeps the vans and depots that it names, if the job has them. Others are chosen,
    and only then is the graph made. A model with no fleet needs none."""
    today, kinds, kept = city.today, city.fleet.kinds, city.kept_postings
    assert today is not None
    count = len(today.names)
    if len(kinds) == len(city.instance.depots) == 1:
        return Postings.alike(count)
    vans = np.where(kept.vans == ANY_VAN, 0, kept.vans)
    if make_graph is None:
        trips = (city.travel.hauls + city.travel.returns)[city.instance.stops.of_customer]
        best = _extreme_hauls(trips, today.labels, count, CLOSEST).argmin(axis=1)
    else:
        graph, labels = todays_on(make_graph(), city)
        vans = choose_vans(graph, labels, count).vans
        best = best_depots(graph, labels, count)[1][np.arange(count), vans]
    own = np.array([kind.depot for kind in kinds])[vans]
    depots = np.where(kept.depots == ANY_DEPOT, best, kept.depots)
    return Postings(vans, np.where(own == ANY_DEPOT, depots, own))


def todays_on(graph: Graph, city: City) -> tuple[Graph, Ints]:
    """The graph of the units with today's postings, and their labels. Where a job has fewer vans
    than today's plan, the districts that are left over are scored as if it had more of any kind."""
    vans = graph.vans.copy()
    vans["number"] += max(len(city.kept_postings.vans) - city.fleet.size, 0)
    labels = majority(city.units.of_tile, city.todays_tiles, city.units.count)
    return with_todays(graph._replace(vans=vans), city.kept_postings), labels


def spare_vans(graph: Graph, taken: Ints | None) -> Ints:
    """How many of each kind are left."""
    if taken is None:
        return graph.vans["number"]
    return graph.vans["number"] - np.bincount(taken, minlength=len(graph.vans))


def overloads(graph: Graph, labels: Ints, haul: Floats, depots: Ints) -> Floats:
    """(districts, kinds), as are `haul` and `depots`: how far each would be outside the limits of
    each van."""
    totals, overload = totals_by(labels, graph.amounts, len(haul)), np.zeros(haul.shape)
    for kind, bounds in enumerate(graph.bounds):
        own = totals + bounds["with_haul"] * haul[:, [kind]]
        outside = np.maximum(np.maximum(own - bounds["high"], bounds["low"] - own), 0)
        holds = (bounds["depot"] == ANY_DEPOT) | (bounds["depot"] == depots[:, [kind]])
        overload[:, kind] = (outside * holds) @ (bounds["scale"] * ~bounds["is_balance"])
    return overload


def _extreme_hauls(hauls: Floats, labels: Ints, count: int, line_haul: int) -> Floats:
    """(districts, depots): to each district's closest member, or else its farthest."""
    extreme = np.zeros((count, hauls.shape[1]))
    extreme[labels] = hauls
    (np.minimum if line_haul == CLOSEST else np.maximum).at(extreme, labels, hauls)
    return extreme
