"""The cheapest is the cheapest: of vans, of fleets, and from today's plan."""

import numpy as np
import pytest

from tests.support.towns import scattered, solve, street, town

VANS = [
    {"name": "large", "cost_per_day": 300, "limits": {"deliveries": {"max": 40}}},
    {"name": "small", "cost_per_day": 120, "limits": {"deliveries": {"max": 6}}},
    {"name": "tiny", "cost_per_day": 10, "limits": {"deliveries": {"max": 2}}},
]


def grid(properties):
    """Eighty customers in ten columns, a kilometre wide in all."""
    return town(
        [(x / 10, y / 10) for x in range(10) for y in range(8)],
        [properties(x, y) for x in range(10) for y in range(8)],
    )


def test_one_district_gets_the_cheapest_van_that_will_do():
    assert solve(street(), model="cost", districts=1, vans=VANS).plan.vans == ["small"]


def test_districts_with_no_van_are_scored_with_the_cheapest_so_that_no_saving_is_made_up():
    vans = [
        {"name": "hired", "count": 2, "shift_minutes": 600},
        {"name": "own", "count": 2, "cost_per_day": 50},
    ]
    result = solve(street(), model="cost", current_plan="van", vans=vans, max_moved_share=0).result
    assert result.comparison.before.van_cost == 100 and result.comparison.saving.daily_cost == 0


@pytest.mark.parametrize("more", [{}, {"balance": {"deliveries": 0.25}}, {"max_imbalance": 0.2}])
def test_auto_leaves_todays_count_at_once(more):
    document = grid(lambda x, _: {"route": x, "service_minutes": 16})
    asked = {"model": "cost", "districts": "auto", "current_plan": "route", "max_iterations": 4}
    assert solve(document, **asked, **more).result.metrics.districts == 3


def test_neighbours_that_no_van_can_carry_together_are_not_searched_as_one():
    km = np.random.default_rng(0).uniform(-3, 3, (600, 2))
    km[:2] = (0, 0), (0, 0.001)
    rows = [{"day": 0, "kg": 900}] * 2 + [{"day": k % 30, "kg": 1} for k in range(598)]
    asked = {"districts": 2, "limits": {"kg": {"max": 1000}}, "tidiness": 0}
    assert solve(town(km, rows), model="cost", **asked).result.feasible


def test_a_customer_inside_a_district_may_leave_it():
    document = grid(lambda x, y: {"route": int(x > 6), "heavy": int((x, y) == (1, 4))})
    vans = [{"name": "0", "limits": {"heavy": {"max": 0}}}, {"name": "1"}]
    asked = {"current_plan": "route", "contiguous": False, "max_moved_share": 1 / 80}
    solution = solve(document, model="cost", vans=vans, **asked)
    assert solution.result.feasible and solution.plan.assignments[12] == "1"


@pytest.mark.parametrize("seed", range(6))
def test_no_two_districts_would_move_fewer_customers_under_each_others_names(seed):
    random = np.random.default_rng(seed)
    rows = [
        {"route": int(route), "block": int(route * 3 + random.integers(3))}
        for route in random.integers(4, size=40)
    ]
    solution = solve(
        scattered(40, seed, rows),
        model="cost",
        current_plan="route",
        group_by="block",
        max_iterations=5,
    )
    stay = np.zeros((4, 4))
    np.add.at(stay, (solution.plan.labels, [row["route"] for row in rows]), 1)
    own = stay.diagonal()
    assert (own[:, None] + own >= stay + stay.T).all()
