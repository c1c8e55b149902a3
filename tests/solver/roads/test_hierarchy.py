"""Random networks with ties, one-ways, parallel streets and streets for destinations only."""

import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.geography.projection import great_circle_km
from solver.roads.graph import Roads
from solver.roads.hierarchy import Hierarchy
from solver.roads.streets import Streets, Use, main_part
from tests.support.towns import KM

SEEDS = st.integers(0, 10**6)


def network(seed, destinations=0.0, side=7):
    random = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    ends = np.vstack(
        [np.column_stack([each[:-1].ravel(), each[1:].ravel()]) for each in (node, node.T)]
    )
    ends = random.permuted(ends[random.integers(len(ends), size=2 * len(ends))], axis=1)
    streets = Streets(
        lonlat=np.column_stack(np.divmod(node.ravel(), side)) * KM,
        ends=ends,
        speed_kmh=random.choice([np.nan, 30, 30, 60], len(ends)),
        one_way=random.random(len(ends)) < 0.4,
        use=(random.random(len(ends)) < destinations).astype(np.int8),
    )
    places = np.vstack([random.uniform(0, side, (20, 2)), random.integers(side, size=(5, 2))])
    return Roads(main_part(streets), places * KM, 30), np.arange(len(places))


def plain_graph(streets, chosen):
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from(range(len(streets.lonlat)))
    minutes = 60 * streets.km / np.nan_to_num(streets.speed_kmh, nan=30)
    for k in np.flatnonzero(chosen):
        a, b = streets.ends[k].tolist()
        graph.add_edge(a, b, weight=minutes[k])
        if not streets.one_way[k]:
            graph.add_edge(b, a, weight=minutes[k])
    return graph


def plain_table(graph, nodes):
    rows = (networkx.single_source_dijkstra_path_length(graph, node) for node in nodes)
    return np.array([[row[node] for node in nodes] for row in rows])


@given(SEEDS)
def test_times_are_networkxs_shortest_paths(seed):
    roads, places = network(seed)
    expected = plain_table(plain_graph(roads.streets, roads.streets.use == Use.ANY), roads.starts)
    assert Hierarchy.of(roads).table(places, places) == pytest.approx(expected, abs=1e-4)


@given(SEEDS)
def test_only_those_who_stop_there_use_streets_for_destinations(seed):
    roads, places = network(seed, destinations=0.25)
    streets, found = roads.streets, Hierarchy.of(roads).table(places, places)
    anyhow = plain_table(plain_graph(streets, np.ones(len(streets.ends))), roads.starts)
    assert (anyhow - 1e-4 <= found).all() and found.max() < 1000
    assert np.diag(found) == pytest.approx(0, abs=1e-6)
    public = plain_graph(streets, streets.use == Use.ANY)
    outside = np.flatnonzero(roads.starts == roads.ends)
    expected = plain_table(public, roads.starts[outside])
    assert found[np.ix_(outside, outside)] == pytest.approx(expected, abs=1e-4)


@given(SEEDS)
def test_a_drawn_tour_is_as_long_as_its_times(seed):
    roads, places = network(seed, destinations=0.2)
    one_speed = roads.streets._replace(speed_kmh=roads.streets.speed_kmh * np.nan)
    roads = Roads(one_speed, roads.lonlat[roads.starts], 60)
    minutes = Hierarchy.of(roads).table(places, places)
    tours = [np.pad(own, 1) for own in np.array_split(places[1:], 10)] + [np.zeros(2, int)]
    for tour, line in zip(tours, roads.lines(tours), strict=True):
        km = great_circle_km(line[:-1], line[1:]).sum()
        assert km == pytest.approx(minutes[tour[:-1], tour[1:]].sum(), abs=1e-3)
