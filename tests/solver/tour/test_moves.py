"""What a move is predicted to cost, against making it and walking the tour."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.city.travel import Travel
from solver.models.tour import moves
from solver.models.tour.descent import fill_ranges, load_range
from solver.models.tour.network import along_curve, build_network
from solver.models.tour.tour import length, new_tour, stretch

SIZE = 30
CUTS = st.lists(st.integers(0, SIZE), min_size=4, max_size=4, unique=True).map(sorted)


@numba.njit
def rejoin_price(tour, p, q, r, way):
    spill = moves.rejoin_spill(tour, p, r, stretch(tour, p, q), stretch(tour, q, r), way)
    return moves.rejoin_changes(tour, p, q, r)[way], spill


@numba.njit
def exchange_price(tour, p, q, r, s):
    return moves.exchange_change(tour, p, q, r, s), moves.exchange_spill(tour, p, q, r, s)


def shuffled_tour(seed, capacity):
    """One-way times, and sums that several moves have updated."""
    random = np.random.default_rng(seed)
    travel = Travel(random.random((SIZE + 1, 2)), 30, random.uniform(1, 9, (SIZE + 1, SIZE + 1)))
    load = random.integers(-6, 7, SIZE).astype(float)
    tour = new_tour(
        build_network(travel, np.arange(1, SIZE + 1), 5, load, capacity), np.arange(1, SIZE + 1)
    )
    for _ in range(5):
        moves.rejoin(
            tour,
            *sorted(random.choice(SIZE + 1, 3, replace=False).tolist()),
            int(random.integers(8)),
        )
    return tour


def least_spill(tour):
    """Tries every starting load, and clips the load to the van after each customer."""
    capacity, spills = tour.network.capacity, []
    for load in range(int(capacity) + 1):
        spills.append(0)
        for change in tour.network.load[tour.order[1:-1]]:
            wanted, load = load + change, min(max(load + change, 0), capacity)
            spills[-1] += abs(wanted - load)
    return min(spills)


def running_range(tour):
    return np.ptp(np.cumsum(tour.network.load[tour.order[:-1]]))


@given(st.integers(0, 10**6), st.sampled_from([6, 9, 15, 40]), CUTS)
def test_every_way_to_rejoin_costs_what_was_predicted(seed, capacity, cuts):
    for way in range(moves.WAYS):
        tour, ranges = shuffled_tour(seed, capacity), np.zeros((5, SIZE + 1, 2))
        fill_ranges(tour, ranges)
        before, (change, spill) = length(tour), rejoin_price(tour, *cuts[:3], way)
        predicted_range = load_range(ranges, (0.0, *cuts[:3], way))
        moves.rejoin(tour, *cuts[:3], way)
        assert length(tour) == pytest.approx(before + change)
        assert spill == tour.arcs["spill_before"][-1] == least_spill(tour)
        assert predicted_range == running_range(tour)
        assert (spill == 0) == (predicted_range <= capacity)
        assert tour.order[tour.position].tolist() == list(range(SIZE + 1))


@given(st.integers(0, 10**6), st.sampled_from([6, 9, 15, 40]), CUTS)
def test_an_exchange_costs_what_was_predicted(seed, capacity, cuts):
    tour = shuffled_tour(seed, capacity)
    before, (change, spill) = length(tour), exchange_price(tour, *cuts)
    moves.exchange(tour, *cuts)
    assert length(tour) == pytest.approx(before + change)
    assert spill == least_spill(tour)


def test_the_curve_walks_a_grid_one_step_at_a_time():
    grid = np.indices((8, 8)).reshape(2, -1).T * 0.001
    order = along_curve(build_network(Travel(grid, 30), np.arange(1, 64), 3))
    assert np.abs(np.diff(grid[order], axis=0)).sum(axis=1) == pytest.approx(0.001)
