import networkx
import numpy as np
import pytest

from solver import BalancedParameters, InputError, check, read_instance
from solver.city.travel import travel_between_stops
from solver.generate.thesis import generate
from tests.support.towns import scattered, solve, street, town

CHAIN = [["depot", "c1"], ["c1", "c2"], ["c2", "c3"], ["c3", "c4"], ["c4", "c5"], ["c5", "c6"]]


def travel(document, **parameters):
    return travel_between_stops(read_instance(document), BalancedParameters(**parameters))


def test_straight_travel_follows_the_speed():
    assert travel(street(), speed_kmh=60).minutes(0, np.arange(7)) == pytest.approx(
        [0, 1, 2, 3, 11, 12, 13]
    )


def test_a_matrix_is_used_unless_straight_is_asked_for():
    document = town([(2, 0), (1, 0)], travel_minutes=[[0, 7, 8], [1, 0, 9], [2, 3, 0]])
    assert travel(document).matrix.tolist() == [
        [0, 8, 7],
        [2, 0, 3],
        [1, 9, 0],
    ]  # stops go west to east
    assert travel(document).diameter(np.array([1, 2])) == 9
    assert travel(document, travel="straight").matrix is None


def test_edge_lengths_give_shortest_paths():
    document = generate("asymmetric", 40, 4).instance
    graph = networkx.Graph()
    graph.add_weighted_edges_from(document["edges"])
    expected = networkx.single_source_dijkstra_path_length(graph, "depot")
    instance = read_instance(document)
    found = travel(document, speed_kmh=60).minutes(0, instance.stops.of_customer + 1)
    assert found == pytest.approx([expected[name] for name in instance.ids])


def test_a_customer_that_no_edge_reaches_is_named():
    instance = read_instance(street(edges=[[*pair, 1] for pair in CHAIN[:-1]]))
    with pytest.raises(InputError, match="c6, edges: No path"):
        check(instance, BalancedParameters(districts=2))


def test_edges_decide_who_is_a_neighbour():
    zigzag = [["c1", "c4"], ["c4", "c2"], ["c2", "c5"], ["c5", "c3"], ["c3", "c6"]]
    solution = solve(street(edges=zigzag), districts=2, max_deliveries=3)
    assert solution.plan.assignments == ["1", "1", "2", "1", "2", "2"]
    assert solution.result.feasible


def test_edges_in_pieces_are_joined_with_a_warning():
    result = solve(street(edges=CHAIN[:3] + CHAIN[4:]), districts=1).result
    assert [warning.code for warning in result.warnings] == ["pieces_joined"]
    assert result.feasible


def test_the_diameter_of_many_stops_is_their_longest_pair():
    times, places = travel(scattered(300, 0)), np.arange(1, 301)
    assert times.diameter(places) == times.minutes(places[:, None], places).max()
