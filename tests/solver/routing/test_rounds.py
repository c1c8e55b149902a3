"""What the kernels keep of a round, against the plain times."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.city.travel import Travel
from solver.compiled.kernels import NEVER, new_rng
from solver.routing.batches import fill, orders, shake
from solver.routing.rounds import Drives, new_rounds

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
    drives, stops = Drives.of(travel), len(travel.stops)
    rounds, visits = new_rounds(drives, 2, stops), drives.visits(travel.stops, 2.5)
    fill(rounds, ROW, ROW + 1, np.array([0, stops]), visits, np.array([ordered]), NEVER)
    return rounds


@given(st.integers(0, 10**6), st.integers(1, 60), KINDS, st.booleans())
def test_a_round_keeps_its_stops_and_its_minutes_and_never_gets_longer(seed, stops, kind, ordered):
    travel = travel_of(seed, stops, kind)
    rounds = built(travel, ordered)
    before = rounds.heads["driving"][0]
    assert not ordered or list(orders(rounds, ROW)) == list(travel.stops)
    shake(rounds, ROW, 1, 3.0, new_rng(seed), NEVER)
    order, head = orders(rounds, ROW), rounds.heads[0]
    assert sorted(order) == list(travel.stops)
    assert head["driving"] == pytest.approx(minutes(travel, order), rel=1e-4, abs=1e-4)
    assert head["driving"] <= before and head["service"] == 2.5 * stops


@pytest.mark.parametrize("kind", ["straight", "one-way", "anywhere"])
def test_kicks_find_the_shortest_of_small_rounds(kind):
    gaps = []
    for seed in range(10):
        travel = travel_of(seed, 6, kind)
        rounds = built(travel, False)
        shake(rounds, ROW, 1, 10.0, new_rng(0), NEVER)
        shortest = min(minutes(travel, order) for order in permutations(travel.stops))
        gaps.append(minutes(travel, orders(rounds, ROW)) / shortest - 1)
    assert np.median(gaps) < 1e-6 and max(gaps) < 0.05
