"""Every plan of a small job, with every choice of vans. Nothing here uses the solver."""

from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

import networkx
import numpy as np

from tests.support.fleet_rules import Crew, broken_limits, keeps_ties, visits, workload


def plans_inside_limits(job, count):
    """Lists of crews: all that keep the ties, contiguity and each district's own limits."""
    crews_for = cache(lambda tiles: list(_crews(job, tiles)))
    for parts in _partitions(list(_neighbours(job)), count):
        options = [crews_for(part) for part in parts]
        if all(options) and _can_keep_ties(job, [own[0] for own in options]):
            for crews in product(*options):
                used = Counter(crew.van.get("name") for crew in crews)
                if all(used[van["name"]] <= van["count"] for van in job.parameters.get("vans", [])):
                    yield crews


def _partitions(tiles, count):
    if count == 1:
        yield [tuple(tiles)]
        return
    for size in range(len(tiles) - count + 1):
        for others in combinations(tiles[1:], size):
            rest = [tile for tile in tiles[1:] if tile not in others]
            for parts in _partitions(rest, count - 1):
                yield [(tiles[0], *others), *parts]


@cache
def _neighbours(job):
    """Of the units, or else of the stops."""
    graph = networkx.Graph()
    if job.units:
        graph.add_nodes_from(job.units)
        for (one, here), (other, there) in combinations(job.units.items(), 2):
            if abs(here[0] - there[0]) + abs(here[1] - there[1]) == 1:
                graph.add_edge(one, other)
    else:
        graph.add_edges_from(job.edges)
    if "group_by" in job.parameters:
        graph.add_edge(*(_tile(job, each) for each in job.customers if each["block"]))
    return graph


def _tile(job, customer):
    return customer["unit" if job.units else "stop"]


def _crews(job, tiles):
    """Each van that keeps its limits on this district."""
    if job.parameters["contiguous"] and not networkx.is_connected(_neighbours(job).subgraph(tiles)):
        return
    customers = [customer for customer in job.customers if _tile(job, customer) in tiles]
    for van in job.parameters.get("vans", [{}]):
        crew = Crew("", customers, list(tiles) if job.units else [], van, 0, None)
        depot = int(van["depot"][1:]) if "depot" in van else _nearest_depot(job, crew)
        crew = crew._replace(depot=depot)
        if job.parameters.get("workload", "route") == "route":
            crew = crew._replace(driving=_shortest_days(job, crew))
        if not broken_limits(job, crew):
            yield crew


def _nearest_depot(job, crew):
    """No van starts farther off only to look busier."""
    depots = range(len(job.depots))
    if job.parameters.get("workload", "route") != "route":
        return min(depots, key=lambda depot: workload(job, crew._replace(depot=depot)))
    places = [job.place(customer) for customer in crew.customers]
    there_and_back = (job.minutes + job.minutes.T)[:, places]
    return min(depots, key=lambda depot: there_and_back[depot].min(initial=np.inf))


def _shortest_days(job, crew):
    places = [frozenset(map(job.place, visits(job, crew, day))) for day in job.days]
    return np.array([_shortest(job, crew.depot, own) for own in places])


@cache
def _shortest(job, depot, places):
    tours = np.array([[depot, *order, depot] for order in permutations(places)])
    return job.minutes[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()


def _can_keep_ties(job, crews):
    """Under some naming of the districts."""
    today = sorted({customer["today"] for customer in job.customers})
    namings = permutations(today) if "current_plan" in job.parameters else [range(len(crews))]
    return any(
        keeps_ties(
            job,
            {
                c["id"]: name
                for name, crew in zip(names, crews, strict=True)
                for c in crew.customers
            },
        )
        for names in namings
    )
