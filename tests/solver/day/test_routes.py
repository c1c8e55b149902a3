"""What the kernels keep of a route, against the plain times."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.city.fleet import Postings
from solver.city.travel import Travel
from solver.compiled.kernels import NEVER, new_rng
from solver.day.building import UNRANKED, lay_out, shorten
from solver.day.drives import Drives
from solver.day.routes import add, cheapest_place, drop, new_routes, remove, serve, visits_of
from solver.day.tidying import REACH

ROW = np.zeros(1, np.int64)
KINDS = st.sampled_from(["straight", "one-way", "anywhere"])


def travel_of(seed, stops, kind):
    random = np.random.default_rng(seed)
    lonlat, matrix = random.random((stops + 2, 2)) / 20, None
    if kind == "one-way":
        straight = 100 * np.linalg.norm(lonlat[:, None] - lonlat, axis=2)
        matrix = straight * random.uniform(1, 2, straight.shape)
    return Travel(lonlat, 30, matrix, depots=2, from_anywhere=kind == "anywhere")


def minutes(travel, order):
    places = np.array([1, *order, 1])
    return travel.minutes(places[:-1], places[1:]).sum()


def built(travel, ordered):
    """Visit k is to stop k, takes 2.5 minutes, and has a load of k."""
    visits = np.arange(len(travel.stops))
    routes = new_routes(Drives.of(travel, travel.stops, 2.5, visits), 2, len(visits))
    rank = visits if ordered else np.full(len(visits), UNRANKED)
    lay_out(routes, ROW, Postings(ROW, ROW + 1), visits, 0 * visits, rank)
    shorten(routes, ROW, 1, 0.0, new_rng(0), NEVER)
    return routes


def orders(routes):
    return visits_of(routes, ROW) + 2


@given(st.integers(0, 10**6), st.integers(1, 60), KINDS, st.booleans())
def test_a_route_keeps_its_stops_and_its_minutes_and_never_gets_longer(seed, stops, kind, ordered):
    travel = travel_of(seed, stops, kind)
    routes = built(travel, ordered)
    before = routes.heads["driving"][0]
    assert not ordered or list(orders(routes)) == list(travel.stops)
    shorten(routes, ROW, 1, 3.0, new_rng(seed), NEVER)
    order, head = orders(routes), routes.heads[0]
    assert sorted(order) == list(travel.stops)
    assert head["driving"] == pytest.approx(minutes(travel, order), rel=1e-4, abs=1e-4)
    assert head["driving"] <= before and head["service"] == 2.5 * stops


@given(st.integers(0, 10**6), st.integers(2, 40), KINDS)
def test_visits_come_and_go_at_the_price_that_was_foreseen(seed, stops, kind):
    travel, random = travel_of(seed, stops, kind), np.random.default_rng(seed)
    routes, left = built(travel, True), set()
    head = routes.heads[0]
    for visit in random.integers(stops, size=12).tolist():
        order = (orders(routes) - 2).tolist()
        if visit in order and random.random() < 0.5:
            drop(routes, 0, 1 + order.index(visit))
            left.add(visit)
        else:
            remove(routes, 0, visit)
            add(routes, 0, visit)
            left.discard(visit)
            before, others = head["driving"], orders(routes)
            detour, after = cheapest_place(routes, 0, visit, 0)
            serve(routes, 0, head["size"], after)
            tried = (np.insert(others, k, visit + 2) for k in range(len(others) + 1))
            least = min(minutes(travel, each) for each in tried)
            assert (before + detour, head["driving"]) == pytest.approx((least, least), abs=1e-3)
        assert set(routes.calls["visit"][0, head["size"] :][: head["left"]]) == left
        assert (head["load"], head["load_left"]) == ((orders(routes) - 2).sum(), sum(left))


def test_a_route_far_longer_than_a_moves_reach_is_short():
    travel = travel_of(0, 12 * REACH, "straight")
    side = np.ptp(travel.xy, axis=0).mean()
    usual = 0.7124 * np.sqrt(len(travel.stops)) * side  # of the shortest, in a large square
    assert minutes(travel, orders(built(travel, False))) < 1.15 * usual


@pytest.mark.parametrize("kind", ["straight", "one-way", "anywhere"])
def test_kicks_find_the_shortest_of_small_routes(kind):
    gaps = []
    for seed in range(10):
        travel = travel_of(seed, 6, kind)
        routes = built(travel, False)
        shorten(routes, ROW, 1, 10.0, new_rng(0), NEVER)
        shortest = min(minutes(travel, order) for order in permutations(travel.stops))
        gaps.append(minutes(travel, orders(routes)) / shortest - 1)
    assert np.median(gaps) < 1e-6 and max(gaps) < 0.05
