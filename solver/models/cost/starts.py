"""Districts to begin with, made on estimates of the tours; and one district more or fewer."""

import numpy as np

from solver.arrays import Ints
from solver.city.anchors import NO_HOME
from solver.city.city import City
from solver.city.fleet import Postings
from solver.city.mending import filled, unit_network
from solver.compiled.kernels import Rng
from solver.models.cost.long_days import LongestDays
from solver.models.cost.parameters import CostParameters
from solver.models.cost.problem import Prices, Problem, stop_minutes
from solver.partition.bisection import bisect, bisect_land
from solver.partition.coarsening import subgraph
from solver.partition.even.cooling import Cooling
from solver.partition.graph import NO_LIMIT, Graph, link_ends, with_rules
from solver.partition.vans import choose_vans
from solver.plan import Plan

_LEAST_ROOM = 0.2  # of a shift, however far the depot is
_SWEEPS = 120
_MEAN_DIAMETER_WEIGHTS = 0.05, 0.3
_BORDER_WEIGHT = 0.04  # over the root of a district's stops


def likely_count(city: City, parameters: CostParameters, counts: range) -> int:
    """The vans that the estimated work of a mean day fills, with overtime if that is cheaper than
    more of them; or those that the heaviest day needs."""
    if len(counts) == 1:
        return counts[0]
    trips = (city.travel.hauls + city.travel.returns).min(axis=1)

    def filled(minutes: float) -> float:
        return float(
            (stop_minutes(city) / np.maximum(minutes - trips, _LEAST_ROOM * minutes)).sum()
        )

    prices, shift = Prices.of(city, parameters), max(kind.shift.high for kind in city.fleet.kinds)
    work = np.bincount(city.instance.day, city.demand.service() + 1e-9)
    vans = filled(LongestDays.of(city, parameters).minutes.max()) * work.max() / work.mean()
    if parameters.max_overtime_share is not None or prices.overtime * shift > prices.vans.min():
        vans = max(vans, filled(shift))
    return int(np.clip(np.ceil(vans), counts[0], counts[-1]))


def first_design(
    problem: Problem, count: int, resume: Plan | None, rng: Rng, halt: Ints
) -> tuple[Ints, Postings]:
    """A plan at once, with a label for each node: the one to resume, or today's, or a new one."""
    city, labels = problem.city, problem.todays_labels
    if resume:
        return problem.labels_of_nodes(city.labels_of_units(resume)), city.postings_of(resume)
    if labels is None:
        labels = even_labels(problem, count, rng, halt)
    return labels, problem.todays_postings or choose_vans(problem.graph, labels, count)


def even_labels(
    problem: Problem, count: int, rng: Rng, halt: Ints, region: Graph | None = None
) -> Ints:
    """Compact districts with even days, inside the limits if that is easy."""
    random = np.random.default_rng(rng + 2)
    graph = problem.graph if region is None else region
    vans = graph.vans.copy()
    vans["shift"] = NO_LIMIT  # overtime has its price later
    graph = with_rules(graph._replace(vans=vans), districts=count, contiguous=True, jumps=False)
    labels = None if region else bisect_land(graph, *problem.land(count), True, rng)
    cooling = Cooling(
        mean_diameter_weight=random.uniform(*_MEAN_DIAMETER_WEIGHTS),
        border_weight=_BORDER_WEIGHT / np.sqrt(graph.nodes["stops"].sum() / count),
        heat=1,
        exchange_share=0.05,
        halt=halt,
    )
    return cooling.descend(graph, count, _SWEEPS, rng, labels).labels


def opened(graph: Graph, labels: Ints, district: int, rng: Rng) -> Ints:
    """Cuts a district in two, or else the one with the most nodes."""
    sizes = np.bincount(labels)
    nodes = np.flatnonzero(labels == (district if sizes[district] > 1 else sizes.argmax()))
    labels = labels.copy()
    labels[nodes[bisect(subgraph(graph, nodes), 2, rng) == 1]] = len(sizes)
    return labels


def opened_by_a_depot(graph: Graph, labels: Ints, rng: Rng) -> Ints:
    """Cuts the district in two whose nodes are nearest to a depot."""
    sizes = np.bincount(labels)
    hauls = np.bincount(labels, graph.hauls.min(axis=1)) / sizes
    return opened(graph, labels, int(np.where(sizes > 1, hauls, np.inf).argmin()), rng)


def closed(graph: Graph, labels: Ints, district: int) -> Ints:
    """Gives each node of a district to the nearest of the others."""
    xy = np.column_stack([graph.nodes["x"], graph.nodes["y"]])
    network = unit_network(np.column_stack(link_ends(graph)), xy)
    shared = filled(network, np.where(labels == district, NO_HOME, labels), fallback=labels)
    return np.unique(shared, return_inverse=True)[1]
