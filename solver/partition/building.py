"""Makes the graph of a city's units."""

import numpy as np
import shapely

from solver.arrays import Floats, Ints, Records, groups
from solver.city.city import City
from solver.city.design_space import DesignSpace
from solver.city.fleet import ANY_DEPOT, DIAMETER
from solver.partition.coarsening import contract, merged
from solver.partition.columns import Columns, measure_columns
from solver.partition.graph import BOUND, LINK, NO_LIMIT, NODE, RULES, VAN, Graph, with_todays

LIMITS_FIRST = 1e4  # the priority at which balance always gives way to a limit
_MAX_SPANNED_NODES = 3000


def unit_graph(
    space: DesignSpace,
    service: Floats,
    hauls: Floats,
    columns: Columns | None = None,
    border_lengths: Ints | None = None,
    **rules: float,
) -> Graph:
    """A node for each unit. `service` and `hauls` are those of the stops.

    `columns` are further ones to those of the fleet's measures. `border_lengths` are those of the
    space's pairs of neighbours, and by default 1. `rules` are fields of RULES.
    """
    city = space.city
    if border_lengths is None:
        border_lengths = np.ones(len(space.neighbours), np.int64)
    graph = _tile_graph(space, service, hauls, border_lengths, _rules(space, rules))
    if city.units.count < len(graph.nodes):
        graph = contract(graph, city.units.of_tile)
    amounts, bounds = measure_columns(city, space.count).beside(columns)
    graph = graph._replace(amounts=amounts, bounds=bounds)
    graph.nodes["depot"] = city.catchments.of_unit if city.catchments else ANY_DEPOT
    if space.anchors:
        graph = with_todays(graph, space.anchors.postings)
        graph.rules["keeps_vans"] = space.anchors.keeps_vans
    if space.ties:
        graph.nodes["home"], graph.nodes["settled"] = space.ties.home, space.ties.settled
        graph.nodes["locked"], graph.rules["max_moved"] = space.ties.locked, space.ties.budget
    if city.instance.units is not None or has_max_diameter(graph):
        return with_spans(graph, city, city.units.of_stop)
    return graph


def has_max_diameter(graph: Graph) -> bool:
    return bool((graph.vans["max_diameter"] < NO_LIMIT).any())


def with_spans(graph: Graph, city: City, node_of_stop: Ints) -> Graph:
    """Nodes of several stops count as points, which makes diameters too short. Here the time
    between two nodes becomes that between their farthest stops, unless there are very many."""
    count, travel = len(graph.nodes), city.travel
    if count > _MAX_SPANNED_NODES or np.bincount(node_of_stop).max() == 1:
        return graph
    places = [travel.stops[own] for own in groups(node_of_stop, count)]
    for node, own in enumerate(places):
        if not len(own):
            position = graph.nodes["x"][node], graph.nodes["y"][node]
            nearest = np.linalg.norm(travel.xy[travel.stops] - position, axis=1).argmin()
            places[node] = travel.stops[[nearest]]
        elif len(own) > 3 and not travel.has_full_matrix:
            hull = shapely.linestrings(np.column_stack([travel.xy[own], own])).convex_hull
            places[node] = shapely.get_coordinates(hull, include_z=True)[:, 2].astype(int)
    everywhere = np.concatenate(places)
    starts = np.cumsum([0, *map(len, places[:-1])])
    rows = [travel.apart(own[:, None], everywhere).max(axis=0) for own in places]
    matrix = np.array([np.maximum.reduceat(row, starts) for row in rows], np.float32)
    nodes, rules = graph.nodes.copy(), graph.rules.copy()
    nodes["row"], rules["extent"] = np.arange(count), matrix.max() or 1
    return graph._replace(nodes=nodes, matrix=matrix, rules=rules)


def _tile_graph(
    space: DesignSpace, service: Floats, hauls: Floats, lengths: Ints, rules: Records
) -> Graph:
    city = space.city
    travel, tiles = city.travel, len(city.units.of_tile)
    stops = np.zeros(len(service), NODE)
    stops["x"], stops["y"] = travel.xy[travel.stops].T
    stops["service"], stops["stops"], stops["row"] = service, 1, travel.stops
    nodes = stops
    if not np.array_equal(city.tile_of_stop, np.arange(tiles)):
        # A tile with no stop stands at the nearest one, and has no work.
        empty = np.setdiff1d(np.arange(tiles), city.tile_of_stop)
        nearest = city.tiles.stop[empty]
        stand_ins = stops[nearest]
        stand_ins["service"] = 0
        nodes, hauls = merged(
            np.concatenate([stops, stand_ins], dtype=NODE),
            np.vstack([hauls, hauls[nearest]]),
            np.append(city.tile_of_stop, empty),
            rules["line_haul"][0],
        )

    ends = np.vstack([space.neighbours, space.neighbours[:, ::-1]])
    order = np.argsort(ends[:, 0], kind="stable")
    ends, links = ends[order], np.zeros(len(ends), LINK)
    links["node"], links["count"] = ends[:, 1], np.tile(lengths, 2)[order]

    matrix = np.zeros((0, 0), np.float32)
    extent = np.hypot(np.ptp(stops["x"]), np.ptp(stops["y"]))
    if travel.has_full_matrix:
        matrix = np.ascontiguousarray(np.maximum(travel.times.matrix, travel.times.matrix.T))
        extent = matrix[travel.depots :, travel.depots :].max()
    elif travel.matrix is not None:
        extent = travel.diameter(travel.stops)
    rules["extent"] = extent or 1
    return Graph(
        nodes=nodes,
        first=np.searchsorted(ends[:, 0], np.arange(tiles + 1)).astype(np.int64),
        links=links,
        matrix=matrix,
        hauls=np.ascontiguousarray(hauls, float),
        amounts=np.zeros((tiles, 0)),
        vans=_vans(city),
        bounds=np.zeros((len(city.fleet.kinds), 0), BOUND),
        rules=rules,
        clusters=travel.clusters,
    )


def _vans(city: City) -> Records:
    kinds = city.fleet.kinds
    vans = np.zeros(len(kinds), VAN)
    vans["number"] = [kind.number for kind in kinds]
    vans["depot"] = [kind.depot for kind in kinds]
    vans["share"] = city.fleet.shares
    vans["shift"] = [min(kind.shift.high, NO_LIMIT) for kind in kinds]
    vans["max_diameter"] = [min(kind.limit(DIAMETER).high, NO_LIMIT) for kind in kinds]
    return vans


def _rules(space: DesignSpace, given: dict[str, float]) -> Records:
    usual = {
        "districts": space.count,
        "contiguous": True,
        "max_imbalance": NO_LIMIT,
        "priority": LIMITS_FIRST,
    }
    rules = np.zeros(1, RULES)
    for name, value in (usual | given).items():
        rules[name] = value
    return rules
