from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver import read_instance
from tests.support.towns import scattered, solve, town

ORDERS = np.array(list(permutations(range(7))))


def one_van(document, **parameters):
    return solve(document, model="on_time", method="evaluate", current_plan="van", **parameters)


@given(st.integers(0, 10**6), st.integers(5, 70), st.sampled_from(["depot", "first_stop"]))
def test_the_router_reaches_as_many_orders_as_brute_force(seed, deadline, clock_starts):
    orders = np.random.default_rng(seed).integers(1, 5, 7)
    customers = [{"deliveries": count, "van": "a"} for count in orders.tolist()]
    instance = read_instance(scattered(7, seed, customers, matrix=True))
    times, service = instance.travel_minutes, 2 * orders[ORDERS]
    drives = times[np.pad(ORDERS[:, :-1] + 1, ((0, 0), (1, 0))), ORDERS + 1]
    arrivals = (drives + service).cumsum(axis=1) - service
    allowed = np.ones(len(ORDERS), bool)
    if clock_starts == "first_stop":
        arrivals, allowed = arrivals - arrivals[:, :1], ORDERS[:, 0] == times[0, 1:].argmin()
    most = (orders[ORDERS] * (arrivals <= deadline)).sum(axis=1)[allowed].max()

    [route] = one_van(
        instance, deadline_minutes=deadline, delivery_minutes=2, clock_starts=clock_starts
    ).plan.routes
    assert route.on_time_orders == most
    assert route.arrival_minutes == pytest.approx(
        arrivals[(route.customers == ORDERS).all(axis=1)][0]
    )


def test_many_orders_far_away_come_before_one_nearby():
    customers = [{"van": "a"}, {"van": "a", "deliveries": 3}]
    [route] = one_van(town([(-1, 0), (5, 0)], customers), deadline_minutes=11).plan.routes
    assert (route.customers.tolist(), route.on_time_orders) == ([1, 0], 3)


def test_late_customers_are_visited_in_a_short_order():
    km = np.random.default_rng(0).permutation(np.arange(1, 61))
    [route] = one_van(
        town([(x, 0) for x in km], [{"van": "a"}] * 60), deadline_minutes=20
    ).plan.routes
    assert route.on_time_orders == 3
    assert route.travel_minutes == pytest.approx(240)


def test_a_stop_costs_its_minutes_once_for_all_its_customers():
    # With 10 minutes a stop, three customers in one house beat three houses nearer by.
    km = [(-0.5, 0), (-0.6, 0), (-0.7, 0), (2, 0), (2, 0), (2, 0)]
    document = town(km, [{"van": "a"}] * 6)
    [route] = one_van(
        document, deadline_minutes=17, delivery_minutes=1, stop_minutes=10
    ).plan.routes
    assert (sorted(route.customers[:3]), route.on_time_orders) == ([3, 4, 5], 3)
    assert route.arrival_minutes[:3] == pytest.approx([4, 15, 16])
    assert route.service_minutes == 6 + 4 * 10
